"""What a training or decoding step works with: the data, the language model, the trainer and the judge."""

import argparse
import logging
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import TypeVar

import numpy as np

from autolex.acoustic.gmm import Gmm
from autolex.acoustic.projection import Projection, Transforms
from autolex.alignment.aligner import Aligner, pdfs_of
from autolex.base.errors import AutolexError
from autolex.base.files import read_arrays, read_rows, read_text, replacing, write_arrays, write_lines
from autolex.decoding.decoder import DecodeConfig
from autolex.decoding.recogniser import Recogniser
from autolex.features.dataset import Dataset, load_dataset
from autolex.features.files import read_front_end
from autolex.lang.lexicon import Lexicon, read_lexicon
from autolex.lang.ngram import NgramModel
from autolex.model.files import check_replaceable, read_trained, write_model
from autolex.model.system import Model, Provenance, System
from autolex.pipeline.language import Language, add_language_options
from autolex.pipeline.options import computing_parser, settings, start_runtime
from autolex.pipeline.step import Parser
from autolex.pronunciation.learn import WordTimes, word_times
from autolex.training.em import GmmConfig, Trainer
from autolex.training.sat import AdaptationConfig, train_sat, with_first_pass
from autolex.training.selection import DevEvaluator

T = TypeVar("T")
_LEFT_OUT = "mismatched.txt"
_MOST_LEFT_OUT = 0.25
_SETS = ("train", "dev")
log = logging.getLogger(__name__)


def experiment_parser(description: str | None, word_times: bool = False) -> Parser:
    parser = computing_parser(description)
    add_language_options(parser)
    parser.add_argument("--adapt", choices=["fmllr", "mllr", "none"], default="fmllr", help="speaker adaptation")
    if word_times:
        parser.add_argument("--alignments", type=Path, help="a model to find word times, if the corpus has none")
    parser.add_argument("data", type=Path, help="the folder of manifests and features")
    return parser


@dataclass(frozen=True, eq=False)
class _Space:
    """Adapted features, and the plain ones that they were made from."""

    projection: Projection
    transforms: dict[str, Transforms]  # of "train", fitted to the transcripts, and of "dev", fitted to a first pass
    plain: Trainer


