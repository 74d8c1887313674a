"""What a training or decoding step works with: the data, the language model, the trainer and the judge."""

import argparse
import logging
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from autolex.cli.options import computing_parser, settings, start_runtime
from autolex.cli.step import Parser
from autolex.corpus.sets import read_transcripts
from autolex.decoding.decoder import DecodeConfig
from autolex.errors import AutolexError
from autolex.features.dataset import Dataset, load_dataset
from autolex.features.files import read_front_end
from autolex.files import read_text, replacing, write_lines
from autolex.lexicon import Lexicon, read_lexicon
from autolex.ngram import NgramConfig, NgramModel, kneser_ney, one_word, read_arpa, word_loop
from autolex.pronunciation.learn import WordTimes, word_times
from autolex.system import Model, Provenance, System, read_model
from autolex.training.align import Aligner
from autolex.training.em import GmmConfig, Trainer
from autolex.training.selection import Judge

T = TypeVar("T")
log = logging.getLogger(__name__)


def experiment_parser(description: str | None) -> Parser:
    parser = computing_parser(description)
    parser.add_argument("--lm", default="ngram", help="loop, word, ngram, or an ARPA file")
    parser.add_argument("data", type=Path, help="the folder of manifests and features")
    return parser


class Experiment:
    def __init__(self, args: argparse.Namespace) -> None:
        self.args = args
        self.data: Path = args.data
        self.runtime = start_runtime(args)
        self.fingerprint = read_text(self.data / "fingerprint").strip()
        self.decode_config = self.config(DecodeConfig, "decode")

    def config(self, kind: type[T], name: str) -> T:
        return settings(self.args, kind, name)

    @cached_property
    def train(self) -> Dataset:
        return load_dataset(self.data / "train")

    @cached_property
    def dev(self) -> Dataset:
        return load_dataset(self.data / "dev")

    @cached_property
    def lm(self) -> NgramModel:
        sentences = list(read_transcripts(self.data / "train").values())
        vocabulary = sorted({word for sentence in sentences for word in sentence})
        if self.args.lm == "loop":
            return word_loop(vocabulary)
        if self.args.lm == "word":
            return one_word(vocabulary)
        if self.args.lm == "ngram":
            return kneser_ney(sentences, self.config(NgramConfig, "ngram").order)
        return read_arpa(Path(self.args.lm)).respelled(vocabulary)

    @cached_property
    def trainer(self) -> Trainer:
        return Trainer(self.train, self.config(GmmConfig, "gmm"), self.runtime)

    @cached_property
    def judge(self) -> Judge:
        return self.new_judge()

    def new_judge(self) -> Judge:
        return Judge(self.dev, self.lm, self.decode_config, self.runtime)

    def lexicon(self, path: Path) -> Lexicon:
        """A lexicon file's entries for the training words."""
        return read_lexicon(path).covering(self.train.vocabulary, path)

    def load(self, folder: Path) -> Model:
        model = read_model(folder)
        if model.provenance.fingerprint != self.fingerprint:
            raise AutolexError(f"{folder}: trained on other data or features than {self.data}; train it again")
        return model

    def word_times(self, folder: Path | None) -> WordTimes:
        """The corpus's own, or those of the model in ``folder``."""
        model = self.load(folder) if folder and not self.train.has_times("word") else None
        if model and model.provenance.expert_lexicon:
            raise AutolexError(f"{folder}: uses an expert lexicon, which must not reach a learned system")
        return word_times(self.train, model.system if model else None, self.runtime)

    def save(
        self,
        system: System,
        folder: Path,
        expert_lexicon: bool = False,
        spelled: bool = False,
        files: Mapping[str, list[str]] | None = None,
    ) -> None:
        """Write the model, the training utterances that it cannot align, and the lines of other ``files``."""
        if folder.is_dir() and any(folder.iterdir()) and not (folder / "model.json").exists():
            raise AutolexError(f"{folder}: holds files that are not a model, so it is left as it is")
        aligner = Aligner(system, self.runtime)
        aligned = aligner.align(self.train)
        skipped = [f"{u.id} {aligner.why_skipped(u)}" for u in self.train if u.id not in aligned]
        provenance = Provenance(self.fingerprint, expert_lexicon, spelled, self.judge.history)
        with replacing(folder) as temporary:
            Model(system, read_front_end(self.data), self.lm, provenance).write(temporary)
            for name, lines in {"skipped.txt": skipped, **(files or {})}.items():
                write_lines(temporary / name, lines)
        if skipped:
            log.warning("training utterances skipped: %d, listed in %s", len(skipped), folder / "skipped.txt")
        log.info("%s: %d units, %d states", folder.name, len(system.hmm.units), system.hmm.num_pdfs)
