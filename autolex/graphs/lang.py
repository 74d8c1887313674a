"""A system as an icefall-style ``lang`` folder. Its ``.pt`` files load with ``k2.Fsa.from_dict``.

Writing them takes torch, but not k2.
"""

import math
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import torch

from autolex.base.errors import AutolexError
from autolex.base.files import write_lines
from autolex.formats.kaldi import symbol_table
from autolex.graphs.epsilon import k2_arcs, remove_epsilons
from autolex.graphs.fsa import EPSILON, FINAL, NO_WORD, Fsa
from autolex.graphs.pauses import PAUSE_SCORE
from autolex.lang.hmm import SILENCE, Hmm
from autolex.lang.lexicon import Lexicon

Entry = tuple[list[int], int, float]  # token ids, word id, score


def write_lang(folder: Path, hmm: Hmm, lexicon: Lexicon, graph: Fsa) -> None:
    """``graph`` is the decoding graph, whose word ids follow the lexicon's order."""
    word_id = {word: index for index, word in enumerate(lexicon.entries, start=1)}
    entries: list[Entry] = [([hmm.unit_id[SILENCE] + 1], EPSILON, PAUSE_SCORE)]
    for word, units in lexicon.pairs():
        tokens = [hmm.unit_id[unit] + 1 for unit in units]
        entries.append((tokens, word_id[word], math.log(lexicon.entries[word][units])))
    backoff = len(hmm.units) + 1  # the token #0
    distinct, highest = _disambiguated(entries, backoff)
    write_lines(folder / "tokens.txt", symbol_table(hmm.units, [f"#{number}" for number in range(highest + 1)]))
    write_lines(folder / "words.txt", symbol_table(word_id, ["#0", "<s>", "</s>"]))
    write_lines(folder / "pdfs.txt", symbol_table(f"{hmm.units[u]}_{pdf}" for pdf, u in enumerate(hmm.pdf_unit)))
    torch.save(_lexicon_fsa(entries), folder / "L.pt")
    torch.save(_lexicon_fsa([*distinct, ([backoff], len(word_id) + 1, 0.0)]), folder / "L_disambig.pt")
    torch.save(_decoding_fsa(graph), folder / "HLG.pt")


def _disambiguated(entries: list[Entry], backoff: int) -> tuple[list[Entry], int]:
    """End each homophone, and each prefix of another pronunciation, with #1, #2, …"""
    uses = Counter(tuple(tokens) for tokens, _, _ in entries)
    prefixes = {tokens[:end] for tokens in uses for end in range(1, len(tokens))}
    given: Counter[tuple[int, ...]] = Counter()
    result = []
    for tokens, word, score in entries:
        key = tuple(tokens)
        if uses[key] > 1 or key in prefixes:
            given[key] += 1
            tokens = [*tokens, backoff + given[key]]
        result.append((tokens, word, score))
    return result, max(given.values(), default=0)


def _lexicon_fsa(entries: list[Entry]) -> dict[str, torch.Tensor]:
    rows = []
    states = 1
    for tokens, word, score in entries:
        path = [0, *range(states, states + len(tokens) - 1), 0]
        states += len(tokens) - 1
        for i, token in enumerate(tokens):
            rows.append((path[i], path[i + 1], token, EPSILON if i else word, 0.0 if i else score))
    table = np.array([*rows, (0, states, FINAL, FINAL, 0.0)])
    arcs, order = k2_arcs(table[:, :3].astype(np.int32), table[:, 4].astype(np.float32))
    return {"arcs": torch.from_numpy(arcs), "aux_labels": torch.from_numpy(table[order, 3].astype(np.int32))}


def _decoding_fsa(graph: Fsa) -> dict[str, torch.Tensor]:
    def summed(values: np.ndarray) -> np.ndarray:
        """Of a value an arc, over the arcs that each epsilon-free arc stands for."""
        return remove_epsilons(replace(graph, scores=values.astype(np.float32))).scores[order]

    free = remove_epsilons(graph)
    arcs, order = k2_arcs(free.arcs, free.scores)
    kept = summed(graph.words != NO_WORD) < 2
    if arcs[~kept, 0].any():  # from the start, it only takes a pause before a first word of one state
        raise AutolexError("one-state units in context would put two words on one arc of HLG")
    words = np.where(arcs[:, 2] == FINAL, FINAL, summed(graph.words + 1)).astype(np.int32)
    arrays = {"arcs": arcs, "aux_labels": words, "lm_scores": summed(graph.lm_scores)}
    return {name: torch.from_numpy(array[kept]) for name, array in arrays.items()}
