import pytest

from autolex.cli.commands.validate import main
from autolex.corpus import limits
from autolex.corpus.validation import Size, validate
from tests.corpus.forms import noise, write_pair


@pytest.fixture
def corpus(tmp_path):
    for number, text in enumerate(["bɔ\u0301 ab", "ab", "ab", "ab"]):
        write_pair(tmp_path / "train" / f"s{number % 2}" / f"u{number}", text, noise(1.8, 16000), 16000)
    write_pair(tmp_path / "test/t/u", "unseen", noise(1.8, 16000), 16000)
    return tmp_path


def test_the_figures_of_a_sound_corpus(corpus, capsys):
    result = validate(corpus)
    assert result.total == Size(5, 3, pytest.approx(9 / 3600))
    assert [size.utterances for size in result.sets.values()] == [3, 1, 1]
    assert (result.words, result.alphabet) == ({"ab": 4, "bɔ\u0301": 1}, {"b": 5, "a": 4, "ɔ\u0301": 1})
    assert main([str(corpus)]) == 0
    text = capsys.readouterr().out
    assert "50.0% of the vocabulary, 20.0% of what is said" in text and "U+0254 U+0301" in text


@pytest.mark.parametrize(
    ("text", "seconds", "status", "cause"),
    [
        ("[silence]", limits.TRAINING_SECONDS + 1, 1, "too long to train on"),
        ("ab ab ab", 0.03, 1, "too short"),
        (b"\xe9", 1, 1, "--encoding"),
        ("ab", 3, 0, "taken down to that rate"),
    ],
)
def test_the_status_is_1_only_if_training_would_lose_something(corpus, capsys, text, seconds, status, cause):
    write_pair(corpus / "train/s0/odd", text, noise(seconds))
    assert main([str(corpus)]) == status
    assert any("s0/odd." in line and cause in line for line in capsys.readouterr().out.splitlines())


def test_too_few_utterances_and_words_that_a_lexicon_lacks(corpus):
    assert "too few usable utterances" in validate(corpus / "test").problems[0].cause
    (corpus / "words.dict").write_text("other x\n")
    [problem] = validate(corpus, lexicon=corpus / "words.dict").problems
    assert problem.stops and "training words ab" in problem.cause
