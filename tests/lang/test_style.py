import pytest

from autolex.lang.orthography import PLAIN, Orthography
from autolex.lang.style import Style, learn_style, read_style, write_style

WORDS = ["we", "saw", "ana", "in", "kuching"]


@pytest.mark.parametrize(
    ("lines", "typed"),
    [
        (["Then we saw Ana. In Kuching!", "We met Ana in Kuching.", "“Saw it.” [laughs]"], "We saw Ana in Kuching."),
        (["we saw Ana", "Ana is in kuching", "in Kuching", "to kuching."], "we saw Ana in kuching"),
        (["WE SAW", "IN"], "WE SAW ANA IN KUCHING"),
        (["Ana saw", "We saw"], "We saw ana in kuching"),
        (["हम आए।", "वे गए।"], "we saw ana in kuching।"),
        ([], "we saw ana in kuching"),
    ],
)
def test_a_draft_gets_what_most_lines_and_most_uses_of_a_word_have(lines, typed, tmp_path):
    write_style(learn_style(lines, WORDS, PLAIN), tmp_path)
    assert " ".join(read_style(tmp_path).typed(WORDS)) == typed


def test_capitals_and_signs_that_are_letters_are_left_alone():
    assert learn_style(["Ta kAla?", "Ta?"], ["kAla?"], Orthography("?", keep_case=True)) == Style()


def test_a_sentence_s_capital_goes_to_its_first_letter_unless_the_word_has_its_own():
    style = Style(capital=True, forms={"iphone": "iPhone"})
    assert (style.typed(["'ōlelo"]), style.typed(["iphone"])) == (("'Ōlelo",), ("iPhone",))
