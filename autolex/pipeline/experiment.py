"""What a training or decoding step works with: the data, the language model, the trainer and the dev evaluator."""

import argparse
import logging
from collections.abc import Mapping
from dataclasses import asdict, replace
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from autolex.acoustic.gmm import Gmm
from autolex.acoustic.projection import Transforms
from autolex.alignment.aligner import Aligner, pdfs_of
from autolex.base.errors import AutolexError
from autolex.base.files import read_text
from autolex.decoding.decoder import DecodeConfig
from autolex.features.dataset import MARKED, Dataset, Span, load_dataset
from autolex.features.files import read_front_end
from autolex.features.layers import Layers, stored_layers, with_stored_layers
from autolex.graphs.paths import Alignment
from autolex.lang.entropy_pruning import prune
from autolex.lang.lexicon import Lexicon, read_lexicon
from autolex.lang.ngram import NgramModel, word_loop
from autolex.lang.orthography import read_orthography
from autolex.model.files import check_replaceable, read_model, read_trained
from autolex.model.system import Adaptation, Model, Provenance, System, Weights
from autolex.pipeline.language import Language, add_language_options
from autolex.pipeline.model_folder import StepOutput, read_extras, read_left_out, read_transforms
from autolex.pipeline.options import computing_parser, settings, start_runtime
from autolex.pipeline.step import Parser
from autolex.training.em import GmmConfig, Trainer
from autolex.training.sat import AdaptationConfig, with_first_pass
from autolex.training.selection import DevEvaluator

T = TypeVar("T")
_MOST_LEFT_OUT = 0.25
log = logging.getLogger(__name__)


def experiment_parser(description: str | None) -> Parser:
    parser = computing_parser(description)
    add_language_options(parser)
    parser.add_argument("--adapt", choices=["fmllr", "mllr", "none"], default="fmllr", help="speaker adaptation")
    parser.add_argument("--minutes", type=float, help="train on at most this much; the vocabulary stays whole")
    parser.add_argument("--layers", type=Path, help="the output of compute_layers, for an LF-MMI network to read")
    parser.add_argument("data", type=Path, help="the folder of manifests and features")
    return parser


def add_features_option(parser: Parser) -> None:
    """For a step whose input is no model. It hands the option's folder to ``start_from``."""
    parser.add_argument(
        "--features",
        type=Path,
        help="work in the adapted features of this model, and without the transcripts that it left out",
    )


