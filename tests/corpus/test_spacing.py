"""What a word is, in a script that needs no blanks."""

import pytest

from autolex.corpus import limits
from autolex.corpus.language_files import Speller, read_extra_text
from autolex.corpus.reader import read_corpus, survey_corpus
from autolex.corpus.validation import validate
from autolex.lang.orthography import PLAIN, Orthography
from tests.corpus.forms import write_pair


def corpus_of(folder, text, test="今天"):
    for number in range(3):
        write_pair(folder / "train" / f"u{number}", text)
    write_pair(folder / "test" / "u", test)
    return folder


def words_of(corpus):
    return list(corpus.segments["train"][0].words)


@pytest.mark.parametrize(
    ("typed", "words", "written"),
    [
        ("今天下雨，我不去。", "今 天 下 雨 我 不 去", "今天下雨我不去"),
        ("今天下雨\n我不去 OK", "今 天 下 雨 我 不 去 ok", "今天下雨我不去ok"),
        ("今 天 下 雨", "今 天 下 雨", "今 天 下 雨"),
        ("今天 下雨 我 不 去", "今天 下雨 我 不 去", "今天 下雨 我 不 去"),
        ("ไปโรงเรียน ทุกวัน", "ไป โร ง เรี ย น ทุ ก วั น", "ไปโรงเรียนทุกวัน"),
        ("ผม ไป โรงเรียน ทุก วัน", "ผม ไป โรงเรียน ทุก วัน", "ผม ไป โรงเรียน ทุก วัน"),
        ("ผม\u200bไป\u200bทุก\u200bวัน", "ผม ไป ทุก วัน", "ผม\u200bไป\u200bทุก\u200bวัน"),
        ("བཀྲ་ཤིས་བདེ་ལེགས།", "བཀྲ ཤིས བདེ ལེགས", "བཀྲ་ཤིས་བདེ་ལེགས"),
    ],
)
def test_the_training_transcripts_decide(tmp_path, typed, words, written):
    corpus = read_corpus(corpus_of(tmp_path, typed, test="今天下雨" * 40))
    assert words_of(corpus) == words.split()
    assert corpus.orthography.text(words_of(corpus)) == written
    assert not [problem for problem in corpus.problems if "train" in problem.file.parts[-2:]]


def test_other_scripts_store_no_choice(tmp_path):
    assert read_corpus(corpus_of(tmp_path, "déjà vu")).orthography == PLAIN


@pytest.mark.parametrize(
    ("typed", "entries"),
    [("今天下雨", "今 天 下 雨"), ("今天 下雨", "今天 下雨"), ("今天 下雨", "今 天 下 雨"), ("下雨", "下雨")],
)
def test_an_expert_s_lexicon_may_have_characters_or_words(tmp_path, typed, entries):
    (tmp_path / "expert.dict").write_text("".join(f"{entry} a b\n" for entry in entries.split()))
    result = validate(corpus_of(tmp_path / "corpus", typed), lexicon=tmp_path / "expert.dict")
    assert result.ok and set(result.words) == set(entries.split())


def test_a_model_keeps_its_words_and_writes_the_blanks_of_the_new_text(tmp_path):
    corpus_of(tmp_path, "今天下雨我们都不去")
    older = read_corpus(tmp_path, stored=PLAIN)
    assert words_of(older) == ["今天下雨我们都不去"] and "each of these is one word" in older.problems[0].cause
    spaced = read_corpus(tmp_path, stored=Orthography(find_tokens=True))
    assert len(words_of(spaced)) == 9 and spaced.orthography.text(words_of(spaced)) == "今天下雨我们都不去"


def test_extra_text_is_read_like_the_transcripts(tmp_path):
    (tmp_path / "extra").write_text("今天下雨今天下雨。\n")
    tokens = Speller(list("今天下雨"), Orthography(find_tokens=True, separator=""))
    assert read_extra_text(tmp_path / "extra", None, tokens) == ([tuple("今天下雨今天下雨")], [])
    _, [doubt] = read_extra_text(tmp_path / "extra", None, Speller(["今天", "下雨"], PLAIN))
    assert "whole clauses are words" in doubt


def test_the_limits_count_tokens(tmp_path):
    write_pair(tmp_path / "long", "雨" * (limits.TRANSCRIPT_WORDS + 1))
    write_pair(tmp_path / "too_long", "雨" * (limits.TRANSCRIPT_TOKENS + 1))
    corpus = survey_corpus(tmp_path)
    assert len(words_of(corpus)) == limits.TRANSCRIPT_WORDS + 1
    [problem] = corpus.problems
    assert problem.file.name == "too_long.txt" and "300,000 signs" in problem.cause
