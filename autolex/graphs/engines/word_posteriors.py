"""Pruned forward-backward in a decoding graph, for the probability that a word is put out at a frame.

Unlike the forward-backward of training, it follows epsilon arcs, since a back-off graph is far too large without
them. It works with probabilities, rescaled at each frame, which suits scores that are divided by the LM weight.
"""

from dataclasses import dataclass

import numpy as np

from autolex.compute.kernels import kernel
from autolex.graphs.fsa import EPSILON, FINAL, NO_WORD, Fsa

_NEGLIGIBLE = 1e-5


@dataclass(frozen=True, eq=False)
class WordPosteriors:
    """An arc that puts out ``words[i]`` is taken after ``frames[i]`` frames, with probability ``weights[i]``."""

    frames: np.ndarray
    words: np.ndarray
    weights: np.ndarray


class PosteriorSearch:
    def __init__(self, graph: Fsa, scale: float) -> None:
        """A path weighs ``exp(scale * score)``."""
        self.graph, self.scale = graph, scale
        self.weights = np.exp(scale * graph.scores.astype(np.float64))
        sources, destinations = graph.arcs[graph.labels == EPSILON, :2].T
        depth = np.zeros(graph.num_states, np.int8)  # the most epsilon arcs in a row that lead to a state
        while (late := depth[destinations] <= depth[sources]).any():
            np.maximum.at(depth, destinations[late], depth[sources[late]] + 1)
        self.turn = np.full(graph.num_states, -1, np.int8)  # when a state's epsilon arcs are followed, if it has any
        self.turn[sources] = depth[sources]

    def __call__(self, scores: np.ndarray, beam: float, max_active: int) -> WordPosteriors | None:
        """``None`` if no path within the beam, which is in unscaled scores, reaches the final state."""
        graph = self.graph
        likelihoods = np.exp(np.maximum(np.float32(self.scale) * (scores - scores.max(axis=1, keepdims=True)), -80))
        tables = (graph.arcs, self.weights, graph.offsets, self.turn, likelihoods)
        forward = _forward(*tables, float(np.exp(-self.scale * beam)), max_active)
        frames, arcs, weights, survives = _backward(*tables, graph.words, *forward)
        return WordPosteriors(frames, graph.words[arcs], weights) if survives else None


@kernel
def _forward(
    arcs: np.ndarray,
    weights: np.ndarray,
    offsets: np.ndarray,
    turn: np.ndarray,
    likelihoods: np.ndarray,
    floor: float,
    max_active: int,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The surviving states and their alphas, end to end; where each frame's begin; and each frame's divisor."""
    num_frames, turns = len(likelihoods), turn.max() + 1
    states, alphas = [np.int32(0) for _ in range(0)], [0.0 for _ in range(0)]
    first, divisors = np.zeros(num_frames + 2, np.int64), np.ones(num_frames + 1)
    alpha, active = np.zeros(len(turn)), np.zeros(len(turn), np.int32)
    alpha[0], count = 1.0, 1
    for frame in range(num_frames + 1):
        if count == 0:
            first[frame + 1 :] = len(states)
            break
        values = alpha[active[:count]]
        divisors[frame] = values.max()
        cutoff = floor * divisors[frame]
        if count > max_active:
            cutoff = max(cutoff, np.partition(values, count - max_active)[count - max_active])
        for now in range(turns):
            for token in range(count):  # those that this turn adds have a later one
                state = active[token]
                if turn[state] != now or alpha[state] < cutoff:
                    continue
                for arc in range(offsets[state], offsets[state + 1]):
                    if arcs[arc, 2] > EPSILON:
                        break
                    if arcs[arc, 2] == EPSILON and alpha[state] * weights[arc] > 0:
                        if alpha[arcs[arc, 1]] == 0:
                            active[count], count = arcs[arc, 1], count + 1
                        alpha[arcs[arc, 1]] += alpha[state] * weights[arc]
        for token in range(count):
            state = active[token]
            if alpha[state] >= cutoff:
                states.append(state)
                alphas.append(alpha[state] / divisors[frame])
            alpha[state] = 0
        first[frame + 1], count = len(states), 0
        if frame == num_frames:
            break
        row = likelihoods[frame]
        for token in range(first[frame], first[frame + 1]):
            for arc in range(offsets[states[token]], offsets[states[token] + 1]):
                if arcs[arc, 2] > EPSILON:
                    mass = alphas[token] * weights[arc] * row[arcs[arc, 2] - 1]
                    if mass > 0 and alpha[arcs[arc, 1]] == 0:
                        active[count], count = arcs[arc, 1], count + 1
                    alpha[arcs[arc, 1]] += mass
    return np.array(states), np.array(alphas), first, divisors


@kernel
def _backward(
    arcs: np.ndarray,
    weights: np.ndarray,
    offsets: np.ndarray,
    turn: np.ndarray,
    likelihoods: np.ndarray,
    words: np.ndarray,
    states: np.ndarray,
    alphas: np.ndarray,
    first: np.ndarray,
    divisors: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, bool]:
    """The frames, arcs and posteriors of the arcs with words, and whether any path ends."""
    last, turns, total = len(likelihoods), turn.max() + 1, 0.0
    for token in range(first[last], first[last + 1]):
        for arc in range(offsets[states[token]], offsets[states[token] + 1]):
            if arcs[arc, 2] == FINAL:
                total += alphas[token] * weights[arc]
    frames, taken, posteriors = [0 for _ in range(0)], [np.int64(0) for _ in range(0)], [0.0 for _ in range(0)]
    beta, later = np.zeros(len(turn)), np.zeros(len(turn))
    for frame in range(last if total > 0 else -1, -1, -1):
        for step in range(turns + 1):  # states without epsilon arcs, and then the turns in reverse
            now = turns - step if step else -1
            for token in range(first[frame], first[frame + 1]):
                state = states[token]
                if turn[state] != now:
                    continue
                for arc in range(offsets[state], offsets[state + 1]):
                    label, rest = arcs[arc, 2], 0.0
                    if label == EPSILON:
                        rest = beta[arcs[arc, 1]]
                    elif frame == last:
                        rest = 1 / total if label == FINAL else 0.0
                    elif label > EPSILON and later[arcs[arc, 1]] > 0:
                        rest = likelihoods[frame, label - 1] * later[arcs[arc, 1]] / divisors[frame + 1]
                    beta[state] += weights[arc] * rest
                    if alphas[token] * weights[arc] * rest > _NEGLIGIBLE and words[arc] != NO_WORD:
                        frames.append(frame)
                        taken.append(np.int64(arc))
                        posteriors.append(alphas[token] * weights[arc] * rest)
        if frame < last:
            later[states[first[frame + 1] : first[frame + 2]]] = 0
        beta, later = later, beta
    return np.array(frames), np.array(taken), np.array(posteriors), total > 0