class Experiment:
    """``train`` and ``dev`` have plain features, until ``use_adapted_features`` or ``start_from`` changes that."""

    source_gmm: Gmm  # of the model given to ``start_from``: a network keeps it beside itself

    def __init__(self, args: argparse.Namespace, decodes: bool = True) -> None:
        """Unless it ``decodes`` with ``lm``, a step is spared the language model, and its model gets a word loop."""
        self.args, self._decodes = args, decodes
        self.data: Path = args.data
        if "out" in args and (args.out / "model.json").exists():
            check_replaceable(args.out)  # before the work, not after it
        self.runtime = start_runtime(args)
        self.fingerprint = read_text(self.data / "fingerprint").strip()
        self.decode_config = self.config(DecodeConfig, "decode")
        self.front_end = read_front_end(self.data)
        self.orthography = read_orthography(self.data)
        self.monophones: System | None = None  # saved with every system that has a G2P
        self.dictionary: Lexicon | None = None  # an expert's, saved with the systems that may look any word up
        self.extras: dict[str, bytes] = {}  # further files of the model folder, such as a method's tables
        self._expert_lexicon = False  # whether one has been read, or a model that was built on one
        self._history: list[dict[str, object]] = []
        self._last_weights: Weights | None = None
        self._left_out: dict[str, str] = {}
        self._adaptation: Adaptation | None = None
        self._transforms: dict[str, Transforms] = {}  # of "train", fitted to the transcripts; of "dev", to a first pass
        self._plain_trainer: Trainer | None = None

    def config(self, kind: type[T], name: str) -> T:
        return settings(self.args, kind, name)

    @cached_property
    def layers(self) -> Layers | None:
        """Those of a speech model that the utterances have."""
        return stored_layers(self.args.layers, self.fingerprint) if self.args.layers else None

    def _load(self, name: str) -> Dataset:
        data = load_dataset(self.data / name)
        return with_stored_layers(data, self.args.layers, name) if self.layers else data

    def plain(self, name: str) -> Dataset:
        """A set in its plain features. Of train, only the utterances that are in use."""
        if name != "train":
            return self._load(name)
        return self._plain_trainer.data if self._plain_trainer else self.train

    @cached_property
    def _whole_train(self) -> Dataset:
        return self._load("train")

    @cached_property
    def train(self) -> Dataset:
        part = self._whole_train.at_most(self.args.minutes) if self.args.minutes else self._whole_train
        return part.packed(self.runtime.jobs)

    @cached_property
    def dev(self) -> Dataset:
        return self._load("dev")

    @cached_property
    def language(self) -> Language:
        return Language.read(self.args, self.data)

    @cached_property
    def lm(self) -> NgramModel:
        """As much of the language model as a graph holds."""
        if not self._decodes:
            return word_loop(self._whole_train.vocabulary)
        return prune(self.language.closed, self.decode_config.graph_ngrams)

    @cached_property
    def trainer(self) -> Trainer:
        return Trainer(self.train, self.config(GmmConfig, "gmm"), self.runtime)

    @cached_property
    def evaluator(self) -> DevEvaluator:
        return self.evaluator_on(self.dev, self.lm)

    def new_evaluator(self) -> DevEvaluator:
        return DevEvaluator(self.dev, self.lm, self.decode_config, self.runtime)

    def evaluator_on(self, dev: Dataset, lm: NgramModel) -> DevEvaluator:
        """One that adds to the same record."""
        return DevEvaluator(dev, lm, self.decode_config, self.runtime, self._history, self._last_weights)

    def expert_lexicon(self, path: Path) -> Lexicon:
        """A lexicon file's entries for the training words."""
        self._expert_lexicon = True
        return read_lexicon(path).covering(self._whole_train.vocabulary, path, self.orthography.keep_case)

    def phone_tier(self) -> dict[str, list[Span]]:
        """The corpus's phone times for the training utterances. Those that people marked count as an expert's."""
        self._expert_lexicon |= (self.data / MARKED).is_dir()
        return {utterance.id: utterance.times["phone"] for utterance in self.train}

    def load(self, folder: Path) -> Model:
        model = self._checked(read_trained(folder, self.lm), folder)
        self._expert_lexicon |= model.provenance.expert_lexicon
        return model.with_dictionary_words(self.lm.words)

    def load_tuned(self, folder: Path) -> Model:
        return self._checked(read_model(folder), folder)

    def _checked(self, model: Model, folder: Path) -> Model:
        if model.provenance.fingerprint != self.fingerprint:
            raise AutolexError(f"{folder}: trained on other data or features than {self.data}; train it again")
        if model.layers and model.layers != self.layers:
            raise AutolexError(f"{folder}: reads other layers of a speech model than --layers has; run stage 10 again")
        return model

    def system_of(self, model: Model) -> System:
        """The model's system for the features that ``train`` now has, and at their frame rate."""
        if model.adaptation and not self._adaptation:
            return model.unadapted
        return model.gmm_system if model.gmm_hmm else model.system

    def start_from(self, folder: Path) -> System:
        """Load a system to build another on, and work from here on with the utterances and features that it had."""
        model = self._adopt(folder)
        if self.args.adapt == "fmllr" and not model.adaptation:
            log.warning("%s was trained without SAT, and so is what is built on it", folder)
        return self.system_of(model)

    def continue_from(self, folder: Path, plain: bool = False) -> System:
        """The same for a later part of one method, whose record of dev and further files go on too.

        With ``plain``, an adapted system gives its first pass, and the features stay as they are.
        """
        model = self._adopt(folder, plain)
        last_weights = model.provenance.last_weights
        self._history = list(model.provenance.history)
        self._last_weights = Weights(**last_weights) if last_weights else None
        self.extras = read_extras(folder)
        return self.system_of(model)

    def _adopt(self, folder: Path, plain: bool = False) -> Model:
        model = self.load(folder)
        self.monophones, self.source_gmm = model.monophones, model.gmm_system.gmm
        self.dictionary = model.dictionary
        self.leave_out(read_left_out(folder))
        if model.adaptation and self.args.adapt == "fmllr" and not plain:
            self.use_adapted_features(model.adaptation, read_transforms(folder))
        elif model.adaptation:
            self.source_gmm = model.unadapted.gmm
        return model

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

    @property
    def is_adapted(self) -> bool:
        return self._adaptation is not None

    def use_adapted_features(self, adaptation: Adaptation, transforms: dict[str, Transforms]) -> None:
        """Call it before dev is first evaluated."""
        self._adaptation, self._transforms, self._plain_trainer = adaptation, transforms, self.trainer
        self.train = adaptation.projection.adapted(self.train, transforms["train"], self.runtime.jobs)
        self.dev = adaptation.projection.adapted(self.dev, transforms["dev"], self.runtime.jobs)
        self.trainer = self.trainer.on(self.train)

    def use_dev_transforms(self, transforms: Transforms) -> None:
        """In place of those that ``use_adapted_features`` was given."""
        assert self._adaptation
        self._transforms = {**self._transforms, "dev": transforms}
        self.dev = self._adaptation.projection.adapted(self.plain("dev"), transforms, self.runtime.jobs)

    def output(self, system: System) -> StepOutput:
        """The system as a model. In adapted features, its states must be those of the one that it started from."""
        last_weights = self.evaluator.last_weights if "evaluator" in vars(self) else self._last_weights
        model = Model(
            system.for_decoding(self.lm.words),
            self.front_end,
            self.lm,
            Provenance(
                self.fingerprint, self._expert_lexicon, self._history, asdict(last_weights) if last_weights else None
            ),
            self._adaptation,
            gmm=None if isinstance(system.acoustic, Gmm) else self.source_gmm,
            monophones=self.monophones if system.g2p else None,
            dictionary=self.dictionary,
            orthography=self.orthography,
        )
        return StepOutput(model, self._left_out, self._transforms, self.extras)

    def chain_output(self, model: Model) -> StepOutput:
        """``realigned_output`` for an LF-MMI model."""
        output = self.output(model.system)
        model = replace(output.model, gmm=model.gmm, gmm_hmm=model.gmm_hmm, mixer=model.mixer)
        return replace(output, model=model, skipped=self._realigned(model.gmm_system)[1])

    def _realigned(self, system: System) -> tuple[Mapping[str, Alignment], dict[str, str]]:
        """The training set's alignments, and why each other utterance has none."""
        aligner = Aligner(system, self.runtime)
        aligned = aligner.align(self.train)
        return aligned, {u.id: aligner.why_skipped(u) for u in self.train if u.id not in aligned}

    def realigned_output(self, system: System) -> StepOutput:
        """``output`` after one more alignment, which finds the utterances to skip and retrains a GMM's first pass."""
        output = self.output(system)
        aligned, skipped = self._realigned(replace(system, acoustic=output.model.gmm or system.acoustic))
        output = replace(output, skipped=skipped)
        if self._adaptation is None or self._plain_trainer is None or output.model.gmm:
            return output
        fmllr, projection = self.config(AdaptationConfig, "adaptation").fmllr, self._adaptation.projection
        adaptation = with_first_pass(system, self.train, pdfs_of(aligned), projection, fmllr, self._plain_trainer)
        return replace(output, model=replace(output.model, adaptation=adaptation))