class Experiment:
    """``train`` and ``dev`` have plain features, until ``adapt`` or ``start_from`` gives them adapted ones."""

    def __init__(self, args: argparse.Namespace) -> None:
        self.args = args
        self.data: Path = args.data
        if "out" in args and (args.out / "model.json").exists():
            check_replaceable(args.out)  # before the work, not after it
        self.runtime = start_runtime(args)
        self.fingerprint = read_text(self.data / "fingerprint").strip()
        self.decode_config = self.config(DecodeConfig, "decode")
        self.front_end = read_front_end(self.data)
        self.language = Language.read(args, self.data)
        self.history: list[dict[str, object]] = []
        self.monophones: System | None = None  # saved with every system that can spell
        self._space: _Space | None = None
        self._left_out: dict[str, str] = {}

    def config(self, kind: type[T], name: str) -> T:
        return settings(self.args, kind, name)

    @cached_property
    def train(self) -> Dataset:
        return load_dataset(self.data / "train").packed(self.runtime.jobs)

    @cached_property
    def dev(self) -> Dataset:
        return load_dataset(self.data / "dev")

    @property
    def lm(self) -> NgramModel:
        return self.language.closed

    @cached_property
    def trainer(self) -> Trainer:
        return Trainer(self.train, self.config(GmmConfig, "gmm"), self.runtime)

    @cached_property
    def evaluator(self) -> DevEvaluator:
        return DevEvaluator(self.dev, self.lm, self.decode_config, self.runtime, self.history)

    def new_evaluator(self) -> DevEvaluator:
        return DevEvaluator(self.dev, self.lm, self.decode_config, self.runtime)

    def lexicon(self, path: Path) -> Lexicon:
        """A lexicon file's entries for the training words."""
        return read_lexicon(path).covering(self.train.vocabulary, path)

    def load(self, folder: Path) -> Model:
        model = read_trained(folder, self.lm)
        if model.provenance.fingerprint != self.fingerprint:
            raise AutolexError(f"{folder}: trained on other data or features than {self.data}; train it again")
        return model

    def word_times(self, folder: Path | None) -> WordTimes:
        """The corpus's own, or those of the model in ``folder``."""
        model = self.load(folder) if folder and not self.train.has_times("word") else None
        if model and model.provenance.expert_lexicon:
            raise AutolexError(f"{folder}: uses an expert lexicon, which must not reach a learned system")
        return word_times(self.train, model.unadapted if model else None, self.runtime)

    def leave_out(self, reasons: Mapping[str, str]) -> None:
        """Train without these utterances from here on, unless they are so many that the check is at fault."""
        if len(reasons) > _MOST_LEFT_OUT * len(self.train):
            log.warning(
                "%d of %d transcripts seem not to match their audio; all are kept", len(reasons), len(self.train)
            )
        elif reasons:
            self._left_out.update(reasons)
            self.train = Dataset(utterance for utterance in self.train if utterance.id not in reasons)
            self.trainer = self.trainer.on(self.train)

    def start_from(self, folder: Path) -> Model:
        """Load a model to build on, and work in its features from here on."""
        model = self.load(folder)
        self.monophones = model.monophones
        rows = read_rows(folder / _LEFT_OUT) if (folder / _LEFT_OUT).exists() else []
        self.leave_out({id: " ".join(reason) for _, (id, *reason) in rows})
        if model.adaptation and self.args.adapt == "fmllr":
            arrays = read_arrays(folder / "speakers.npz")
            transforms = {n: dict(zip(arrays[f"{n}_speakers"].tolist(), arrays[n], strict=True)) for n in _SETS}
            self._enter(_Space(model.adaptation.projection, dict(transforms), self.trainer))
            return model
        return Model(self.adapt(model.unadapted), model.front_end, model.lm, model.provenance)

    def adapt(self, system: System) -> System:
        """Unless adaptation is off or done, train this GMM system speaker-adaptively, and work in its features."""
        if self._space or self.args.adapt != "fmllr":
            return system
        config, plain = self.config(AdaptationConfig, "adaptation"), self.trainer
        train = partial(train_sat, system, self.front_end.statics, config, plain)
        system, adaptation, transforms = self.runtime.checkpoints.once("adaptation", train)
        model = Model(system, self.front_end, self.lm, Provenance(self.fingerprint, False), adaptation)
        heard = Recogniser(model, self.decode_config, self.runtime).transforms(self.dev)
        self._enter(_Space(adaptation.projection, {"train": transforms, "dev": heard}, plain))
        return system

    def _enter(self, space: _Space) -> None:
        self._space = space
        self.train = space.projection.adapted(self.train, space.transforms["train"], self.runtime.jobs)
        self.dev = space.projection.adapted(self.dev, space.transforms["dev"], self.runtime.jobs)
        self.trainer = space.plain.on(self.train)
        self.evaluator = DevEvaluator(self.dev, self.lm, self.decode_config, self.runtime, self.history)

    def save(
        self,
        system: System,
        folder: Path,
        expert_lexicon: bool = False,
        files: Mapping[str, list[str]] | None = None,
        source: Model | None = None,
    ) -> None:
        """Write the model, the training utterances that it cannot align, and the lines of other ``files``.

        A GMM system is adapted first, if that is still to do. A network takes its GMMs from ``source``.
        """
        check_replaceable(folder)
        gmm: Gmm | None = None
        if source and not isinstance(system.acoustic, Gmm):
            gmm, adaptation = source.gmm_system.gmm, source.adaptation
        else:
            system, adaptation = self.adapt(system), None
        aligner = Aligner(replace(system, acoustic=gmm or system.acoustic), self.runtime)
        aligned = aligner.align(self.train)
        skipped = [f"{u.id} {aligner.why_skipped(u)}" for u in self.train if u.id not in aligned]
        if self._space and not adaptation:
            config, labels = self.config(AdaptationConfig, "adaptation").fmllr, pdfs_of(aligned)
            adaptation = with_first_pass(
                aligner.system, self.train, labels, self._space.projection, config, self._space.plain
            )
        provenance = Provenance(self.fingerprint, expert_lexicon, self.history)
        system, monophones = system.for_decoding(self.lm.words), self.monophones if system.g2p else None
        with replacing(folder) as temporary:
            write_model(Model(system, self.front_end, self.lm, provenance, adaptation, gmm, monophones), temporary)
            write_lines(temporary / _LEFT_OUT, (f"{id} {reason}" for id, reason in self._left_out.items()))
            for name, lines in {"skipped.txt": skipped, **(files or {})}.items():
                write_lines(temporary / name, lines)
            if self._space:
                write_arrays(temporary / "speakers.npz", _speaker_arrays(self._space))
        if self._left_out:
            log.warning(
                "transcripts that do not fit, left out: %d, listed in %s", len(self._left_out), folder / _LEFT_OUT
            )
        if skipped:
            log.warning("training utterances skipped: %d, listed in %s", len(skipped), folder / "skipped.txt")
        log.info("%s: %d units, %d states", folder.name, len(system.hmm.units), system.hmm.num_pdfs)


def _speaker_arrays(space: _Space) -> dict[str, np.ndarray]:
    names = {f"{name}_speakers": np.array(list(space.transforms[name]), str) for name in _SETS}
    return {**names, **{name: np.array(list(space.transforms[name].values()), np.float32) for name in _SETS}}
