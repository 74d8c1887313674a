"""Forward-backward over an epsilon-free graph, in logarithms, with a beam on the forward pass."""

import math

import numpy as np

from autolex.compute.kernels import kernel
from autolex.graphs.engines.base import MIN_POSTERIOR
from autolex.graphs.fsa import FINAL

_NEGLIGIBLE = 25.0  # a term this far below a sum does not change it


@kernel
def _log_add(a: float, b: float) -> float:
    high = max(a, b)
    low = min(a, b)
    return high + math.log1p(math.exp(low - high)) if low > high - _NEGLIGIBLE else high


@kernel
def forward_backward(
    arcs: np.ndarray, weights: np.ndarray, offsets: np.ndarray, scores: np.ndarray, beam: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray, float]:
    """Frames, arcs and their posteriors, and the total score, which is -inf if there is no path."""
    num_states = len(offsets) - 1
    num_frames = len(scores)
    states = [0]  # the survivors of each frame, end to end
    alphas = [0.0]
    first = np.zeros(num_frames + 2, np.int64)
    first[1] = 1
    incoming = np.full(num_states, -np.inf)
    touched = np.empty(num_states, np.int64)
    for frame in range(num_frames):
        count = 0
        best = -np.inf
        for index in range(first[frame], first[frame + 1]):
            for arc in range(offsets[states[index]], offsets[states[index] + 1]):
                if arcs[arc, 2] == FINAL:
                    continue
                value = alphas[index] + weights[arc] + scores[frame, arcs[arc, 2] - 1]
                target = arcs[arc, 1]
                if incoming[target] == -np.inf and value > -np.inf:
                    touched[count] = target
                    count += 1
                incoming[target] = _log_add(incoming[target], value)
                best = max(best, incoming[target])
        for state in touched[:count]:
            if incoming[state] >= best - beam or frame + 1 == num_frames:
                states.append(state)
                alphas.append(incoming[state])
            incoming[state] = -np.inf
        first[frame + 2] = len(states)

    betas = incoming
    earlier = incoming.copy()
    total = -np.inf
    for index in range(first[num_frames], first[num_frames + 1]):
        state = states[index]
        for arc in range(offsets[state], offsets[state + 1]):
            if arcs[arc, 2] == FINAL:
                betas[state] = _log_add(betas[state], np.float64(weights[arc]))
        total = _log_add(total, alphas[index] + betas[state])

    out_frames = [0][:0]
    out_arcs = [0][:0]
    out_weights = [0.0][:0]
    for frame in range(num_frames - 1 if total > -np.inf else -1, -1, -1):
        for index in range(first[frame], first[frame + 1]):
            state = states[index]
            for arc in range(offsets[state], offsets[state + 1]):
                if betas[arcs[arc, 1]] == -np.inf:
                    continue
                value = betas[arcs[arc, 1]] + weights[arc] + scores[frame, arcs[arc, 2] - 1]
                log_posterior = alphas[index] + value - total
                if log_posterior > -_NEGLIGIBLE:
                    earlier[state] = _log_add(earlier[state], value)
                if log_posterior >= math.log(MIN_POSTERIOR):
                    out_frames.append(frame)
                    out_arcs.append(arc)
                    out_weights.append(math.exp(log_posterior))
        for index in range(first[frame + 1], first[frame + 2]):
            betas[states[index]] = -np.inf
        betas, earlier = earlier, betas
    return np.array(out_frames), np.array(out_arcs), np.array(out_weights), total
