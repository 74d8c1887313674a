"""Growing the labeller by successive state splitting (section 2 of the paper).

Each round replaces every state by a quartet, re-estimates all 4N states, and merges back to N + Δ with the
least loss of likelihood. Merging states i into one, with occupancies π and covariances Σ, loses

    ½ Σᵢ πᵢ (log|Σ merged| - log|Σᵢ|)

Departures:
- The paper's equation 1 has d/2 in place of ½. That scales every loss alike, so it changes no choice, but ½ is
  what the likelihood gives.
- The means move by ε √λ along the principal eigenvector, not ε λ, which would depend on the features' units.
- The quartet is two parallel paths, s1→s2 and s3→s4. With ``cross_arcs`` also s1→s4 and s3→s2.
- The knapsack is solved exactly by dynamic programming in O(NΔ), where the paper mentions O(N⁵).
- Covariances are smoothed and floored, transitions that are hardly used are dropped, and the merged model is
  re-estimated before the next round.
"""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np

from autolex.acoustic.full_gaussians import CovariancePrior, FullGaussians, expand_full, from_full_moments
from autolex.base.config import Amount, Count, Natural
from autolex.base.errors import AutolexError
from autolex.features.dataset import Dataset
from autolex.graphs.runtime import Runtime
from autolex.units.splitting.labeller import Labeller, Statistics

log = logging.getLogger(__name__)
_MIN_MOVES = 0.3  # expected uses that keep a transition
_REENTRY = 0.1  # share of a quartet's exits that start it again
# The 15 ways to merge a quartet, as each member's group: 1 into one state, 7 into two, 6 into three, 1 into four.
PARTITIONS = np.array([p for p in product(range(4), repeat=4) if all(p[i] <= max((-1, *p[:i])) + 1 for i in range(4))])
_SUBSETS = np.array(list(product((0, 1), repeat=4)))[:, ::-1]  # row k holds the members whose bits are set in k


@dataclass(frozen=True)
class SplittingConfig:
    states: Count
    frames_per_state: Count
    max_minutes: Amount
    growth: Amount
    epsilon: Amount
    cross_arcs: bool
    split_passes: Count
    merged_passes: Natural
    prior_frames: Amount
    covariance_floor: Amount


def split(model: Labeller, config: SplittingConfig) -> Labeller:
    """State s becomes 4s to 4s + 3, which are s1 to s4. Two in a row last as long as s did."""
    values, vectors = np.linalg.eigh(model.gaussians.covariances)
    delta = config.epsilon * np.sqrt(values[:, -1:]) * vectors[:, :, -1]
    means = model.gaussians.means[:, None] + np.array([-1, 1, 1, -1])[:, None] * delta[:, None]
    gaussians = FullGaussians(np.concatenate(means), np.repeat(model.gaussians.covariances, 4, axis=0))

    stay = np.clip(2 * np.diag(model.transitions) - 1, 0.3, 0.9)
    exits = model.transitions - np.diag(np.diag(model.transitions))
    exits += np.diag(_REENTRY * exits.sum(axis=1) + 1e-9)
    exits *= ((1 - stay) / exits.sum(axis=1))[:, None]
    forward = np.zeros((4, 4))
    forward[np.ix_([0, 2], [1, 3])] = [[0.7, 0.3], [0.3, 0.7]] if config.cross_arcs else np.eye(2)
    between = np.outer([0, 1, 0, 1], [0.5, 0, 0.5, 0])
    transitions = np.kron(np.diag(stay), np.eye(4)) + np.kron(np.diag(1 - stay), forward) + np.kron(exits, between)
    return Labeller(gaussians, transitions, np.repeat(model.occupancy / 4, 4))


def estimate(stats: Statistics, prior: CovariancePrior) -> Labeller:
    """The M step. Every state keeps a self-loop."""
    moves = np.where(stats.moves >= _MIN_MOVES, stats.moves, 0) + _MIN_MOVES * np.eye(len(stats.moves))
    transitions = moves / moves.sum(axis=1, keepdims=True)
    return Labeller(
        FullGaussians.estimate(stats.moments, prior),
        transitions,
        stats.moments[:, 0] / stats.moments[:, 0].sum(),
    )


