"""A whole model at work: a first pass, each speaker's transform fitted to what it heard, and the final pass."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import chain

import numpy as np

from autolex.acoustic.blend import unblended
from autolex.acoustic.gmm import Gmm
from autolex.acoustic.projection import Transforms
from autolex.acoustic.speakers import Labels, speaker_sample, speaker_transforms
from autolex.compute.jobs import Jobs
from autolex.decoding.decoder import DecodeConfig, Decoder, Hypotheses
from autolex.features.dataset import Dataset, Shard
from autolex.graphs.compiler import GraphCompiler
from autolex.graphs.engines.base import Path
from autolex.graphs.paths import Alignment
from autolex.graphs.runtime import Runtime
from autolex.model.system import Model, System

Paths = Mapping[str, Path]  # by utterance id
ROUGH_MINUTES = 1  # of a new speaker that give the rough transform, from which the next pass starts
_FORCED_BEAM = 400.0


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
    """The first pass is the GMM's, unless that has HMMs of its own and would need a second graph.

    Then the network makes every pass, and the GMM labels the frames by aligning the words that were heard.
    """

    def __init__(self, model: Model, config: DecodeConfig, runtime: Runtime, decoder: Decoder | None = None) -> None:
        """``decoder`` is that of the model's system and language model, if it has been built already."""
        self.model, self.runtime = model, runtime
        self.decoder = decoder or Decoder.of(model.system, model.lm, config, runtime)  # of the final pass
        by_gmm = model.adaptation and not model.gmm_hmm
        self.first_pass = self.decoder.scored_by(model.unadapted) if by_gmm else self.decoder

    def transforms(self, data: Dataset, first: float = math.inf, heard: Paths | None = None) -> Transforms:
        """``heard`` are the first pass's paths, if it has been made already."""
        model, config = self.model, self.decoder.config
        rough = replace(self.decoder, config=replace(config, max_active=config.first_pass_active), rescorer=None)
        rough = rough.scored_by(replace(model.system, acoustic=unblended(model.system.acoustic)))

        def label(system: System, speech: Dataset) -> Labels:
            plain = system.acoustic is model.unadapted.acoustic
            if heard is not None and plain:
                return self._labels(system, speech, heard)
            if not model.gmm_hmm:
                return rough.scored_by(system).frame_pdfs(speech)
            inputs = self.inputs(speech, {}) if plain else model.with_mixture(speech, self.runtime.jobs)
            return self._labels(system, speech, dict(rough.paths(inputs)))

        return self.runtime.checkpoints.once(
            "transforms", lambda: estimate_fmllr(model, data, label, self.runtime.jobs, first)
        )

    def inputs(self, plain: Dataset, transforms: Transforms) -> Dataset:
        """What ``decoder`` scores."""
        return self.model.with_mixture(self.model.adapted(plain, transforms, self.runtime.jobs), self.runtime.jobs)

    def adapt(self, data: Dataset, first: float = math.inf, heard: Paths | None = None) -> Dataset:
        """From plain features to those that ``decoder`` scores. The transcripts are not read."""
        return self.inputs(data, self.transforms(data, first, heard) if self.model.adaptation else {})

    def decode_twice(self, data: Dataset) -> tuple[Hypotheses, Hypotheses]:
        """Without adaptation, and with it."""
        paths = dict(self.first_pass.paths(self.inputs(data, {}) if self.model.gmm_hmm else data))
        first = {id: self.decoder.words_of(path) for id, path in paths.items()}
        return first, self.decoder.decode(self.adapt(data, heard=paths))

    def _labels(self, system: System, speech: Dataset, paths: Paths) -> Labels:
        """In the pdfs of the GMM ``system``, whose features ``speech`` has."""
        if not self.model.gmm_hmm:
            return {u.id: self.decoder.pdfs_of(paths[u.id]) for u in speech if u.id in paths}
        texts = {u.id: self.decoder.symbols_of(paths[u.id]) for u in speech if u.id in paths}
        words = sorted(set(chain.from_iterable(texts.values())))
        lexicon = self.model.with_dictionary_words(words).system.with_words(words).lexicon
        compiler = GraphCompiler(system.hmm, replace(lexicon, entries={word: lexicon.entries[word] for word in words}))
        return _forced_labels(compiler, system.gmm, speech, texts, self.runtime)


def _forced_labels(
    compiler: GraphCompiler, gmm: Gmm, speech: Dataset, texts: Mapping[str, list[str]], runtime: Runtime
) -> Labels:
    """An utterance that is hard to align is left out, as its words are likely to be wrong."""

    def align(shard: Shard) -> list[tuple[str, np.ndarray]]:
        heard = [utterance for utterance in shard.utterances if texts.get(utterance.id)]
        graphs = [compiler.training_graph(texts[utterance.id]) for utterance in heard]
        paths = runtime.engine.best_paths(graphs, [gmm.deferred_scores(u.features) for u in heard], _FORCED_BEAM)
        return [(u.id, Alignment.of(g, path).pdfs) for u, g, path in zip(heard, graphs, paths, strict=True) if path]

    return dict(chain.from_iterable(runtime.jobs.map(align, speech.shards)))
