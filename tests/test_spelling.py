from autolex.spelling import Spelling


def test_an_unknown_letter_loses_its_marks_or_becomes_the_commonest():
    assert Spelling(("e", "a", "á", "c", "2")).spelled("Áçé-東²") == ("á", "c", "e", "e", "2")