def merge_losses(quartet: np.ndarray, prior: CovariancePrior) -> np.ndarray:
    """(15,) the log-likelihood that each of ``PARTITIONS`` loses, from a quartet's (4, expanded dim) moments."""
    likelihood = prior.log_likelihood(_SUBSETS @ quartet)
    groups = (PARTITIONS[:, None, :] == np.arange(4)[:, None]) @ (1 << np.arange(4))  # (15, 4) subsets
    return likelihood[[1, 2, 4, 8]].sum() - likelihood[groups].sum(axis=1)


def knapsack(losses: np.ndarray, extra: int) -> np.ndarray:
    """(quartets,) choices of column in (quartets, 4) ``losses`` that add up to ``extra``, at the least loss."""
    best = np.append(0.0, np.full(extra, np.inf))
    choices = []
    for row in losses:
        options = np.array([np.append(np.full(k, np.inf), best)[: extra + 1] + loss for k, loss in enumerate(row)])
        best = options.min(axis=0)
        choices.append(options.argmin(axis=0))
    chosen = []
    for choice in reversed(choices):
        chosen.append(choice[extra])
        extra -= chosen[-1]
    return np.array(chosen[::-1])


def merge(stats: Statistics, size: int, prior: CovariancePrior) -> Statistics:
    """Merge within quartets, down to ``size`` states."""
    losses = np.array([merge_losses(quartet, prior) for quartet in np.split(stats.moments, len(stats.moments) // 4)])
    by_size = np.where(PARTITIONS.max(axis=1) == np.arange(4)[:, None], losses[:, None, :], np.inf)
    extra = knapsack(by_size.min(axis=2), size - len(losses))
    partitions = PARTITIONS[by_size.argmin(axis=2)[np.arange(len(extra)), extra]]
    members = np.eye(size)[(partitions + (np.cumsum(extra + 1) - extra - 1)[:, None]).ravel()]  # (4N, size)
    return Statistics(members.T @ stats.moments, members.T @ stats.moves @ members, stats.score)


def schedule(sizes: Sequence[int], growth: float) -> list[int]:
    """Numbers of states that pass through ``sizes``, each at most about ``1 + growth`` times the one before."""
    result = [1]
    for size in sorted(sizes):
        rounds = int(np.ceil(np.log(size / result[-1]) / np.log(1 + min(max(growth, 0.01), 2)) - 0.1))
        steps = np.geomspace(result[-1], size, max(rounds, 1) + 1).round().astype(int).tolist()
        result = sorted({*result, *steps})
    return result[1:]


def grow_labellers(
    data: Dataset, sizes: Sequence[int], config: SplittingConfig, runtime: Runtime
) -> Iterator[Labeller]:
    """A labeller of each size in turn. Too little data gets fewer states, so that each has ``frames_per_state``."""
    data = data.at_most(config.max_minutes)
    limit = data.num_frames // config.frames_per_state
    if limit < 2:
        raise AutolexError(f"{data.num_frames} frames are too few: two states need {2 * config.frames_per_state}")
    if limit < max(sizes):
        log.warning("%d frames are enough for %d states, not %d", data.num_frames, limit, max(sizes))
    sizes = [min(max(size, 2), limit) for size in sizes]
    pieces = (x for shard in data.shards for x in np.array_split(shard.features, 1 + shard.offsets[-1] // 10_000))
    moments = np.sum([expand_full(x).sum(axis=0, dtype=np.float64) for x in pieces], axis=0)
    variances = np.maximum(np.diag(from_full_moments(moments)[2]), 1e-4)
    prior = CovariancePrior(variances, config.prior_frames, max(config.covariance_floor, 1e-4))
    model = estimate(Statistics(moments[None], np.ones((1, 1)), 0.0), prior)

    def grown(model: Labeller, size: int) -> Labeller:
        model = split(model, config)
        for _ in range(config.split_passes):
            stats = model.statistics(data, runtime)
            model = estimate(stats, prior)
        model = estimate(merge(stats, size, prior), prior)
        for _ in range(config.merged_passes):
            stats = model.statistics(data, runtime)
            model = estimate(stats, prior)
        arcs = np.count_nonzero(model.transitions)
        log.info("%d states, %d transitions: %.3f a frame", size, arcs, stats.score / data.num_frames)
        return model

    for size in schedule(sizes, config.growth):
        model = runtime.checkpoints.once("states", partial(grown, model, size))
        if size in sizes:
            yield model
