"""Units from segmentation and clustering, with a pruned dictionary.

Goussard and Niesler, "Automatic discovery of subword units and pronunciations for automatic speech
recognition using TIMIT". The parts are in ``segmentation``, ``clustering``, ``pronunciation.word_states``
and ``pronunciation.prune``. This module joins them, and trains the HMMs of the paper's Figure 2.

Departures:
- DTW compares the recogniser's own features, which are normalised by speaker, scaled to unit length so
  that frames are compared by angle, as in the segmentation. Long segments are thinned to ``max_frames``.
- The flat start uses each utterance's own label sequence as its transcript.
- By default the first alignment follows word times, which the paper does without, and dev chooses between the paper's
  two best numbers of clusters. ``conf/goussard`` has its equal split, and all its numbers.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import chain, pairwise

import numpy as np

from autolex.base.config import Count, Share
from autolex.compute.spool import Array
from autolex.features.dataset import Dataset, Shard, Span
from autolex.graphs.runtime import Runtime
from autolex.lang.hmm import SILENCE, Hmm
from autolex.lang.lexicon import Lexicon
from autolex.model.system import System
from autolex.pronunciation.learn import WordTimes
from autolex.pronunciation.prune import prune_lexicon
from autolex.pronunciation.word_states import FirstAlignment, align_labels
from autolex.training.em import Trainer
from autolex.units.clustering import cluster_segments
from autolex.units.segmentation import boundaries

Labels = dict[str, list[Span]]  # by utterance id


@dataclass(frozen=True)
class SegmentConfig:
    threshold: float
    clusters: tuple[Count, ...]
    max_clustered: Count
    max_frames: Count
    first_alignment: FirstAlignment
    states: Count
    passes: Count
    pruning: Share
    mixtures: tuple[Count, ...]


def cut_segments(change: Mapping[str, np.ndarray], threshold: float) -> Labels:
    """At the peaks of each utterance's spectral change."""
    return {
        id: [Span("segment", start, end) for start, end in pairwise(boundaries(own, threshold).tolist())]
        for id, own in change.items()
    }


def cluster_labels(
    data: Dataset, segments: Labels, counts: list[int], config: SegmentConfig, runtime: Runtime
) -> list[Labels]:
    """The segments with the names of their clusters, for each number of clusters."""
    spool = runtime.jobs.spool()

    def frames_of(shard: Shard) -> list[Array]:
        arrays = []
        for utterance in shard.utterances:
            x = utterance.features
            x = x / np.maximum(np.linalg.norm(x, axis=1, keepdims=True), 1e-6)
            for _, start, end in segments[utterance.id]:
                thinned = np.linspace(start, end - 1, min(end - start, config.max_frames))
                arrays.append(x[thinned.round().astype(int)])
        return spool.keep(arrays)

    places = [(u.id, start, end) for u in data for _, start, end in segments[u.id]]
    frames = list(chain.from_iterable(runtime.jobs.map(frames_of, data.shards)))
    cuts = runtime.checkpoints.once("clusters", lambda: cluster_segments(frames, counts, config.max_clustered, runtime))
    results = []
    for clusters in cuts:
        labels: Labels = {utterance.id: [] for utterance in data}
        for (id, start, end), cluster in zip(places, clusters, strict=True):
            labels[id].append(Span(f"c{cluster}", start, end))
        results.append(labels)
    return results


def intermediate_system(labels: Labels, times: WordTimes, config: SegmentConfig, trainer: Trainer) -> System:
    """The intermediate dictionary, with flat-start HMMs. The labels are clusters, or phones."""
    words = align_labels(trainer.data, labels, config.first_alignment, times, trainer.runtime)
    pairs = []
    transcribed = []
    for utterance in trainer.data:
        if utterance.id in words:
            names = [span.label for span in labels[utterance.id]]
            runs = [(word, _spoken(names[start:end])) for word, start, end in words[utterance.id]]
            pairs += [(word, units) for word, units in runs if units]
            transcribed.append(replace(utterance, words=tuple(unit for _, units in runs for unit in units)))
    lexicon = Lexicon.from_pairs(pairs)
    hmm = Hmm.context_free(dict.fromkeys(lexicon.units, config.states))
    on_labels = Trainer(Dataset(transcribed), trainer.config, trainer.runtime)
    flat = on_labels.flat(hmm, Lexicon.from_pairs((unit, [unit]) for unit in lexicon.units))
    return replace(on_labels.train(flat, config.passes, soft=True), lexicon=lexicon)


def _spoken(labels: list[str]) -> list[str]:
    return [label for label in labels if label != SILENCE]


def grow_by_baum_welch(system: System, config: SegmentConfig, trainer: Trainer) -> System:
    for mixtures in config.mixtures:
        system = trainer.train(system, config.passes, soft=True, mixtures=mixtures)
    return system


def final_system(intermediate: System, pruning: float, config: SegmentConfig, trainer: Trainer) -> System:
    """The final dictionary at that pruning threshold, with its mixtures."""
    return grow_by_baum_welch(prune_lexicon(intermediate, pruning, trainer), config, trainer)
