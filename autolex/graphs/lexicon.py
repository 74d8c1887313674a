"""L: from a grammar to an acceptor of tokens.

The pronunciations that leave a grammar state form a prefix tree, with the best score below each node
pushed up to it, so that the decoder sees a word's cost early. Once a word is known, the rest of it is
shared by all arcs into the same state, and by its variants that end alike.
"""

from dataclasses import dataclass

import numpy as np

from autolex.compute.kernels import kernel
from autolex.graphs.fsa import FINAL, NEXT_STATE, NO_WORD, Fsa
from autolex.graphs.pauses import with_pauses
from autolex.lang.hmm import Hmm
from autolex.lang.lexicon import Lexicon
from autolex.lang.ngram import TIE

_USUAL_PAUSE = 0.2  # its chance after a word, where a lexicon needs chances and has none


@dataclass(frozen=True, eq=False)
class LexiconTable:
    """A lexicon as arrays. One more word, after its own, is the pause."""

    word_id: dict[str, int]
    first_variant: np.ndarray  # (words + 1,)
    first_token: np.ndarray  # (variants + 1,)
    tokens: np.ndarray  # the variants end to end
    endings: np.ndarray  # (tokens,) equal where the variants of one word go on alike from that token
    log_probs: np.ndarray  # (variants,)
    rank: np.ndarray  # (variants,) place in the sorted order of token sequences
    pauses: np.ndarray | None  # (words,) the chance of a pause after each

    @classmethod
    def of(cls, lexicon: Lexicon, hmm: Hmm) -> "LexiconTable":
        sequences = [hmm.tokens(units, w[0] != TIE, w[-1] != TIE) for w, units in lexicon.pairs()] + [[0]]
        first_variant = np.cumsum([0, *map(len, lexicon.entries.values()), 1])
        first_token = np.cumsum([0, *map(len, sequences)])
        tokens = np.array([token for sequence in sequences for token in sequence], np.int64)
        return cls(
            {word: index for index, word in enumerate(lexicon.entries)},
            first_variant,
            first_token,
            tokens,
            _endings(first_variant, first_token, tokens),
            np.log([p for variants in lexicon.entries.values() for p in variants.values()] + [1]),
            np.argsort(sorted(range(len(sequences)), key=sequences.__getitem__)),
            _pause_chances(lexicon),
        )

    def compose(self, grammar: Fsa) -> Fsa:
        grammar = with_pauses(grammar, len(self.word_id) + 1, self.pauses)
        table, num_states = _compose(
            grammar.arcs,
            grammar.scores,
            grammar.grammar_scores,
            grammar.offsets,
            self.first_variant,
            self.first_token,
            self.tokens,
            self.endings,
            self.log_probs,
            self.rank,
        )
        return Fsa.from_table(table, num_states)


def _pause_chances(lexicon: Lexicon) -> np.ndarray | None:
    """There is never a pause inside a word."""
    if not lexicon.pauses and not any(word.endswith(TIE) for word in lexicon.entries):
        return None
    usual = float(np.median(list(lexicon.pauses.values()) or _USUAL_PAUSE))
    return np.array([0.0 if word.endswith(TIE) else lexicon.pauses.get(word, usual) for word in lexicon.entries])


@kernel
def _endings(first_variant: np.ndarray, first_token: np.ndarray, tokens: np.ndarray) -> np.ndarray:
    """For each token, the first one from which a variant of its word has the same tokens to its end."""
    endings = np.arange(len(tokens))
    for word in range(len(first_variant) - 1):
        seen = {(-1, -1): -1}
        for variant in range(first_variant[word], first_variant[word + 1]):
            rest = -1
            for index in range(first_token[variant + 1] - 1, first_token[variant] - 1, -1):
                rest = endings[index] = seen.setdefault((tokens[index], rest), index)
    return endings


@kernel
def _common_prefix(tokens: np.ndarray, first_token: np.ndarray, a: int, b: int) -> int:
    """Tokens that two variants can share. The last never is: it tells homophones apart."""
    limit = min(first_token[a + 1] - first_token[a], first_token[b + 1] - first_token[b]) - 1
    length = 0
    while length < limit and tokens[first_token[a] + length] == tokens[first_token[b] + length]:
        length += 1
    return length


@kernel
def _compose(
    arcs: np.ndarray,
    scores: np.ndarray,
    grammar_scores: np.ndarray,
    offsets: np.ndarray,
    first_variant: np.ndarray,
    first_token: np.ndarray,
    tokens: np.ndarray,
    endings: np.ndarray,
    log_probs: np.ndarray,
    rank: np.ndarray,
) -> tuple[np.ndarray, int]:
    num_grammar = len(offsets) - 2  # the final state is numbered at the end
    best = [0.0] * num_grammar  # for each state, the score already paid on reaching it
    out = [(0, 0, 0, 0.0, 0, 0.0)][:0]  # source, target, label, score, word, grammar score
    tails = {-1: -1}
    path = np.zeros(np.diff(first_token).max() + 1, np.int64)
    for state in range(num_grammar):
        leaving = []
        for arc in range(offsets[state], offsets[state + 1]):
            destination = arcs[arc, 1] + 0  # + 0 widens to 64 bits
            label = arcs[arc, 2] + 0
            if label <= 0:
                out.append((state, destination, label, np.float64(scores[arc]), NO_WORD, grammar_scores[arc] + 0.0))
            else:
                for variant in range(first_variant[label - 1], first_variant[label]):
                    leaving.append((rank[variant], variant, arc))
        leaving.sort()
        path[0] = state
        built = 0
        for i, (_, variant, arc) in enumerate(leaving):
            begin = first_token[variant]
            end = first_token[variant + 1]
            score = scores[arc] + log_probs[variant]
            destination = arcs[arc, 1] + 0
            ahead = 0
            if i + 1 < len(leaving):
                ahead = _common_prefix(tokens, first_token, variant, leaving[i + 1][1])
            for depth in range(built, ahead):
                path[depth + 1] = len(best)
                best.append(-np.inf)
                out.append((path[depth], path[depth + 1], tokens[begin + depth] + 1, 0.0, NO_WORD, 0.0))
            shared = max(built, ahead)
            built = ahead
            for depth in range(1, shared + 1):
                best[path[depth]] = max(best[path[depth]], score)
            source = path[shared]
            word = arcs[arc, 2] - 1 if variant + 1 < len(rank) else NO_WORD
            of_grammar = grammar_scores[arc] + 0.0
            for index in range(begin + shared, end):
                key = endings[min(index + 1, end - 1)] * num_grammar + destination
                known = index + 1 == end or key in tails
                if not known:
                    tails[key] = len(best)
                    best.append(0.0)
                target = destination if index + 1 == end else tails[key]
                out.append((source, target, tokens[index] + 1, score, word, of_grammar))
                if known:
                    break
                source = target
                word = NO_WORD
                score = 0.0
                of_grammar = 0.0
    table = np.empty((len(out), 8))
    for i, (source, target, label, score, word, of_grammar) in enumerate(out):
        table[i, 0] = source
        table[i, 1] = len(best) if label == FINAL else target
        table[i, 2] = label
        table[i, 3] = table[i, 4] = score + (0.0 if label == FINAL else best[target]) - best[source]
        table[i, 5] = word
        table[i, 6] = NEXT_STATE
        table[i, 7] = of_grammar
    return table, len(best) + 1
