"""A whole model at work: a first pass, each speaker's transform fitted to what it heard, and the final pass."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import chain

import numpy as np

from autolex.acoustic.blend import unblended
from autolex.acoustic.projection import Transforms
from autolex.acoustic.speakers import Labels, speaker_sample, speaker_transforms
from autolex.compute.jobs import Jobs
from autolex.decoding.decoder import DecodeConfig, Decoder, Hypotheses
from autolex.decoding.hypothesis import Hypothesis
from autolex.features.dataset import Dataset, Shard
from autolex.graphs.compiler import GraphCompiler
from autolex.graphs.paths import Alignment
from autolex.graphs.runtime import Runtime
from autolex.model.aligner import GmmAligner
from autolex.model.model import Model
from autolex.model.recognisers.gmm import GmmRecogniser
from autolex.model.system import System

Heard = Mapping[str, Hypothesis]  # by utterance id
_ROUGH_MINUTES = 0.5  # of a new speaker that give the rough transform, from which the next pass starts
_FORCED_BEAM = 400.0


def estimate_fmllr(
    aligner: GmmAligner,
    data: Dataset,
    label: Callable[[System, Dataset], Labels],
    jobs: Jobs,
    minutes: float = math.inf,
    first: float = math.inf,
) -> Transforms:
    """Each speaker's, from frames labelled by the unadapted GMM, and in any later passes by the adapted one.

    A pass hears at most ``minutes`` of each speaker, and the first only ``first`` where others follow.
    """
    if aligner.adaptation is None:
        return {}
    projection = aligner.adaptation.projection
    config = aligner.adaptation.config
    sample = speaker_sample(data, min(minutes, config.max_minutes))
    transforms: Transforms = {}
    for number in range(config.passes):
        if number:
            labels = label(aligner.system, projection.adapted(sample, transforms, jobs))
        else:
            labels = label(aligner.unadapted, speaker_sample(sample, first) if config.passes > 1 else sample)
        transforms = speaker_transforms(aligner.system.gmm, projection, sample, labels, transforms, config, jobs)
    return transforms


class AdaptiveDecoder:
    """The early passes are the aligner's, unless the recogniser has states of its own: that would take a second graph.

    Then the recogniser makes every pass, and the aligner labels the frames by aligning the words that were heard.
    Only where the GMM leads does it get that second graph.
    """

    def __init__(self, model: Model, config: DecodeConfig, runtime: Runtime, decoder: Decoder | None = None) -> None:
        """``decoder`` is that of the model's system and language model, if it has been built already."""
        self.model = model
        self.runtime = runtime
        self._config = config
        self.decoder = decoder or Decoder.of(model.system, model.lm, config, runtime)  # of the final pass

    def transforms(self, data: Dataset, heard: Heard | None = None) -> Transforms:
        """``heard`` is the first pass, if it has been made already."""
        if self.model.recogniser.needs_gmm_graph:
            return self._gmm_passes.transforms(data, heard)
        config = self.decoder.config
        rough = replace(self.decoder, config=replace(config, max_active=config.first_pass_active), rescorers=())
        rough = rough.scored_by(replace(self.model.system, acoustic=unblended(self.model.system.acoustic)))

        def label(system: System, speech: Dataset) -> Labels:
            if heard is not None and self._is_first(system):
                return self._labels(system, speech, heard)
            return self._labels(system, speech, self._early_pass(rough, system, speech))

        def estimate() -> Transforms:
            first = _ROUGH_MINUTES if heard is None else math.inf
            return estimate_fmllr(self.model.aligner, data, label, self.runtime.jobs, config.adapting_minutes, first)

        return self.runtime.checkpoints.once("transforms", estimate)

    def adapt(self, data: Dataset, heard: Heard | None = None) -> Dataset:
        """From plain features to those that ``decoder`` scores. The transcripts are not read."""
        transforms = self.transforms(data, heard) if self.model.aligner.adaptation else {}
        return self.model.inputs(data, transforms, self.runtime.jobs)

    def decode_twice(self, data: Dataset) -> tuple[Hypotheses, Hypotheses]:
        """Without adaptation, and with it."""
        early = self._gmm_passes if self.model.recogniser.needs_gmm_graph else self
        heard = early._early_pass(early.decoder, self.model.aligner.unadapted, data)
        return {id: best.words for id, best in heard.items()}, self.decoder.decode(self.adapt(data, heard=heard))

    @cached_property
    def _gmm_passes(self) -> "AdaptiveDecoder":
        gmm = replace(self.model, recogniser=GmmRecogniser(), neural_lm=None)
        return AdaptiveDecoder(gmm, self._config, self.runtime)

    def _is_first(self, system: System) -> bool:
        return system.acoustic is self.model.aligner.unadapted.acoustic

    def _early_pass(self, decoder: Decoder, system: System, speech: Dataset) -> Heard:
        """``speech`` has the features of the aligner's ``system``, and any pdfs of the result are that system's."""
        if self.model.recogniser.shares_states:
            return dict(decoder.scored_by(system).hypotheses(speech))
        if self._is_first(system):
            speech = self.model.aligner.adapted(speech, {}, self.runtime.jobs)
        inputs = self.model.recogniser.inputs(speech, self.runtime.jobs)
        return {id: replace(best, pdfs=None) for id, best in decoder.hypotheses(inputs)}

    def _labels(self, system: System, speech: Dataset, heard: Heard) -> Labels:
        """In the pdfs of the aligner's ``system``, whose features ``speech`` has."""
        own = {utterance.id: heard[utterance.id] for utterance in speech if utterance.id in heard}
        labels = {id: best.pdfs for id, best in own.items() if best.pdfs is not None}
        if len(labels) == len(own):
            return labels
        texts = {id: best.symbols for id, best in own.items()}
        words = sorted(set(chain.from_iterable(texts.values())))
        lexicon = self.model.with_dictionary_words(words).with_words(words).lexicon
        spoken = replace(lexicon, entries={word: lexicon.entries[word] for word in words})
        return _forced_labels(replace(system, lexicon=spoken), speech, texts, self.runtime)


def _forced_labels(system: System, speech: Dataset, texts: Mapping[str, list[str]], runtime: Runtime) -> Labels:
    """An utterance that is hard to align is left out, as its words are likely to be wrong."""
    compiler = GraphCompiler(system.hmm, system.lexicon)
    gmm = system.gmm

    def align(shard: Shard) -> list[tuple[str, np.ndarray]]:
        heard = [utterance for utterance in shard.utterances if texts.get(utterance.id)]
        graphs = [compiler.training_graph(texts[utterance.id]) for utterance in heard]
        paths = runtime.engine.best_paths(graphs, [gmm.deferred_scores(u.features) for u in heard], _FORCED_BEAM)
        return [(u.id, Alignment.of(g, path).pdfs) for u, g, path in zip(heard, graphs, paths, strict=True) if path]

    return dict(chain.from_iterable(runtime.jobs.map(align, speech.shards)))
