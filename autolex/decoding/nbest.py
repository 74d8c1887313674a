"""A lattice's best texts."""

from autolex.formats.transcript import Alternative
from autolex.graphs.lattices.lattice import Lattice
from autolex.lang.pieces import joined
from autolex.lang.unspaced import join_words
from autolex.model.system import Weights


def nbest_list(lattice: Lattice, weights: Weights, count: int, separator: str = " ") -> tuple[Alternative, ...]:
    """The best different texts. Several sequences of word pieces may spell one."""
    scores: dict[str, float] = {}
    for ids, score in lattice.sentences(weights.scales):
        text = join_words(joined(lattice.symbols[id] for id in ids), separator)
        scores.setdefault(text, score / weights.lm_weight)
        if len(scores) == count:
            break
    best = max(scores.values())
    return tuple(Alternative(text, round(score - best, 3)) for text, score in scores.items())
