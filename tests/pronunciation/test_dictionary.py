"""Word-state Viterbi, and pruning by forced alignment."""

from dataclasses import replace

import numpy as np
import pytest

from autolex.features.dataset import Dataset, Span, Utterance
from autolex.graphs.runtime import Runtime
from autolex.lang.lexicon import Lexicon
from autolex.pronunciation.prune import most_probable, prune_lexicon
from autolex.pronunciation.word_states import PAUSE, align_labels, split_by_size
from tests.synthetic import LEXICON


def test_the_first_alignment_follows_the_sizes():
    assert split_by_size(8, [1, 1, 1]).tolist() == [PAUSE, 0, 0, 1, 1, 2, 2, PAUSE]
    assert split_by_size(6, [3, 1]).tolist() == [PAUSE, 0, 0, 0, 1, PAUSE]
    assert split_by_size(2, [1, 1]).tolist() == [0, 1]


@pytest.mark.parametrize("first", ["equal", "letters", "times"])
def test_words_with_labels_of_their_own_are_recovered_from_any_start(first):
    lexicon, rng = {"a": list("pqrst"), "bbbb": list("u"), "cc": list("vw"), "d": list("xyz")}, np.random.default_rng(0)
    utterances, labels, truth = [], {}, {}
    for id in map(str, range(40)):
        words, names, truth[id] = tuple(rng.permutation(list(lexicon))[:3].tolist()), ["<sil>"], []
        for word in words:
            truth[id].append(Span(word, len(names), len(names) + len(lexicon[word])))
            names += lexicon[word]
        labels[id] = [Span(name, i, i + 1) for i, name in enumerate([*names, "<sil>"])]
        utterances.append(Utterance(id, "", words, np.zeros((1, 1))))
    late = {id: [Span(word, start + 1, end + 1) for word, start, end in spans] for id, spans in truth.items()}
    shifted = {id: (late if int(id) % 3 == 0 else truth)[id] for id in truth}
    assert align_labels(Dataset(utterances), labels, first, shifted, Runtime()) == truth


@pytest.mark.parametrize(("threshold", "kept"), [(0, "a"), (0.4, "a"), (0.5, "ab"), (0.85, "abc"), (1, "abc")])
def test_variants_are_kept_until_their_share_exceeds_the_threshold(threshold, kept):
    assert "".join(most_probable({"c": 2, "a": 5, "b": 3}, threshold)) == kept


def test_variants_that_nobody_says_are_pruned(trainer, monophones):
    wrong = [(word, phones[::-1]) for word, phones in LEXICON.items()] + [("bad", ["b", "u", "d"]), ("unsaid", ["a"])]
    system = replace(monophones, lexicon=Lexicon.from_pairs([*LEXICON.items(), *wrong]))
    pruned = prune_lexicon(system, 0.9, trainer)
    assert pruned.lexicon == Lexicon.from_pairs([*LEXICON.items(), ("unsaid", ["a"])])
