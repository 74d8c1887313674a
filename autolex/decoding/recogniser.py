"""A whole model at work: a first pass, each speaker's transform fitted to what it heard, and the final pass."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from autolex.acoustic.projection import Transforms
from autolex.acoustic.speakers import Labels, speaker_sample, speaker_transforms
from autolex.compute.jobs import Jobs
from autolex.decoding.decoder import DecodeConfig, Decoder, Hypotheses
from autolex.features.dataset import Dataset
from autolex.graphs.runtime import Runtime
from autolex.model.system import Model, System


def estimate_fmllr(
    model: Model, data: Dataset, label: Callable[[System, Dataset], Labels], jobs: Jobs, first: float = math.inf
) -> Transforms:
    """Each speaker's, from frames labelled by the unadapted GMM, and in any later passes by the adapted one.

    Where later passes follow, the first hears only ``first`` minutes of each speaker.
    """
    if model.adaptation is None:
        return {}
    projection, config = model.adaptation.projection, model.adaptation.config
    system, sample = model.gmm_system, speaker_sample(data, config.max_minutes)
    transforms: Transforms = {}
    for number in range(config.passes):
        if number:
            labels = label(system, projection.adapted(sample, transforms, jobs))
        else:
            labels = label(model.unadapted, speaker_sample(sample, first) if config.passes > 1 else sample)
        transforms = speaker_transforms(system.gmm, projection, sample, labels, transforms, config, jobs)
    return transforms


class Recogniser:
    def __init__(self, model: Model, config: DecodeConfig, runtime: Runtime, decoder: Decoder | None = None) -> None:
        """``decoder`` is that of the model's system and language model, if it has been built already."""
        self.model, self.runtime = model, runtime
        self.decoder = decoder or Decoder.of(model.system, model.lm, config, runtime)  # of the final pass
        self.first_pass = self.decoder.scored_by(model.unadapted) if model.adaptation else self.decoder

    def transforms(self, data: Dataset, first: float = math.inf, heard: Labels | None = None) -> Transforms:
        """``heard`` are the first pass's labels, if it has been made already."""
        config = self.decoder.config
        rough = replace(self.decoder, config=replace(config, max_active=config.first_pass_active))

        def label(system: System, speech: Dataset) -> Labels:
            if heard is not None and system.acoustic is self.model.unadapted.acoustic:
                return heard
            return rough.scored_by(system).frame_pdfs(speech)

        return self.runtime.checkpoints.once(
            "transforms", lambda: estimate_fmllr(self.model, data, label, self.runtime.jobs, first)
        )

    def adapt(self, data: Dataset, first: float = math.inf, heard: Labels | None = None) -> Dataset:
        """From plain features to those that ``decoder`` scores. The transcripts are not read."""
        if self.model.adaptation is None:
            return data
        return self.model.adaptation.projection.adapted(data, self.transforms(data, first, heard), self.runtime.jobs)

    def decode_twice(self, data: Dataset) -> tuple[Hypotheses, Hypotheses]:
        """Without adaptation, and with it."""
        first, labels = Hypotheses(), dict[str, np.ndarray]()
        for id, path in self.first_pass.paths(data):
            first[id], labels[id] = self.first_pass.words_of(path), self.first_pass.pdfs_of(path)
        return first, self.decoder.decode(self.adapt(data, heard=labels))
