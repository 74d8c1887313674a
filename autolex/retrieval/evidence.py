"""From a turn's lattice and scores to what the index keeps, so that any word can be sought without the audio.

Time runs in steps of 30 ms. A cost is how far an acoustic score lies below its step's best, over the weight of the
language model, so that it means much the same for any model.
"""

from collections import defaultdict

import numpy as np

from autolex.graphs.fsa import NO_WORD
from autolex.graphs.lattices.lattice import TRANSITIONS, WORDS, Lattice, Scales
from autolex.lang.ngram import TIE
from autolex.lang.pieces import joined
from autolex.model.system import Weights
from autolex.retrieval.index import STEP, Evidence

_KEPT = 40  # states at each step. With 16, ATWV falls by 0.03
_OTHERS = 1.0  # the cost of any other state, beyond that of the last one kept
_LEAST_POSTERIOR = 0.003  # of a word that is kept
_LEAST_BOUNDARY = 0.001


def evidence_of(lattice: Lattice, scores: np.ndarray, weights: Weights, stride: int) -> Evidence:
    """``scores`` (frames / stride, pdfs) are the acoustic model's."""
    scales = {name: scale / weights.lm_weight for name, scale in weights.scales.items()}
    scores = scores / np.float32(weights.lm_weight)
    best = scores.max(axis=1)
    costs = _in_steps(best[:, None] - scores, stride)
    kept = min(_KEPT, costs.shape[1] - 1)
    order = np.argpartition(costs, kept, axis=1)[:, : kept + 1]
    lowest = np.take_along_axis(costs, order, axis=1)
    posteriors = lattice.posteriors(scales)
    path = lattice.best_path(scales)
    return Evidence(
        order[:, :kept].copy(),  # a view would keep the order of all the pdfs
        lowest[:, :kept],
        lowest[:, kept] + _OTHERS,
        _draft_costs(lattice, path, scales, best, stride, len(costs)),
        _boundaries(lattice, posteriors, len(costs)),
        word_posteriors(lattice, posteriors),
        joined(lattice.symbols[id] for id in lattice.word_ids[path]),
    )


def _in_steps(costs: np.ndarray, stride: int) -> np.ndarray:
    """From rows of ``stride`` frames each. Of a step's rows, a state is given its best."""
    if stride == STEP:
        return costs
    frames = np.repeat(costs, stride, axis=0)
    return np.minimum.reduceat(frames, np.arange(0, len(frames), STEP)) * np.float32(STEP / stride)


def _draft_costs(
    lattice: Lattice, path: np.ndarray, scales: Scales, best: np.ndarray, stride: int, steps: int
) -> np.ndarray:
    """Each word's cost is spread evenly over it, and a pause has none. ``best`` is each row's best score."""
    highest = np.append(0, np.cumsum(best, dtype=np.float64))
    starts, ends = np.minimum(-(-lattice.spans[path].T // stride), len(best))
    totals = lattice.totals({name: scale for name, scale in scales.items() if name != TRANSITIONS})[path]
    spent = np.cumsum(highest[ends] - highest[starts] - totals)
    frames = np.append(0, stride * np.column_stack([starts, ends]))
    so_far = np.append(0, np.repeat(np.append(0, spent), 2)[1:-1])
    return np.diff(np.interp(STEP * np.arange(steps + 1), frames, so_far))


def _boundaries(lattice: Lattice, posteriors: np.ndarray, steps: int) -> np.ndarray:
    """One step to either side counts too, and so does all of a pause."""
    starts, ends = np.minimum((lattice.spans.T + STEP // 2) // STEP, steps)
    is_pause = lattice.word_ids == NO_WORD
    is_edge = is_pause | (lattice.scores[WORDS] > 0)
    lasts = np.where(is_pause, ends, starts)
    changes = np.zeros(steps + 3)
    np.add.at(changes, np.maximum(starts[is_edge] - 1, 0), posteriors[is_edge])
    np.add.at(changes, lasts[is_edge] + 2, -posteriors[is_edge])
    shares = np.cumsum(changes)[: steps + 1]
    shares[-1] = 1
    return np.log(shares.clip(_LEAST_BOUNDARY, 1))


def word_posteriors(lattice: Lattice, posteriors: np.ndarray) -> dict[tuple[str, int], float]:
    """Of whole words, however they are cut into pieces. ``posteriors`` are the arcs'."""
    passing = np.bincount(lattice.arcs[:, 0], posteriors)
    likely = np.flatnonzero((posteriors >= _LEAST_POSTERIOR) & (lattice.word_ids != NO_WORD))
    shares = posteriors[likely] / passing[lattice.arcs[likely, 0]]
    frames = lattice.frames.tolist()
    begun: dict[int, dict[tuple[str, int], float]] = defaultdict(dict)  # by node: a word so far, and its first frame
    words: dict[tuple[str, int], float] = defaultdict(float)
    for (source, target, id), share in zip(lattice.arcs[likely].tolist(), shares.tolist(), strict=True):
        symbol = lattice.symbols[id]
        before = begun[source] if symbol.startswith(TIE) else {("", frames[source]): float(passing[source])}
        for (text, start), posterior in before.items():
            if share * posterior < _LEAST_POSTERIOR:
                continue
            longer = text + symbol.strip(TIE)
            if symbol.endswith(TIE):
                begun[target][longer, start] = begun[target].get((longer, start), 0.0) + share * posterior
            else:
                words[longer, (start + frames[target]) // (2 * STEP)] += share * posterior
    return dict(words)
