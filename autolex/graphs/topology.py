"""H and C: from an acceptor of tokens to one of frames, with context, tied states and self-loops.

With context, a unit's states depend on the next unit, so they are laid down one token late, and a
state of the result remembers the two units before it. Silence stands
beyond both ends of an utterance.
"""

import numpy as np

from autolex.compute.kernels import kernel
from autolex.graphs.fsa import EPSILON, FINAL, NEXT_STATE, NO_WORD, SELF_LOOP, Fsa
from autolex.lang.hmm import FIRST, LEFT, NUM_POSITIONS, RIGHT, Hmm

_NONE = -1


def compose_hc(units: Fsa, hmm: Hmm) -> Fsa:
    tying = hmm.tying
    chains, num_states = _chains(
        units.arcs, units.scores, units.words, units.offsets, hmm.first_state, tying.roots, tying.nodes,
        tying.questions, tying.within_word, hmm.context_unit,
    )  # fmt: skip
    return Fsa.from_table(*_with_self_loops(chains, num_states, hmm.self_loop))


@kernel
def _pdf(root: int, nodes: np.ndarray, questions: np.ndarray, left: int, right: int, position: int) -> int:
    reference = root + 0
    while reference >= 0:
        slot = nodes[reference, 0]
        value = left if slot == LEFT else right if slot == RIGHT else position
        reference = nodes[reference, 2 if questions[nodes[reference, 1], value] else 3]
    return ~reference


@kernel
def _chains(
    arcs: np.ndarray,
    scores: np.ndarray,
    words: np.ndarray,
    offsets: np.ndarray,
    first_state: np.ndarray,
    roots: np.ndarray,
    nodes: np.ndarray,
    questions: np.ndarray,
    within_word: bool,
    context_unit: np.ndarray,
) -> tuple[np.ndarray, int]:
    """One arc for each HMM state, as rows for ``Fsa.from_table``. Final arcs have no destination yet."""
    has_context = len(nodes) > 0
    num_tokens = len(first_state) * NUM_POSITIONS
    finished = len(offsets) - 2  # the unit graph's final state
    agenda = [(0, 0, 0, _NONE)]  # new state, state of the unit graph, left unit, token held back
    known = {0: 0}
    prefixes = {-1: -1}  # chains that leave one state with the same densities share their arcs
    num_states = 1
    out = []
    for source, state, left, held in agenda:  # grows as it is read
        if state == finished:
            out.append((source, _NONE, FINAL, 0.0, NO_WORD, NEXT_STATE))
        for arc in range(offsets[state], offsets[state + 1]):
            label, score, word = arcs[arc, 2], np.float64(scores[arc]), words[arc] + 0
            right = context_unit[max(label - 1, 0) // NUM_POSITIONS]
            token, next_left, next_held = _NONE, left, held
            if not has_context:
                token = max(label - 1, _NONE)
            elif label != EPSILON:
                token, next_held = held, max(label - 1, _NONE)
                next_left = context_unit[max(held, 0) // NUM_POSITIONS] if right > 0 else 0
                if within_word and (label - 1) & FIRST:
                    right = next_left = 0
            if label == FINAL and token == _NONE:
                out.append((source, _NONE, FINAL, score, NO_WORD, NEXT_STATE))
                continue
            key = (arcs[arc, 1] * num_tokens + next_left) * num_tokens + next_held + 1
            if key not in known:
                known[key] = num_states
                agenda.append((num_states, arcs[arc, 1] + 0, next_left, next_held))
                num_states += 1
            if token == _NONE:
                out.append((source, known[key], EPSILON, score, word, NEXT_STATE))
                continue
            unit, position = token // NUM_POSITIONS, token % NUM_POSITIONS
            here, mark, last = source, token, first_state[unit + 1] - 1
            for index in range(first_state[unit], last + 1):
                pdf = _pdf(roots[index], nodes, questions, left, right, position)
                if index == last:
                    out.append((here, known[key], pdf + 1, score, word, mark))
                elif not has_context:
                    out.append((here, num_states, pdf + 1, score, word, mark))
                    here, score, word, num_states = num_states, np.float64(0), NO_WORD, num_states + 1
                else:
                    prefix = (here << 24) + pdf
                    if prefix not in prefixes:
                        prefixes[prefix] = num_states
                        out.append((here, num_states, pdf + 1, 0.0, NO_WORD, mark))
                        num_states += 1
                    here = prefixes[prefix]
                mark = NEXT_STATE
    table = np.empty((len(out), 7))
    for i, row in enumerate(out):
        table[i, 0], table[i, 1], table[i, 2], table[i, 3], table[i, 5], table[i, 6] = row
        table[i, 4] = row[3]
    return table, num_states


@kernel
def _with_self_loops(chains: np.ndarray, num_states: int, self_loop: np.ndarray) -> tuple[np.ndarray, int]:
    """Give each arc's density a loop at the arc's end, and add the transition scores.

    A state entered with several labels gets a looping state for each, and an epsilon arc from it.
    """
    entered = np.full(num_states, -2)  # the one label that enters, or -1 for several
    entered[0] = EPSILON
    for row in chains:
        if row[2] != FINAL:
            state, label = int(row[1]), int(row[2])
            entered[state] = label if entered[state] in (-2, label) else -1
    table = np.zeros((3 * len(chains), 7))
    table[:, 5], table[:, 6] = NO_WORD, NEXT_STATE
    size = len(chains)
    looping = {-1: -1}
    for i in range(len(chains)):
        for column in range(7):
            table[i, column] = chains[i, column]
        state, label = int(chains[i, 1]), int(chains[i, 2])
        if label <= 0:
            continue
        key = (state << 24) + label
        if key not in looping:
            here = state
            if entered[state] != label:
                here, num_states = num_states, num_states + 1
                table[size, 0], table[size, 1] = here, state
                size += 1
            table[size, 0], table[size, 1], table[size, 2] = here, here, label
            table[size, 3], table[size, 6] = np.log(self_loop[label - 1]), SELF_LOOP
            size += 1
            looping[key] = here
        table[i, 1] = looping[key]
        table[i, 3] += np.log1p(-self_loop[label - 1])
    for i in range(len(chains)):
        if table[i, 2] == FINAL:
            table[i, 1] = num_states
    return table[:size], num_states + 1
