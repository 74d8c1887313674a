from autolex.lang.g2p import LetterG2p


def test_an_unknown_letter_loses_its_marks_or_becomes_the_commonest():
    assert LetterG2p(("e", "a", "á", "c", "2")).pronounce("Áçé-東²") == ("á", "c", "e", "e", "2")


def test_a_word_of_mostly_unknown_letters_is_not_worth_decoding():
    g2p = LetterG2p(tuple("unkea"))
    assert [g2p.mostly_knows(word) for word in ("nuke", "núx", "<unk>", "東京")] == [True, True, False, False]
