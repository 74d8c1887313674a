import pytest

from autolex.corpus.text import normalise, spell


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Hello, “World”!", ["hello", "world"]),
        ("l’aide [beep] party's (aside) re-do -- 'x'", ["l'aide", "party's", "re-do", "x"]),
        ("Cafe\u0301 ɔ\u0301 soft\u00adhyphen", ["café", "ɔ\u0301", "softhyphen"]),
        ("हिन्दी। Да", ["हिन्दी", "да"]),
    ],
)
def test_normalise(text, words):
    assert normalise(text) == words


def test_a_letter_keeps_its_tone_mark():
    assert spell("Bɔ\u0301-a") == ("b", "ɔ\u0301", "a")
