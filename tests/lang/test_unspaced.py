import json

import pytest

from autolex.base.errors import AutolexError
from autolex.lang.orthography import PLAIN, Orthography, read_orthography, write_orthography

TOKENS = Orthography(find_tokens=True, separator="")


@pytest.mark.parametrize(
    ("text", "tokens"),
    [
        ("今天下雨；菲利普·温说：“好！”", "今 天 下 雨 菲 利 普 温 说 好"),
        ("我用iPhone Pro花了3.5元", "我 用 iphone pro 花 了 3.5 元"),
        ("他说‘好’了—二〇年-前", "他 说 好 了 二 〇 年 前"),
        ("葛\U000e0100城𠮷ＡＢ", "葛\U000e0100 城 𠮷 ａｂ"),
        ("人々はきょうTVでコーヒーを買った。", "人 々 は きょ う tv で コー ヒー を 買 っ た"),
        ("ไปโรงเรียน น้ำอาจารย์", "ไป โร ง เรี ย น น้ำ อา จา รย์"),
        ("ໄປທຸກມື້", "ໄປ ທຸ ກ ມື້"),
        ("ខ្ញុំភាសាខ្មែរ។", "ខ្ញុំ ភា សា ខ្មែ រ"),
        ("မြန်မာစကားပြောတတ်ပါတယ်။", "မြန် မာ စ ကား ပြော တတ် ပါ တယ်"),
        ("བཀྲ་ཤིས་བདེ་ལེགས།", "བཀྲ ཤིས བདེ ལེགས"),
        ("ꆈꌠꉙ", "ꆈ ꌠ ꉙ"),
        ("한국어 हिन्दी l'eau re-do", "한국어 हिन्दी l'eau re-do"),
    ],
)
def test_tokens_are_found_and_come_back_from_their_text(text, tokens):
    assert TOKENS.words(text) == TOKENS.read(text).words == tokens.split()
    assert TOKENS.words(TOKENS.text(tokens.split())) == TOKENS.words(tokens) == tokens.split()


@pytest.mark.parametrize("text", ["我用iphone 15打电话", "ไปโรงเรียน", "བཀྲ་ཤིས་བདེ་ལེགས", "one two"])
def test_blanks_are_written_only_between_words_that_need_them(text):
    assert TOKENS.text(TOKENS.words(text)) == text


def test_punctuation_without_blanks_raises_no_doubt():
    assert TOKENS.read("祖父金清；父亲：菲利普·温！好").doubts == []
    assert "part a word in two" in TOKENS.read("ta:na 是一个词").doubts[0]


def test_the_choice_is_stored_and_an_older_file_means_words(tmp_path):
    write_orthography(TOKENS.overlaid(":"), tmp_path)
    assert read_orthography(tmp_path).words("今天 ta:n") == ["今", "天", "ta:n"]
    write_orthography(PLAIN.overlaid(":"), tmp_path)
    fields = json.loads((tmp_path / "orthography.json").read_text())
    assert fields == {"signs": ":", "keep_case": False, "multigraphs": []}
    older = read_orthography(tmp_path)
    assert older.text(older.words("今天 下雨")) == "今天 下雨"
    (tmp_path / "orthography.json").write_text(json.dumps({**fields, "separator": 3}))
    with pytest.raises(AutolexError, match="orthography.json: is damaged"):
        read_orthography(tmp_path)
