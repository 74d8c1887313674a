"""A state lattice from the arcs that a Viterbi search took, by a pass backwards over them.

The score of an arc's source is its alpha. With the best score from a node to the end, its beta, an arc becomes a link
if alpha + arc + beta reaches the floor.
"""

import numpy as np

from autolex.compute.kernels import kernel
from autolex.graphs.engines.packed import PackedGraph
from autolex.graphs.engines.viterbi import TakenArcs

_NONE = -1
_FINAL_NODE = 0
_ROUNDING = 0.01


@kernel
def links_near_best(
    graph: PackedGraph, sources: np.ndarray, scores: np.ndarray, taken: TakenArcs, floor: float, nodes: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The fields of a ``StateLattice``. ``sources`` are by arc id, and ``nodes`` (states,) is all -1 before and after.

    In between it holds each state's node: first at the next frame, and then at this one.
    """
    arcs = graph.arcs
    frames = taken.frames
    floor -= _ROUNDING
    betas = [0.0]  # by node
    states = [len(nodes) - 1]
    nodes[-1] = _FINAL_NODE
    links = [(np.int32(0), np.int32(0), np.int32(0), np.float32(0))][:0]
    found = np.empty(len(arcs), np.int32)
    first_later = 0  # of the next frame's nodes
    for frame in range(len(scores), -1, -1):
        best = frames[frame].best
        first_own = len(betas)

        # Arcs that take this frame, or that end the path. Those of one state are side by side.
        own = taken.arcs[frames[frame].emitting : frames[frame + 1].epsilon]
        for index in found[: _into_nodes(arcs, own, nodes, found)]:
            arc = arcs[own[index].place]
            target = nodes[arc.target]
            acoustic = scores[frame, arc.column] if frame < len(scores) else np.float32(0)
            beta = betas[target] + arc.weight + acoustic
            if best - own[index].behind + beta < floor:
                continue
            if len(betas) == first_own or states[-1] != sources[arc.id]:
                betas.append(beta)
                states.append(sources[arc.id])
            betas[-1] = max(betas[-1], beta)
            links.append((np.int32(len(betas) - 1), target, arc.id, acoustic))
        for node in range(first_later, first_own):
            nodes[states[node]] = _NONE
        for node in range(first_own, len(betas)):
            nodes[states[node]] = node
        first_later = first_own

        # Epsilon arcs, again and again until no beta rises. Only the last round's links stand.
        own = taken.arcs[frames[frame].epsilon : frames[frame].emitting]
        settled = False
        num_links = len(links)
        while not settled:
            settled = True
            del links[num_links:]
            for index in range(len(own) - 1, -1, -1):  # an arc that was taken twice was better the second time
                arc = arcs[own[index].place]
                target = nodes[arc.target]
                if target == _NONE:
                    continue
                beta = betas[target] + arc.weight
                if best - own[index].behind + beta < floor or _has_arc(links, num_links, arc.id):
                    continue
                source = sources[arc.id]
                if nodes[source] == _NONE:
                    nodes[source] = len(betas)
                    betas.append(-np.inf)
                    states.append(source)
                if beta > betas[nodes[source]]:
                    betas[nodes[source]] = beta
                    settled = False
                links.append((nodes[source], target, arc.id, np.float32(0)))
    for node in range(first_later, len(betas)):
        nodes[states[node]] = _NONE
    table = np.empty((len(links), 3), np.int32)
    acoustics = np.empty(len(links), np.float32)
    for i, link in enumerate(links):
        table[i, 0], table[i, 1], table[i, 2], acoustics[i] = link
    return table, acoustics


@kernel
def _into_nodes(arcs: np.ndarray, taken: np.ndarray, nodes: np.ndarray, found: np.ndarray) -> int:
    """Write the indices of the taken arcs whose targets have nodes, and return their number. Few do."""
    count = 0
    for index in range(len(taken)):
        found[count] = index
        count += nodes[arcs[taken[index].place].target] != _NONE
    return count


@kernel
def _has_arc(links: list[tuple[np.int32, np.int32, np.int32, np.float32]], first: int, arc: int) -> bool:
    for index in range(first, len(links)):  # noqa: SIM110, numba has no any() of a generator
        if links[index][2] == arc:
            return True
    return False
