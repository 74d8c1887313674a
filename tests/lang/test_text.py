import pytest

from autolex.lang.text import normalise, spell


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Hello, “World”!", ["hello", "world"]),
        ("l’aide [beep] party's (aside) re-do -- 'x'", ["l'aide", "party's", "re-do", "x"]),
        ("Cafe\u0301 ɔ\u0301 soft\u00adhyphen", ["café", "ɔ\u0301", "softhyphen"]),
        ("हिन्दी। Да", ["हिन्दी", "да"]),
        ("'Ōlelo ma'a ʻa", ["'ōlelo", "ma'a", "ʻa"]),
        ("ta’ b´ak’", ["ta'", "b'ak'"]),
        ("He said, ‘it’s fine.’", ["he", "said", "it's", "fine"]),
        ("ma˥˩ ma3 a꞉ \uf1a1a İki", ["ma˥˩", "ma3", "a꞉", "\uf1a1a", "iki"]),
        ("3.5, 1,000 {a [b] c} (d (e))", ["3.5", "1,000"]),
        ("ไป\u200bมา می\u200cروم", ["ไป", "มา", "می\u200cروم"]),
    ],
)
def test_normalise(text, words):
    assert normalise(text) == words


def test_signs_can_be_letters():
    assert normalise("'A'a' ta:n ?o.", letters="’:?") == ["'a'a'", "ta:n", "?o"]


def test_a_letter_keeps_its_tone_mark():
    assert spell("Bɔ\u0301-a") == ("b", "ɔ\u0301", "a")
