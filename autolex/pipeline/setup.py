"""What a step's options give it: the runtime, the settings, the corpus and its language models. None of it changes."""

import argparse
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from autolex.base.errors import AutolexError
from autolex.base.files import read_text
from autolex.decoding.decoder import DecodeConfig
from autolex.features.dataset import Dataset, load_dataset
from autolex.features.files import read_front_end
from autolex.features.frontend import FrontEnd
from autolex.features.layers import Layers, stored_layers, with_stored_layers
from autolex.graphs.runtime import Runtime
from autolex.lang.entropy_pruning import prune
from autolex.lang.neural_lm import NeuralLm
from autolex.lang.ngram import NgramModel, word_loop
from autolex.lang.orthography import Orthography, read_orthography
from autolex.model.files import check_replaceable, read_model, read_trained
from autolex.model.header import HEADER
from autolex.model.model import Model
from autolex.model.neural_lm_files import read_neural_lm
from autolex.model.system import System
from autolex.pipeline.language import Language, add_language_options
from autolex.pipeline.options import computing_parser, settings, start_runtime
from autolex.pipeline.step import Parser

T = TypeVar("T")


def experiment_parser(description: str | None) -> Parser:
    parser = computing_parser(description)
    add_language_options(parser)
    parser.add_argument("--adapt", choices=["fmllr", "mllr", "none"], default="fmllr", help="speaker adaptation")
    parser.add_argument("--minutes", type=float, help="train on at most this much; the vocabulary stays whole")
    parser.add_argument("--layers", type=Path, help="the output of compute_layers, for an LF-MMI network to read")
    parser.add_argument("--neural-lm", type=Path, help="the output of train_neural_lm, for decoding to rescore with")
    parser.add_argument("data", type=Path, help="the folder of manifests and features")
    return parser


@dataclass(frozen=True, eq=False)
class Setup:
    args: argparse.Namespace
    runtime: Runtime
    fingerprint: str  # of the data
    decode_config: DecodeConfig
    front_end: FrontEnd
    orthography: Orthography
    decodes: bool  # with ``lm``. If not, the step is spared the language model, and its model gets a word loop

    @classmethod
    def start(cls, args: argparse.Namespace, decodes: bool = True) -> "Setup":
        if "out" in args and (args.out / HEADER).exists():
            check_replaceable(args.out)  # before the work, not after it
        return cls(
            args,
            start_runtime(args),
            read_text(args.data / "fingerprint").strip(),
            settings(args, DecodeConfig, "decode"),
            read_front_end(args.data),
            read_orthography(args.data),
            decodes,
        )

    @property
    def data(self) -> Path:
        return self.args.data

    def config(self, kind: type[T], name: str) -> T:
        return settings(self.args, kind, name)

    @cached_property
    def whole_train(self) -> Dataset:
        return load_dataset(self.data / "train")

    @cached_property
    def train(self) -> Dataset:
        """As much as ``--minutes`` allows, in plain features."""
        part = self.whole_train.at_most(self.args.minutes) if self.args.minutes else self.whole_train
        return part.packed(self.runtime.jobs)

    def plain(self, name: str, layers: Layers | None = None) -> Dataset:
        """A set in its plain features, and with these layers of a speech model."""
        data = self.train if name == "train" else load_dataset(self.data / name)
        return with_stored_layers(data, self.args.layers, name) if layers else data

    @cached_property
    def layers(self) -> Layers | None:
        """Those that ``--layers`` has."""
        return stored_layers(self.args.layers, self.fingerprint) if self.args.layers else None

    @cached_property
    def language(self) -> Language:
        return Language.read(self.args, self.data)

    @cached_property
    def lm(self) -> NgramModel:
        """As much of the language model as a graph holds."""
        if not self.decodes:
            return word_loop(self.whole_train.vocabulary)
        return prune(self.language.closed, self.decode_config.graph_ngrams)

    def likely_lm(self, system: System) -> NgramModel:
        """``lm``, or the open vocabulary's where dev has so many new words that decoding will try that."""
        choices = self.language.choices(has_g2p=system.g2p is not None, dev=self.plain("dev"))
        return prune(choices["open"], self.decode_config.graph_ngrams) if "open" in choices else self.lm

    def neural_lm(self, name: str) -> NeuralLm | None:
        """One of the two that ``--neural-lm`` has, if there was text enough."""
        return read_neural_lm(self.args.neural_lm / name) if self.args.neural_lm else None

    def read_trained(self, folder: Path) -> Model:
        """A model of this data as training left it, with ``lm``."""
        return self._checked(read_trained(folder, self.lm), folder).with_dictionary_words(self.lm.words)

    def read_tuned(self, folder: Path) -> Model:
        return self._checked(read_model(folder), folder)

    def _checked(self, model: Model, folder: Path) -> Model:
        if model.provenance.fingerprint != self.fingerprint:
            raise AutolexError(f"{folder}: trained on other data or features than {self.data}; train it again")
        if model.recogniser.layers and model.recogniser.layers != self.layers:
            raise AutolexError(f"{folder}: reads other layers of a speech model than --layers has; run stage 10 again")
        return model
