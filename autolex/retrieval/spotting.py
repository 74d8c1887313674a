"""Where a query may be said in a block of the index, and how likely it is to be said there.

Viterbi gives each stretch from step s to step e a *fit*:

    fit = DRAFT_SHARE * the draft's cost - the query's cost + BOUNDARY_WEIGHT * (log P(boundary at s) + log P(at e))

So a query is easier to believe where the recogniser had to strain, and where it heard words begin and end. The best
stretches that do not overlap are the candidates. Kaldi's Babel recipe seeks a new word through known words that sound
like it. Here the states' own scores are searched, which also finds a known word that the lattice has lost.

A candidate's probability is a logistic function of its ``FEATURES``. benchmarks/search_weights.py fits the weights.
"""

from dataclasses import dataclass

import numpy as np

from autolex.retrieval.index import STEP, Block
from autolex.retrieval.queries import Query

FEATURES = ("bias", "fit", "lattice odds", "is known", "length", "steps")
_WEIGHTS = np.array([-3.37, 0.52, 0.63, -0.48, -0.33, 1.53])  # for a model that scores whole steps
_FRAME_WEIGHTS = np.array([-4.38, 0.60, 0.73, -0.12, -0.82, 1.38])  # and for one that has its pick of a step's frames
_DRAFT_SHARE = 0.5
_MOST_DRAFT_COST = 4.0  # of a step. Few have more, and in those any query would be believed
_BOUNDARY_WEIGHT = 0.25
_LEAST_FIT = -6.0
_FLOOR = 0.01  # of a lattice's posterior, and of its complement
_LONG = 20  # slots. A query counts as no longer than that, nor as slower than three steps for each


@dataclass(frozen=True, eq=False)
class Candidates:
    spans: np.ndarray  # (candidates, 2): the first step, and the one after the last
    features: np.ndarray  # (candidates, FEATURES)
    probabilities: np.ndarray


def find_candidates(query: Query, block: Block) -> Candidates:
    spans, fits = _best_stretches(query, block)
    posteriors = _lattice_posteriors(query, block, spans).clip(0, 1)
    length = min(query.length, _LONG)
    steps = length * np.minimum((spans[:, 1] - spans[:, 0]) / query.length, 3)
    odds = np.log((posteriors + _FLOOR) / (1 - posteriors + _FLOOR))
    features = np.column_stack(np.broadcast_arrays(1, fits, odds, query.is_known, np.log(length), np.log(steps)))
    weights = _WEIGHTS if query.stride >= STEP else _FRAME_WEIGHTS
    return Candidates(spans, features, (1 + np.tanh(features @ weights / 2)) / 2)


def _best_stretches(query: Query, block: Block) -> tuple[np.ndarray, np.ndarray]:
    credits = np.float32(_DRAFT_SHARE) * np.minimum(block.steps["draft_cost"], np.float32(_MOST_DRAFT_COST))
    boundaries = np.float32(_BOUNDARY_WEIGHT) * block.steps["boundary"]
    entering = np.zeros_like(boundaries) if query.open_start else boundaries
    fits = np.full(len(credits) + 1, -np.inf)
    starts = np.zeros(len(fits), np.int64)
    for reading in query.readings:
        gains = credits - np.stack([block.costs(slot) for slot in reading.slots])
        own_fits, own_starts = viterbi(gains, reading.is_pause, entering)
        own_fits += reading.log_probability
        starts = np.where(own_fits > fits, own_starts, starts)
        fits = np.maximum(own_fits, fits)
    fits[:-1] += 0 if query.open_end else boundaries
    ends = _best_apart(fits, starts)
    return np.column_stack([starts[ends], ends]), fits[ends]


def _lattice_posteriors(query: Query, block: Block, spans: np.ndarray) -> np.ndarray:
    """Of its least likely word. One that goes on beyond a stem may have its middle as far outside as that is long."""
    lengths = spans[:, 1] - spans[:, 0]
    found = []
    for place, word in enumerate(query.words):
        open_start = query.open_start and place == 0
        open_end = query.open_end and place == len(query.words) - 1
        so_far = np.append(0, np.cumsum(block.word_posteriors(word, open_start, open_end)))
        starts = np.maximum(spans[:, 0] - open_start * lengths, 0)
        ends = np.minimum(spans[:, 1] + open_end * lengths, len(so_far) - 1)
        found.append(so_far[ends] - so_far[starts])
    return np.min(found, axis=0)


def viterbi(gains: np.ndarray, is_optional: np.ndarray, entering: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(steps + 1,) each: the best total of a path through the slots that ends before that step, and its first step.

    ``gains`` is (slots, steps), and ``entering`` is added for the step at which a path starts. With a slot's running
    sum taken off, the best step to enter it at is a running maximum. So no kernel has to be loaded for a query.
    """
    steps = np.arange(gains.shape[1] + 1)
    totals = np.append(entering.astype(float), -np.inf)
    starts = steps
    for own, may_be_left_out in zip(gains, is_optional, strict=True):
        so_far = np.append(0, np.cumsum(own, dtype=float))
        arriving = totals - so_far
        best = np.maximum.accumulate(arriving)
        entered = np.maximum.accumulate(steps * (arriving == best))
        new_totals = np.append(-np.inf, best[:-1] + so_far[1:])
        new_starts = np.append(0, starts[entered[:-1]])
        starts = np.where(new_totals > totals, new_starts, starts) if may_be_left_out else new_starts
        totals = np.maximum(new_totals, totals) if may_be_left_out else new_totals
    return totals, starts


def _best_apart(fits: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """The ends of the stretches that fit well enough, and overlap no better one. Both arrays are by end."""
    inner = fits[1:-1]
    peaks = 1 + np.flatnonzero((inner > _LEAST_FIT) & (inner > fits[:-2]) & (inner >= fits[2:]))
    peaks = peaks[np.argsort(-fits[peaks], kind="stable")]
    is_taken = bytearray(len(fits))
    kept = []
    for start, end in zip(starts[peaks].tolist(), peaks.tolist(), strict=True):
        if 1 not in is_taken[start:end]:
            is_taken[start:end] = [1] * (end - start)
            kept.append(end)
    return np.array(kept, int)
