"""The inputs of the segment steps that come from outside the stored features."""

from pathlib import Path

import numpy as np

from autolex.cli.experiment import Experiment
from autolex.corpus.manifests import Item, read_items
from autolex.features.files import read_front_end
from autolex.training.align import Aligner
from autolex.units.segmentation import segmentation_features, spectral_change
from autolex.units.segments import Labels


def training_change(exp: Experiment) -> dict[str, np.ndarray]:
    """The spectral change of each training utterance, from its audio."""
    rate = read_front_end(exp.data).sampling_rate

    def change(item: Item) -> tuple[str, np.ndarray]:
        return item.id, spectral_change(segmentation_features(item.samples(rate), rate))

    return dict(exp.runtime.jobs.map(change, read_items(exp.data / "train")))


def phone_labels(exp: Experiment, model: Path | None) -> Labels | None:
    """The corpus's phone transcriptions, or else those that a phone system aligns."""
    if exp.train.has_times("phone"):
        return {utterance.id: utterance.times["phone"] for utterance in exp.train}
    if model is None:
        return None
    system = exp.load(model).unadapted
    return {id: found.units(system.hmm) for id, found in Aligner(system, exp.runtime).align(exp.train).items()}
