"""What the steps that train networks share."""

from dataclasses import replace

from autolex.acoustic.network import DnnConfig
from autolex.alignment.aligner import Aligner
from autolex.decoding.recogniser import Recogniser
from autolex.features.dataset import Dataset
from autolex.model.system import Model
from autolex.pipeline.experiment import Experiment
from autolex.training.chain.examples import Example
from autolex.training.chain.trainer import aligned_examples


def network_config(exp: Experiment, cross_entropy: bool = False) -> DnnConfig:
    """For the criterion that the settings name, unless ``cross_entropy``. LF-MMI has some defaults of its own."""
    config = exp.config(DnnConfig, "dnn")
    if cross_entropy:
        config = replace(config, criterion="cross_entropy")
    elif config.criterion == "lfmmi":
        config = exp.config(DnnConfig, "lfmmi/dnn")
    return config.sized_for(exp.train.minutes)


def transcribed_examples(model: Model, adapted: Dataset, plain: Dataset, exp: Experiment) -> list[Example]:
    """For an LF-MMI model, from the alignments of its GMM."""
    alignments = Aligner(model.gmm_system, exp.runtime).align(adapted)
    unadapted = model.adapted(plain, {}, exp.runtime.jobs)
    return aligned_examples(model.system.hmm, alignments, adapted, unadapted, exp.runtime)


def refit_dev(model: Model, exp: Experiment) -> Dataset:
    """Fit dev's transforms to what an LF-MMI model hears, as it will for new speech. Returns what that scores."""
    if model.adaptation:
        exp.use_dev_transforms(Recogniser(model, exp.decode_config, exp.runtime).transforms(exp.plain("dev")))
    return model.with_mixture(exp.dev, exp.runtime.jobs)
