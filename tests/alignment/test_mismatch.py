from dataclasses import replace

import pytest

from autolex.alignment.mismatch import mismatched
from autolex.features.dataset import Dataset
from autolex.graphs.runtime import Runtime
from tests import synthetic


@pytest.fixture(scope="module")
def utterances():
    return list(synthetic.dataset(30, seed=2))


def with_other_words(utterance):
    names = list(synthetic.LEXICON)
    return replace(utterance, words=tuple(names[(names.index(word) + 3) % len(names)] for word in utterance.words))


def test_right_transcripts_pass(monophones, utterances):
    assert mismatched(monophones, Dataset(utterances), Runtime()) == {}


def test_each_kind_of_fault_is_listed_with_its_reason(monophones, utterances):
    a, b, c, d, *rest = utterances
    faulty = [
        with_other_words(a),
        replace(b, words=b.words[:1]),
        replace(c, words=c.words * 20),
        replace(d, words=("zoo",)),
    ]
    found = mismatched(monophones, Dataset(faulty + rest), Runtime())
    assert list(found) == [a.id, b.id, c.id, d.id]
    for reason, cause in zip(found.values(), ["not match", "not match", "too short", "zoo"], strict=True):
        assert cause in reason


def test_a_set_of_wrong_transcripts_does_not_pass_as_usual(monophones, utterances):
    assert len(mismatched(monophones, Dataset(map(with_other_words, utterances)), Runtime())) >= 20
