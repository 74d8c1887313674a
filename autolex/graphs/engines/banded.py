"""Forward-backward along a chain of states of any length, in time and memory that grow only with the frames.

Each frame looks at a band of states, which follows the likeliest one. A path starts in one of the first two states,
and may end anywhere. Sums are of probabilities, scaled at each frame, so the inner loops have no logarithm.
"""

from typing import NamedTuple

import numpy as np

from autolex.compute.kernels import vector_kernel

_LEAK = 1e-140  # keeps every state of the band alive, so that a path can pass over states that no frame fits


class Chain(NamedTuple):
    columns: np.ndarray  # (states,) of the likelihoods
    entries: np.ndarray  # (3, states): the probability of entering each from itself, from the last, and the one before


class ChainPosteriors(NamedTuple):
    columns: np.ndarray  # (frames, columns)
    states: np.ndarray  # (frames,) the likeliest
    score: float  # the logarithm of the sum over all paths


def chain_posteriors(chain: Chain, likelihoods: np.ndarray, width: int) -> ChainPosteriors:
    """``likelihoods`` are (frames, columns), above zero."""
    entries = np.pad(chain.entries.astype(float), ((0, 0), (0, 2)))
    alphas, firsts, score = _forward(likelihoods, chain.columns, entries, min(width, len(chain.columns)))
    return ChainPosteriors(*_backward(likelihoods, chain.columns, entries, alphas, firsts), score)


@vector_kernel
def _forward(
    likelihoods: np.ndarray, columns: np.ndarray, entries: np.ndarray, width: int
) -> tuple[np.ndarray, np.ndarray, float]:
    """(frames, width) scaled forward probabilities, (frames,) the first state of each band, and the score."""
    alphas = np.empty((len(likelihoods), width))
    firsts = np.zeros(len(likelihoods), np.int64)
    before = np.zeros(width + 4)  # the last frame's band, with two states more on either side
    score = 0.0
    first = 0
    shift = 0
    for frame in range(len(likelihoods)):
        alpha = alphas[frame]
        row = likelihoods[frame]
        own = columns[first:]
        stay = entries[0, first:]
        step = entries[1, first:]
        skip = entries[2, first:]
        source = before[shift:]
        for j in range(width):
            alpha[j] = source[j + 2] * stay[j] + source[j + 1] * step[j] + source[j] * skip[j]
        if frame == 0:
            alpha[:2] = 0.5
        total = 0.0
        for j in range(width):
            alpha[j] *= row[own[j]]
            total += alpha[j]
        centre = 0.0
        scale = 1 / total
        for j in range(width):
            alpha[j] = before[j + 2] = alpha[j] * scale + _LEAK
            centre += alpha[j] * j
        score += np.log(total)
        firsts[frame] = first
        shift = max(0, min(2, int(centre) - width // 2, len(columns) - width - first))
        first += shift
    return alphas, firsts, score


@vector_kernel
def _backward(
    likelihoods: np.ndarray, columns: np.ndarray, entries: np.ndarray, alphas: np.ndarray, firsts: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    width = alphas.shape[1]
    posteriors = np.zeros(likelihoods.shape)
    states = np.zeros(len(alphas), np.int64)
    beta = np.ones(width)
    after = np.zeros(width + 4)
    for frame in range(len(alphas) - 1, -1, -1):
        alpha = alphas[frame]
        row = likelihoods[frame]
        own = columns[firsts[frame] :]
        total = 0.0
        best = 0.0
        for j in range(width):
            total += alpha[j] * beta[j]
        for j in range(width):
            share = alpha[j] * beta[j]
            if share > 1e-7 * total:
                posteriors[frame, own[j]] += share / total
                if share > best:
                    best = share
                    states[frame] = firsts[frame] + j
        first = firsts[max(frame - 1, 0)]
        after[:] = 0
        target = after[firsts[frame] - first :]
        total = 0.0
        for j in range(width):
            target[j] = beta[j] * row[own[j]]
            total += target[j]
        stay = entries[0, first:]
        step = entries[1, first + 1 :]
        skip = entries[2, first + 2 :]
        scale = 1 / total
        for j in range(width):
            beta[j] = (after[j] * stay[j] + after[j + 1] * step[j] + after[j + 2] * skip[j]) * scale + _LEAK
    return posteriors, states
