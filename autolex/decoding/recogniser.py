"""A whole model at work: a first pass, each speaker's transform fitted to what it heard, and the final pass."""

from dataclasses import replace

from autolex.acoustic.projection import Transforms
from autolex.acoustic.speakers import speaker_sample, speaker_transforms
from autolex.decoding.decoder import DecodeConfig, Decoder, Hypotheses
from autolex.engines import Runtime
from autolex.features.dataset import Dataset
from autolex.system import Model


class Recogniser:
    def __init__(self, model: Model, config: DecodeConfig, runtime: Runtime, decoder: Decoder | None = None) -> None:
        """``decoder`` is that of the model's system and language model, if it has been built already."""
        self.model, self.runtime = model, runtime
        self.decoder = decoder or Decoder.of(model.system, model.lm, config, runtime)  # of the final pass
        self.first_pass = self.decoder.scored_by(model.unadapted) if model.adaptation else self.decoder

    def transforms(self, data: Dataset) -> Transforms:
        """Later passes, if the model asks for them, label the frames again with the adapted GMM."""
        if self.model.adaptation is None:
            return {}
        projection, config = self.model.adaptation.projection, self.model.adaptation.config
        system, sample = self.model.gmm_system, speaker_sample(data, config)
        transforms: Transforms = {}
        for number in range(config.passes):
            decoder = self.decoder.scored_by(system) if number else self.first_pass
            rough = replace(decoder, config=replace(decoder.config, max_active=decoder.config.first_pass_active))
            labels = rough.frame_pdfs(projection.adapted(sample, transforms) if number else sample)
            transforms = speaker_transforms(
                system.gmm, projection, sample, labels, transforms, config, self.runtime.jobs
            )
        return transforms

    def adapt(self, data: Dataset) -> Dataset:
        """From plain features to those that ``decoder`` scores. The transcripts are not read."""
        adaptation = self.model.adaptation
        return adaptation.projection.adapted(data, self.transforms(data)) if adaptation else data

    def decode(self, data: Dataset) -> Hypotheses:
        return self.decoder.decode(self.adapt(data))
