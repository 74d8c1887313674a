"""How each kind of recogniser goes on training, on other speech. All its sizes and weights stay as they are."""

from dataclasses import replace
from functools import singledispatch
from typing import Protocol, TypeVar

from autolex.acoustic.dnn_config import DnnConfig
from autolex.model.model import Model
from autolex.model.recognisers.base import Recogniser
from autolex.model.recognisers.gmm import GmmRecogniser
from autolex.model.recognisers.hybrid import HybridRecogniser
from autolex.model.recognisers.lfmmi import LfmmiRecogniser
from autolex.model.recognisers.two_views import TwoViewRecogniser
from autolex.training.chain.letter_view import continue_letter_view
from autolex.training.chain.trainer import continue_chain, transcribed_examples
from autolex.training.em import Trainer
from autolex.training.hybrid import train_hybrid
from autolex.training.sat import pdf_labels, retrain_first_pass, supervised_fmllr

T = TypeVar("T")


class Settings(Protocol):
    def __call__(self, kind: type[T], name: str) -> T:
        """Those in the file of that name."""


def train_further(model: Model, trainer: Trainer, settings: Settings) -> Model:
    """``trainer`` has plain features. A network keeps the aligner that it has."""
    adapted = trainer.on(supervised_fmllr(model.aligner, trainer.data, trainer.runtime))
    return _further(model.recogniser, model, trainer, adapted, settings)


@singledispatch
def _further(recogniser: Recogniser, model: Model, plain: Trainer, adapted: Trainer, settings: Settings) -> Model:
    raise NotImplementedError(f"a recogniser of the kind {recogniser.kind} has no way to go on training")


@_further.register
def _gmm(recogniser: GmmRecogniser, model: Model, plain: Trainer, adapted: Trainer, settings: Settings) -> Model:
    aligner = replace(model.aligner, system=adapted.train(model.aligner.system, adapted.config.passes))
    labels = pdf_labels(aligner.system, adapted.data, adapted.runtime)
    return replace(model, aligner=retrain_first_pass(aligner, adapted.data, labels, plain))


@_further.register
def _hybrid(recogniser: HybridRecogniser, model: Model, plain: Trainer, adapted: Trainer, settings: Settings) -> Model:
    alone = replace(model.system, acoustic=recogniser.acoustic)
    trained = train_hybrid(alone, adapted.data, settings(DnnConfig, "dnn"), adapted.runtime)
    return replace(model, recogniser=replace(HybridRecogniser.of(trained), gmm_share=recogniser.gmm_share))


@_further.register
def _lfmmi(recogniser: LfmmiRecogniser, model: Model, plain: Trainer, adapted: Trainer, settings: Settings) -> Model:
    examples = transcribed_examples(model, adapted.data, plain.data, plain.runtime)
    config = settings(DnnConfig, "lfmmi/dnn")
    return replace(model, recogniser=continue_chain(recogniser, examples, config, plain.runtime))


@_further.register
def _two_views(
    recogniser: TwoViewRecogniser, model: Model, plain: Trainer, adapted: Trainer, settings: Settings
) -> Model:
    unadapted = model.aligner.adapted(plain.data, {}, plain.runtime.jobs)
    config = settings(DnnConfig, "lfmmi/dnn")
    letters = continue_letter_view(recogniser.letters, adapted.data, unadapted, config, plain.runtime)
    return _lfmmi(replace(recogniser, letters=letters), model, plain, adapted, settings)
