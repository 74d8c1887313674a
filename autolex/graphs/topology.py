"""H and C: from an acceptor of tokens to one of frames, with context, tied states and self-loops.

With context, a unit's states depend on the next unit, so they are laid down one token late, and a
state of the result remembers the two units before it. Silence stands
beyond both ends of an utterance.
"""

import numpy as np

from autolex.compute.kernels import kernel
from autolex.graphs.fsa import EPSILON, FINAL, NEXT_STATE, NO_WORD, SELF_LOOP, Fsa
from autolex.lang.hmm import FIRST, LEFT, NUM_POSITIONS, RIGHT, Hmm

f32 = np.float32
_NONE = -1


def compose_hc(units: Fsa, hmm: Hmm) -> Fsa:
    tying = hmm.tying
    chains, num_states = _chains(
        units.arcs, units.offsets, hmm.first_state, tying.roots, tying.nodes, tying.questions, tying.within_word,
        hmm.context_unit,
    )  # fmt: skip
    return Fsa(*_with_self_loops(chains, num_states, hmm.self_loop, units.scores, units.grammar_scores, units.words))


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
    offsets: np.ndarray,
    first_state: np.ndarray,
    roots: np.ndarray,
    nodes: np.ndarray,
    questions: np.ndarray,
    within_word: bool,
    context_unit: np.ndarray,
) -> tuple[np.ndarray, int]:
    """One arc for each HMM state, and the number of states. Final arcs have no destination yet.

    A row has source, destination, label, mark, and the arc of the unit graph whose scores and word it carries.
    """
    has_context = len(nodes) > 0
    num_tokens = len(first_state) * NUM_POSITIONS
    finished = len(offsets) - 2  # the unit graph's final state
    agenda = [(0, 0, 0, _NONE)]  # new state, state of the unit graph, left unit, token held back
    known = {0: 0}
    prefixes = {-1: -1}  # chains that leave one state with the same densities share their arcs
    num_states = 1
    out = []
    for source, state, left, held in agenda:  # grows as it is read
        prefixes.clear()
        if state == finished:
            out.append(_row(source, _NONE, FINAL, NEXT_STATE, _NONE))
        for arc in range(offsets[state], offsets[state + 1]):
            label = arcs[arc, 2]
            right = context_unit[max(label - 1, 0) // NUM_POSITIONS]
            token = _NONE
            next_left = left
            next_held = held
            if not has_context:
                token = max(label - 1, _NONE)
            elif label != EPSILON:
                token = held
                next_held = max(label - 1, _NONE)
                next_left = context_unit[max(held, 0) // NUM_POSITIONS] if right > 0 else 0
                if within_word and (label - 1) & FIRST:
                    right = next_left = 0
            if label == FINAL and token == _NONE:
                out.append(_row(source, _NONE, FINAL, NEXT_STATE, arc))
                continue
            key = (arcs[arc, 1] * num_tokens + next_left) * num_tokens + next_held + 1
            target = known.setdefault(key, num_states)
            if target == num_states:
                agenda.append((num_states, arcs[arc, 1] + 0, next_left, next_held))
                num_states += 1
            if token == _NONE:
                out.append(_row(source, target, EPSILON, NEXT_STATE, arc))
                continue
            unit = token // NUM_POSITIONS
            position = token % NUM_POSITIONS
            here = source
            mark = token
            carried = arc + 0
            last = first_state[unit + 1] - 1
            for index in range(first_state[unit], last + 1):
                pdf = _pdf(roots[index], nodes, questions, left, right, position)
                if index == last:
                    out.append(_row(here, target, pdf + 1, mark, carried))
                elif not has_context:
                    out.append(_row(here, num_states, pdf + 1, mark, carried))
                    here = num_states
                    carried = _NONE
                    num_states = num_states + 1
                else:
                    shared = prefixes.setdefault((here << 24) + pdf, num_states)
                    if shared == num_states:
                        out.append(_row(here, num_states, pdf + 1, mark, _NONE))
                        num_states += 1
                    here = shared
                mark = NEXT_STATE
    table = np.empty((len(out), 5), np.int32)
    for i, row in enumerate(out):
        table[i, 0], table[i, 1], table[i, 2], table[i, 3], table[i, 4] = row
    return table, num_states


@kernel
def _row(source: int, target: int, label: int, mark: int, carried: int) -> tuple[np.int32, ...]:
    return np.int32(source), np.int32(target), np.int32(label), np.int32(mark), np.int32(carried)


@kernel
def _looping_states(chains: np.ndarray, num_states: int) -> tuple[np.ndarray, np.ndarray]:
    """Where each chain's arc is to end. And for each state, the label that it loops on and the state that it leads to.

    A state entered with several labels gets a new looping state for each, from which an epsilon arc leads to it.
    """
    entered = np.full(num_states, -2, np.int32)  # the one label that enters, or -1 for several
    entered[0] = EPSILON
    for row in chains:
        if row[2] != FINAL:
            entered[row[1]] = row[2] if entered[row[1]] == -2 or entered[row[1]] == row[2] else -1
    loops = np.empty((num_states + len(chains), 2), np.int32)
    loops[:num_states, 0] = entered
    loops[:num_states, 1] = _NONE
    targets = chains[:, 1].copy()
    looping = {-1: -1}
    for i, row in enumerate(chains):
        if row[2] > 0 and entered[row[1]] != row[2]:
            targets[i] = looping.setdefault((np.int64(row[1]) << 24) + row[2], num_states)
            if targets[i] == num_states:
                loops[num_states, 0] = row[2]
                loops[num_states, 1] = row[1]
                num_states += 1
    return targets, loops[:num_states]


@kernel
def _with_self_loops(
    chains: np.ndarray,
    num_states: int,
    self_loop: np.ndarray,
    unit_scores: np.ndarray,
    unit_grammar_scores: np.ndarray,
    unit_words: np.ndarray,
) -> tuple[np.ndarray, ...]:
    """The fields of an ``Fsa``, in which each arc's density has a loop at the arc's end, with the transition scores.

    The arcs are written straight to their sorted places, as a table of them would be most of a large graph's memory.
    """
    targets, loops = _looping_states(chains, num_states)
    final = len(loops)
    places = np.zeros(2 * final + 3, np.int32)  # a state's arcs that take no frame, and then those that take one
    for row in chains:
        places[2 * row[0] + (row[2] > 0) + 1] += 1
    for state in range(final):
        places[2 * state + 1] += loops[state, 1] != _NONE
        places[2 * state + 2] += loops[state, 0] > 0
    for key in range(len(places) - 1):
        places[key + 1] += places[key]
    offsets = places[::2].copy()
    size = places[-1]
    arcs = np.empty((size, 3), np.int32)
    scores = np.zeros(size, f32)
    lm_scores = np.zeros(size, f32)
    grammar_scores = np.zeros(size, f32)
    words = np.full(size, NO_WORD, np.int32)
    marks = np.full(size, NEXT_STATE, np.int32)

    def add(source: int, target: int, label: int) -> int:
        key = 2 * source + (label > 0)
        arc = places[key]
        arcs[arc, 0] = source
        arcs[arc, 1] = target
        arcs[arc, 2] = label
        places[key] += 1
        return arc

    for i, (source, _, label, mark, carried) in enumerate(chains):
        arc = add(source, final if label == FINAL else targets[i], label)
        marks[arc] = mark
        if carried != _NONE:
            lm_scores[arc] = unit_scores[carried]
            grammar_scores[arc] = unit_grammar_scores[carried]
            words[arc] = unit_words[carried]
        scores[arc] = lm_scores[arc] + (np.log1p(-self_loop[label - 1]) if label > 0 else 0.0)
    for state, (label, onward) in enumerate(loops):
        if onward != _NONE:
            add(state, onward, EPSILON)
        if label > 0:
            arc = add(state, state, label)
            scores[arc] = np.log(self_loop[label - 1])
            marks[arc] = SELF_LOOP
    return arcs, scores, lm_scores, words, marks, offsets, grammar_scores
