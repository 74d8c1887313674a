"""What a training step starts from: data, a history, and perhaps a model. Nothing here trains or changes.

A step makes its output from its input, so all that a model inherits is in view: the features that it scores, the
transcripts that were left out, and whether an expert's lexicon has reached it.
"""

import logging
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import TypeVar

from autolex.features.dataset import Dataset
from autolex.lang.lexicon import Lexicon, read_lexicon
from autolex.lang.ngram import NgramModel
from autolex.model.aligner import GmmAligner
from autolex.model.model import Model
from autolex.model.provenance import Decision, Provenance
from autolex.model.recognisers.base import Recogniser
from autolex.model.recognisers.gmm import GmmRecogniser
from autolex.model.recognisers.hybrid import HybridRecogniser
from autolex.model.system import System, Weights
from autolex.pipeline.model_folder import read_extras, read_left_out, read_transforms
from autolex.pipeline.setup import Setup
from autolex.pipeline.step import Parser
from autolex.pipeline.step_output import StepOutput
from autolex.pipeline.training_data import TrainingData
from autolex.training.selection import DevEvaluator

log = logging.getLogger(__name__)
_Input = TypeVar("_Input", bound="StepInput")


@dataclass(frozen=True, eq=False)
class StepInput:
    data: TrainingData
    provenance: Provenance
    extras: Mapping[str, bytes] = field(default_factory=dict)  # further files to hand on, such as a method's tables
    inherited: GmmAligner | None = None  # whose adaptation, monophones and dictionary the output keeps

    def new_evaluator(self, dev: Dataset | None = None, lm: NgramModel | None = None) -> DevEvaluator:
        """It goes on from the input's history. By default it has the data's dev set, and ``setup.lm``."""
        setup = self.data.setup
        last = self.provenance.last_weights
        return DevEvaluator(
            self.data.dev if dev is None else dev,
            lm or setup.lm,
            setup.decode_config,
            setup.runtime,
            list(self.provenance.history),
            Weights(**last) if last else None,
        )

    def with_expert_lexicon(self: _Input) -> _Input:
        """Marked, as all that is made from it will be."""
        return replace(self, provenance=replace(self.provenance, expert_lexicon=True))

    def reached_by(self: _Input, model: Model) -> _Input:
        """For a step that uses another model: an expert's lexicon in that one counts here too."""
        return self.with_expert_lexicon() if model.provenance.expert_lexicon else self

    def aligner_of(self, system: System) -> GmmAligner:
        """In adapted features, the GMM system's states must be those that were inherited, until it is finished."""
        if self.inherited is None:
            return GmmAligner(system)
        return replace(self.inherited, system=system, monophones=self.inherited.monophones if system.g2p else None)

    def output(self, system: System, evaluator: DevEvaluator | None = None, **decisions: Decision) -> StepOutput:
        """The GMM system as a model, with the evaluator's record of dev."""
        return self.output_of_parts(self.aligner_of(system), GmmRecogniser(), evaluator, **decisions)

    def output_of_parts(
        self, aligner: GmmAligner, recogniser: Recogniser, evaluator: DevEvaluator | None = None, **decisions: Decision
    ) -> StepOutput:
        setup = self.data.setup
        provenance = replace(self.provenance.deciding(**decisions), seed=setup.runtime.seed)
        if evaluator:
            last_weights = asdict(evaluator.last_weights) if evaluator.last_weights else None
            provenance = replace(provenance, history=list(evaluator.history), last_weights=last_weights)
        adapts = recogniser.layers is None  # a network that reads a speech model is trained without fMLLR
        model = Model(setup.front_end, aligner, recogniser, setup.lm, provenance, setup.orthography, adapts)
        return StepOutput(model.for_decoding(setup.lm.words), self.data, self.extras)


@dataclass(frozen=True, eq=False)
class ModelInput(StepInput):
    model: Model = field(kw_only=True)  # for the data's features

    @property
    def system(self) -> System:
        """The one to build on."""
        return self.model.frame_system

    def for_new_method(self) -> "ModelInput":
        """Without the record of dev and the further files, which are those of the method that made the model."""
        return replace(self, provenance=replace(self.provenance, history=[], last_weights=None), extras={})

    def hybrid_output(self, system: System, evaluator: DevEvaluator | None = None) -> StepOutput:
        """A cross-entropy network's system as a model. The GMM stays, and gets that system's lexicon."""
        gmm = self.model.aligner.system
        aligner = self.aligner_of(replace(system, acoustic=gmm.acoustic, weights=gmm.weights))
        recogniser = HybridRecogniser.of(system)
        return self.output_of_parts(aligner, recogniser, evaluator, gmm_share=recogniser.gmm_share)


def plain_input(setup: Setup) -> StepInput:
    """All the transcripts, in plain features."""
    return StepInput(TrainingData(setup), Provenance(setup.fingerprint))


def load_input(setup: Setup, folder: Path, plain: bool = False) -> ModelInput:
    """A model, with the utterances and the features that it was trained on.

    With ``plain``, or without ``--adapt fmllr``, an adapted model gives its first pass.
    """
    model = setup.read_trained(folder)
    if model.aligner.adaptation and (plain or setup.args.adapt != "fmllr"):
        model = replace(model, aligner=model.aligner.without_adaptation(), recogniser=GmmRecogniser())
    data = TrainingData(setup, read_left_out(folder), layers=model.recogniser.layers)
    if adaptation := model.aligner.adaptation:
        data = replace(data, projection=adaptation.projection, transforms=read_transforms(folder))
    return ModelInput(data, model.provenance, read_extras(folder), model.aligner, model=model)


def load_finished(setup: Setup, folder: Path) -> ModelInput:
    """The same for a system that another method is to start from."""
    source = load_input(setup, folder).for_new_method()
    if setup.args.adapt == "fmllr" and not source.model.aligner.adaptation:
        log.warning("%s was trained without SAT, and so is what is built on it", folder)
    return source


def add_features_option(parser: Parser) -> None:
    """For a step whose input is no model. ``features_input`` reads it."""
    help = "work in the adapted features of this model, and without the transcripts that it left out"
    parser.add_argument("--features", type=Path, help=help)


def features_input(setup: Setup) -> StepInput:
    if setup.args.features is None:
        return plain_input(setup)
    source = load_finished(setup, setup.args.features)
    return StepInput(source.data, replace(source.provenance, decisions={}), inherited=source.inherited)


def read_expert_lexicon(source: _Input, path: Path) -> tuple[_Input, Lexicon]:
    """The input with its mark, and the file's entries for the training words."""
    setup = source.data.setup
    lexicon = read_lexicon(path).covering(setup.whole_train.vocabulary, path, setup.orthography.keep_case)
    return source.with_expert_lexicon(), lexicon
