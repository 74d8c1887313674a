"""Word-state Viterbi, and pruning by forced alignment."""

from dataclasses import replace

import pytest

from autolex.lexicon import Lexicon
from autolex.pronunciation.prune import most_probable, prune_lexicon
from autolex.pronunciation.word_states import PAUSE, align_labels, split_by_size
from tests.synthetic import LEXICON


def test_the_first_alignment_follows_the_sizes():
    assert split_by_size(8, [1, 1, 1]).tolist() == [PAUSE, 0, 0, 1, 1, 2, 2, PAUSE]
    assert split_by_size(6, [3, 1]).tolist() == [PAUSE, 0, 0, 0, 1, PAUSE]
    assert split_by_size(2, [1, 1]).tolist() == [0, 1]


@pytest.mark.parametrize("first", ["equal", "letters", "times"])
def test_true_phone_labels_mostly_give_the_true_pronunciations(trainer, first):
    labels, times = ({u.id: u.times[tier] for u in trainer.data} for tier in ("phone", "true word"))
    words = align_labels(trainer.data, labels, first, times, trainer.runtime)
    right = [
        [span.label for span in labels[id][start:end] if span.label != "sil"] == LEXICON[word]
        for id, spans in words.items()
        for word, start, end in spans
    ]
    assert sum(right) > 0.65 * len(right) > 100


@pytest.mark.parametrize(("threshold", "kept"), [(0, "a"), (0.4, "a"), (0.5, "ab"), (0.85, "abc"), (1, "abc")])
def test_variants_are_kept_until_their_share_exceeds_the_threshold(threshold, kept):
    assert "".join(most_probable({"c": 2, "a": 5, "b": 3}, threshold)) == kept


def test_variants_that_nobody_says_are_pruned(trainer, monophones):
    wrong = [(word, phones[::-1]) for word, phones in LEXICON.items()] + [("bad", ["b", "u", "d"]), ("unsaid", ["a"])]
    system = replace(monophones, lexicon=Lexicon.from_pairs([*LEXICON.items(), *wrong]))
    pruned = prune_lexicon(system, trainer.data, 0.9, lambda s: trainer.train(s, 1), trainer.runtime)
    assert pruned.lexicon == Lexicon.from_pairs([*LEXICON.items(), ("unsaid", ["a"])])
