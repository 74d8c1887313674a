"""A state lattice from the tokens of a Viterbi search, by a pass backwards over them.

A token's score is its alpha. With the best score from a node to the end, its beta, an arc becomes a link if
alpha + arc + beta reaches the floor.
"""

import numpy as np

from autolex.compute.kernels import kernel
from autolex.graphs.fsa import EPSILON, FINAL

_NONE = -1
_FINAL_NODE = 0
_ROUNDING = 0.01


@kernel
def links_near_best(
    arcs: np.ndarray,
    weights: np.ndarray,
    offsets: np.ndarray,
    scores: np.ndarray,
    kept: tuple[np.ndarray, np.ndarray, np.ndarray],
    ticks: int,
    floor: float,
    nodes: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The fields of a ``StateLattice``. ``nodes`` (states,) is all -1 before and after.

    In between it holds each state's node: first at the next frame, and then at this one.
    """
    tokens, first_token, bests = kept
    floor -= _ROUNDING
    betas = [0.0]  # by node
    states = [_NONE]
    links = [(np.int32(0), np.int32(0), np.int32(0), np.float32(0))][:0]
    silent = np.empty(np.diff(first_token).max(), np.int64)  # this frame's tokens that have epsilon arcs
    first_later = 1  # of the next frame's nodes
    for frame in range(len(scores), -1, -1):
        first_own = len(betas)
        num_silent = 0
        at_end = frame == len(scores)

        # Arcs that take this frame, or that end the path.
        for token in range(first_token[frame], first_token[frame + 1]):
            state = tokens[token, 0]
            node = _NONE
            has_epsilon = False
            for arc in range(offsets[state], offsets[state + 1]):
                label = arcs[arc, 2]
                if label == EPSILON:
                    has_epsilon = True
                    continue
                target = nodes[arcs[arc, 1]] if label != FINAL else _FINAL_NODE if at_end else _NONE
                if target == _NONE:
                    continue
                acoustic = scores[frame, label - 1] if label != FINAL else np.float32(0)
                beta = betas[target] + weights[arc] + acoustic
                if bests[frame] - tokens[token, 1] / ticks + beta < floor:
                    continue
                if node == _NONE:
                    node = len(betas)
                    betas.append(beta)
                    states.append(state)
                betas[node] = max(betas[node], beta)
                links.append((np.int32(node), np.int32(target), np.int32(arc), np.float32(acoustic)))
            silent[num_silent] = token
            num_silent += has_epsilon
        for node in range(first_later, first_own):
            nodes[states[node]] = _NONE
        for node in range(first_own, len(betas)):
            nodes[states[node]] = node
        first_later = first_own

        # Epsilon arcs, again and again until no beta rises. Only the last round's links stand.
        settled = False
        num_links = len(links)
        while not settled:
            settled = True
            del links[num_links:]
            for token in silent[:num_silent][::-1]:
                state = tokens[token, 0]
                for arc in range(offsets[state], offsets[state + 1]):
                    if arcs[arc, 2] > EPSILON:
                        break
                    target = nodes[arcs[arc, 1]]
                    if arcs[arc, 2] == FINAL or target == _NONE:
                        continue
                    beta = betas[target] + weights[arc]
                    if bests[frame] - tokens[token, 1] / ticks + beta < floor:
                        continue
                    if nodes[state] == _NONE:
                        nodes[state] = len(betas)
                        betas.append(-np.inf)
                        states.append(state)
                    if beta > betas[nodes[state]]:
                        betas[nodes[state]] = beta
                        settled = False
                    links.append((np.int32(nodes[state]), np.int32(target), np.int32(arc), np.float32(0)))
    for node in range(first_later, len(betas)):
        nodes[states[node]] = _NONE
    table = np.empty((len(links), 3), np.int32)
    acoustics = np.empty(len(links), np.float32)
    for i, link in enumerate(links):
        table[i, 0], table[i, 1], table[i, 2], acoustics[i] = link
    return table, acoustics
