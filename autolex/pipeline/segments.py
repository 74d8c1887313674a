"""The inputs of the segment steps that come from outside the stored features."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from autolex.alignment.aligner import Aligner
from autolex.compute.spool import Array, Lazy
from autolex.corpus.clips import Clip, read_clips
from autolex.features.dataset import MARKED
from autolex.pipeline.setup import Setup
from autolex.units.segmentation import segmentation_features, spectral_change
from autolex.units.segments import Labels


def training_change(setup: Setup) -> Mapping[str, np.ndarray]:
    """The spectral change of each training utterance, from its audio."""
    utterances = {utterance.id: utterance for utterance in setup.train}
    clips = [clip for clip in read_clips(setup.data / "train") if clip.id in utterances]
    rate = setup.front_end.sampling_rate
    spool = setup.runtime.jobs.spool()

    def change(clip: Clip) -> tuple[str, Array]:
        whole = spectral_change(segmentation_features(clip.samples(rate), rate))
        return clip.id, spool.keep([whole[utterances[clip.id].audio_frames]])[0]

    return Lazy(dict(setup.runtime.jobs.map(change, clips)), np.asarray)


def phone_labels(setup: Setup, folder: Path | None) -> tuple[Labels | None, bool]:
    """The corpus's phone times, or else those that a phone system aligns; and whether they rest on an expert's work."""
    if setup.train.has_times("phone"):
        return {utterance.id: utterance.times["phone"] for utterance in setup.train}, (setup.data / MARKED).is_dir()
    if folder is None:
        return None, False
    model = setup.read_trained(folder)
    system = model.aligner.unadapted
    alignments = Aligner(system, setup.runtime).align(setup.train)
    return {id: found.units(system.hmm) for id, found in alignments.items()}, model.provenance.expert_lexicon
