"""Aligning words as NIST's sclite does: with its costs, and its choice between equal alignments.

Those costs now and then prefer one more error to a run of substitutions, so ``wer.score`` may count slightly fewer.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from autolex.scoring.wer import Score

Pairs = Sequence[tuple[str, str]]  # the word said and the word heard, with an empty string for one that is missing
_GAP = 3  # the cost of an insertion or a deletion
_SUBSTITUTION = 4
_BOTH, _INSERTED, _DELETED = range(3)


def aligned_words(reference: Sequence[str], hypothesis: Sequence[str]) -> list[tuple[str, str]]:
    moves = _best_moves(reference, np.array(list(hypothesis), object))
    pairs = []
    row = len(reference)
    column = len(hypothesis)
    while row or column:
        move = int(moves[row, column])
        row -= move != _INSERTED
        column -= move != _DELETED
        pairs.append(("" if move == _INSERTED else reference[row], "" if move == _DELETED else hypothesis[column]))
    return pairs[::-1]


def _best_moves(reference: Sequence[str], hypothesis: np.ndarray) -> np.ndarray:
    """(said + 1, heard + 1) the last move of the best alignment of so many words."""
    moves = np.full((len(reference) + 1, len(hypothesis) + 1), _DELETED, np.int8)
    moves[0] = _INSERTED
    costs = ramp = _GAP * np.arange(len(hypothesis) + 1)
    for row, said in enumerate(reference, start=1):
        both = costs[:-1] + _SUBSTITUTION * (hypothesis != said)
        without_insertion = np.minimum(costs + _GAP, np.append(costs[0] + _GAP, both))
        costs = np.minimum.accumulate(without_insertion - ramp) + ramp
        moves[row, 1:] = np.select([costs[1:] == both, costs[1:] == costs[:-1] + _GAP], [_BOTH, _INSERTED], _DELETED)
    return moves


def score_of_alignments(alignments: Iterable[Pairs]) -> Score:
    rows = []
    for pairs in alignments:
        insertions = sum(not said for said, _ in pairs)
        deletions = sum(not heard for _, heard in pairs)
        substitutions = sum(said != heard for said, heard in pairs) - insertions - deletions
        rows.append((len(pairs) - insertions, insertions, deletions, substitutions))
    return Score(np.array(rows, np.int64).reshape(-1, 4))
