"""Each arc's score under another acoustic model, which may put the words' boundaries a little earlier or later.

Two networks do not agree on when a word begins, and one forced to the other's times would score mostly that. So
Viterbi runs forward and backward over the lattice, with each node free within a window around its time. With

    alpha(n, t), beta(n, t): the best scores from the start to node n at step t, and from there to the end
    t(n): the step at which their sum is highest

an arc from m to n scores

    max over s, t of alpha(m, s) + viterbi(arc, s, t) + beta(n, t), less alpha(m, t(m)) and beta(n, t(n))

That adds up to the exact score on the best path, and on each that leaves it for one arc. On others it is an estimate,
as in the word-pair approximation: a boundary is taken to depend only on the units that meet there.
"""

import numpy as np

from autolex.compute.kernels import kernel
from autolex.graphs.fsa import NO_WORD
from autolex.graphs.lattices.context import ArcStates


def realigned_scores(states: ArcStates, scores: np.ndarray, stride: int, slack: int, skip_cost: float) -> np.ndarray:
    """(arcs,) from (steps, pdfs) scores. A node may move by ``slack`` steps, and a pause may last no time.

    A word may have more states than there is time for, so any can be left out at ``skip_cost``.
    """
    arcs = states.lattice.arcs
    sources, targets, words = arcs.T
    steps = np.minimum(states.lattice.frames // stride, len(scores))
    steps[-1] = len(scores)
    costs = np.where(words == NO_WORD, 0.0, skip_cost)
    bounds = np.column_stack([states.first_state[:-1], states.first_state[1:]])
    alphas, arriving = _forward(arcs[:, :2].copy(), steps, bounds, states.pdfs, costs, scores, slack)

    order = np.argsort(-sources, kind="stable")  # the same search, with time and the lattice turned round
    turned = (len(steps) - 1 - arcs[order, :2][:, ::-1]).astype(np.int32)
    turned_bounds = len(states.pdfs) - bounds[order, ::-1]
    turned_pdfs = states.pdfs[::-1].copy()
    turned_steps = len(scores) - steps[::-1]
    betas, _ = _forward(turned, turned_steps, turned_bounds, turned_pdfs, costs[order], scores[::-1].copy(), slack)
    betas = betas[::-1, ::-1]

    nodes = np.arange(len(steps))
    best = (alphas + betas).argmax(axis=1)
    return (arriving + betas[targets]).max(axis=1) - alphas[nodes, best][sources] - betas[nodes, best][targets]


@kernel
def _forward(
    arcs: np.ndarray,
    steps: np.ndarray,
    bounds: np.ndarray,
    pdfs: np.ndarray,
    skip_costs: np.ndarray,
    scores: np.ndarray,
    slack: int,
) -> tuple[np.ndarray, np.ndarray]:
    """The best score at each step of a node's window: (nodes, window) by any arc, and (arcs, window) by each."""
    window = 2 * slack + 1
    alphas = np.full((len(steps), window), -np.inf)
    alphas[0, slack] = 0.0
    arriving = np.full((len(arcs), window), -np.inf)
    done = np.empty(len(scores) + 1)  # by step: the best score with which the states so far end there
    for arc, (source, target) in enumerate(arcs):
        first = max(steps[source] - slack, 0)
        last = min(steps[target] + slack, len(scores))
        for step in range(first, last + 1):
            place = step - steps[source] + slack
            done[step] = alphas[source, place] if place < window else -np.inf
        for pdf in pdfs[bounds[arc, 0] : bounds[arc, 1]]:
            inside = -np.inf
            for step in range(first, last + 1):
                before = done[step]
                done[step] = max(inside, before - skip_costs[arc])
                if step < last:
                    inside = max(inside, before) + scores[step, pdf]
        for step in range(max(steps[target] - slack, first), last + 1):
            place = step - steps[target] + slack
            arriving[arc, place] = done[step]
            alphas[target, place] = max(alphas[target, place], done[step])
    return alphas, arriving
