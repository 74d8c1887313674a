from autolex.lang.g2p import Spelling


def test_an_unknown_letter_loses_its_marks_or_becomes_the_commonest():
    assert Spelling(("e", "a", "á", "c", "2")).spelled("Áçé-東²") == ("á", "c", "e", "e", "2")


def test_a_word_of_mostly_unknown_letters_is_not_worth_decoding():
    spelling = Spelling(tuple("unkea"))
    assert [spelling.mostly_knows(word) for word in ("nuke", "núx", "<unk>", "東京")] == [True, True, False, False]
