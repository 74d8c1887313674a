import pytest

from autolex.base.errors import AutolexError
from autolex.lang.lexicon import read_lexicon
from autolex.lang.orthography import PLAIN, read_profile
from autolex.lang.pieces import cut_words


@pytest.mark.parametrize(
    "content",
    ["Grapheme\tIPA\nng\tŋ\nngw\tŋʷ\nk'\tkʼ\n^aa\taː\n^\tNULL\na\ta\n", "a aa ng ngw k'", "a, aa, ng,\nngw, k'\n"],
)
def test_a_profile_s_longest_letter_wins_and_its_signs_are_letters(tmp_path, content):
    (tmp_path / "p").write_text(content)
    orthography = PLAIN.overlaid(graphemes=read_profile(tmp_path / "p"))
    assert orthography.spell("ngwaáng-gan-g") == ("ngw", "aá", "ng", "g", "a", "n", "g")
    assert orthography.words("'Ak' ak'") == ["'ak'", "ak'"]
    assert cut_words(["ngang", "ang"], 0, orthography)["ngang"] == ["ng", "a", "ng"]


def test_columns_without_the_heading_are_refused(tmp_path):
    (tmp_path / "p").write_text("ng\tŋ\n")
    with pytest.raises(AutolexError, match="p: has columns"):
        read_profile(tmp_path / "p")


def test_kept_case_parts_words_and_letters():
    orthography = PLAIN.overlaid(keep_case=True)
    assert orthography.words("kAla, kala İ") == ["kAla", "kala", "İ"] and orthography.spell("kAla") == tuple("kAla")


def user_lexicon(tmp_path, content):
    (tmp_path / "words").write_text(content)
    doubts = []
    return read_lexicon(tmp_path / "words", None, doubts), doubts


@pytest.mark.parametrize(
    "content",
    [
        "mo\t12\tm o\nketa\t7\tk e t a\n",
        '"mo"\t"m o"\t"N"\n"keta"\t"k e t a"\t"V"\n',
        "mo;m o;noun\nketa;k e t a;verb\n",
        "mo 12 m o\nketa 7 k e t a\n",
        "mo m o 12\nketa k e t a 7\n",
        "mo\tm o\tnoun\nketa\tk e t a\tverb\n",
        "mo\t1.0\tm o\tnoun\nketa\t1.0\tk e t a\tverb\n",
        "mo m o\nketa k e t a\nmo keta m o k e t a\n",
        "mo m o\nketa k e t a\nmo lu m o l u\n",
    ],
)
def test_a_lexicon_s_other_columns_and_phrases_are_passed_over(tmp_path, content):
    lexicon, doubts = user_lexicon(tmp_path, content)
    assert dict(lexicon.pairs()) == {"mo": tuple("mo"), "keta": tuple("keta")} and len(lexicon.pairs()) == 2 and doubts


@pytest.mark.parametrize("content", ["ma m a 1\nmi m i 3\n", "ma\tm\ta\nmi\tm\ti\n", "ai ai\nmai m ai\naia ai a a\n"])
def test_tones_and_units_that_are_also_words_stay(tmp_path, content):
    lexicon, doubts = user_lexicon(tmp_path, content)
    assert lexicon == read_lexicon(tmp_path / "words") and not doubts


def test_variants_under_another_case_are_pooled_unless_case_is_kept(tmp_path):
    lexicon, _ = user_lexicon(tmp_path, "four f o r\nFour f o\n")
    assert lexicon.covering(["four"], "").entries["four"] == {tuple("for"): 0.5, tuple("fo"): 0.5}
    assert lexicon.covering(["four"], "", keep_case=True).entries["four"] == {tuple("for"): 1}
