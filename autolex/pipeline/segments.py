"""The inputs of the segment steps that come from outside the stored features."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from autolex.alignment.aligner import Aligner
from autolex.compute.spool import Array, Lazy
from autolex.corpus.clips import Clip, read_clips
from autolex.pipeline.experiment import Experiment
from autolex.units.segmentation import segmentation_features, spectral_change
from autolex.units.segments import Labels


def training_change(exp: Experiment) -> Mapping[str, np.ndarray]:
    """The spectral change of each training utterance, from its audio."""
    utterances = {utterance.id: utterance for utterance in exp.train}
    clips = [clip for clip in read_clips(exp.data / "train") if clip.id in utterances]
    rate, spool = exp.front_end.sampling_rate, exp.runtime.jobs.spool()

    def change(clip: Clip) -> tuple[str, Array]:
        whole = spectral_change(segmentation_features(clip.samples(rate), rate))
        return clip.id, spool.keep([whole[utterances[clip.id].audio_frames]])[0]

    return Lazy(dict(exp.runtime.jobs.map(change, clips)), np.asarray)


def phone_labels(exp: Experiment, model: Path | None) -> Labels | None:
    """The corpus's phone transcriptions, or else those that a phone system aligns."""
    if exp.train.has_times("phone"):
        return exp.phone_tier()
    if model is None:
        return None
    system = exp.load(model).unadapted
    return {id: found.units(system.hmm) for id, found in Aligner(system, exp.runtime).align(exp.train).items()}
