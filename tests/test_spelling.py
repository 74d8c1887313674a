import pytest

from autolex.spelling import Spelling


def test_an_unknown_letter_loses_its_marks_or_becomes_the_commonest():
    assert Spelling(("e", "a", "á", "c", "2")).spelled("Áçé-東²") == ("á", "c", "e", "e", "2")


def test_the_most_exact_context_decides_whether_a_letter_is_silent():
    spelling = Spelling(tuple("eatb"), {"<any> e <edge>": 0.75, "b e <edge>": 0.0, "<any> e <any>": 0.01})
    assert spelling.pronounce("ate") == pytest.approx({tuple("ate"): 0.25, tuple("at"): 0.75})
    assert [list(spelling.pronounce(word)) for word in ("be", "eat", "ate⁀", "e")] == [
        [tuple(letters)] for letters in ("be", "eat", "ate", "e")
    ]
