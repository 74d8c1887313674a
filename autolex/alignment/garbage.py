"""A garbage model: speech that the transcript lacks, or marks as unclear, is taken as part of a pause.

It is an online garbage model (Bourlard, D'hoore and Boite, "Optimizing Recognition and Rejection Performance in
Wordspotting Systems"), so it has no densities of its own. At each frame it scores below the best of all states, by a
share of what random words lose on the same audio. So it beats wrong words, and loses to the right ones. Entering it
costs as much as many frames gain, or it would nibble at each word that fits a little badly.
"""

from typing import NamedTuple

import numpy as np

from autolex.alignment.aligner import Aligner
from autolex.alignment.mismatch import FrameScores
from autolex.features.dataset import Utterance
from autolex.features.vad import true_runs
from autolex.graphs.fsa import NO_WORD, SELF_LOOP, Fsa
from autolex.graphs.paths import Alignment
from autolex.lang.hmm import SILENCE_STATES

_SHARE = 0.5  # of the random words' shortfall
_ENTRY = 20.0  # frames' worth of that share
_SHORTEST = 30  # frames of speech in a stretch of garbage, under which the plain alignment stands


class WithGarbage(NamedTuple):
    alignment: Alignment
    stretches: list[tuple[int, int]]  # the frames that the garbage model has taken


def with_garbage(
    aligner: Aligner, utterance: Utterance, plain: Alignment, scores: FrameScores, chance: float
) -> WithGarbage:
    """``scores`` are of every frame, and ``chance`` is the misfit of random words."""
    shortfall = _SHARE * chance * scores.spread
    entry = _ENTRY * float(shortfall.mean())
    if np.maximum(scores.shortfall(plain) - shortfall, 0).sum() < entry:
        return WithGarbage(plain, [])
    graph, pdfs = aligner.compiler.training_graph(utterance.words).compacted()
    table = np.column_stack([aligner.system.acoustic.scores(utterance.features, pdfs), scores.best - shortfall])
    pauses = np.flatnonzero(pdfs < SILENCE_STATES) + 1
    graph = _with_garbage_loops(graph, pauses, len(pdfs) + 1, entry)
    [path] = aligner.runtime.engine.best_paths([graph], [table.astype(np.float32)], np.inf)
    if path is None:
        return WithGarbage(plain, [])
    found = Alignment.of(graph, path)
    is_garbage = found.pdfs == len(pdfs)
    speech = utterance.speech
    stretches = [(start, end) for start, end in true_runs(is_garbage) if speech[start:end].sum() >= _SHORTEST]
    if not stretches:
        return WithGarbage(plain, [])
    return WithGarbage(Alignment(np.append(pdfs, 0)[found.pdfs], found.marks, found.score), stretches)


def _with_garbage_loops(graph: Fsa, pauses: np.ndarray, garbage: int, entry: float) -> Fsa:
    """Each state that loops on a label in ``pauses`` gets a detour, through a state that loops on ``garbage``."""
    loops = graph.arcs[(graph.marks == SELF_LOOP) & np.isin(graph.labels, pauses)]
    final = graph.num_states - 1
    own = np.column_stack([graph.arcs, graph.scores, graph.lm_scores, graph.words, graph.marks]).astype(np.float64)
    own[own[:, 1] == final, 1] = final + len(loops)
    rows = [
        (source, target, label, score, 0, NO_WORD, SELF_LOOP)
        for new, (state, _, pause) in enumerate(loops.tolist(), start=final)
        for source, target, label, score in (
            (state, new, garbage, -entry),
            (new, new, garbage, 0),
            (new, state, pause, 0),
        )
    ]
    return Fsa.from_table(np.vstack([own, np.reshape(rows, (-1, 7))]), graph.num_states + len(loops))
