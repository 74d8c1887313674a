import numpy as np
import pytest

from autolex.features.dataset import Dataset, Utterance
from autolex.scoring.failure import failure, shuffled
from autolex.scoring.wer import character_score

WORDS = ["alpha", "bravo", "charlie", "delta", "echo", "foxtrot", "golf", "hotel"]


def sentences(seed, count=60, most=9, words=WORDS):
    rng = np.random.default_rng(seed)
    return {str(i): [str(word) for word in rng.choice(words, rng.integers(1, most + 1))] for i in range(count)}


def training(frames=lambda words: 8 * len("".join(words)), count=400, words=WORDS):
    texts = sentences(9, count, words=words).items()
    return Dataset(Utterance(id, "one", tuple(text), np.zeros((frames(text), 1))) for id, text in texts)


@pytest.mark.parametrize("most", [1, 9])
@pytest.mark.parametrize("hypotheses", [lambda most: sentences(1, most=most), lambda _: {}], ids=["random", "empty"])
def test_hypotheses_that_have_nothing_to_do_with_the_speech_are_a_failure(most, hypotheses):
    assert "Likely cause: the transcripts belong" in failure(sentences(0, most=most), hypotheses(most), training())


def test_every_word_may_be_wrong_if_it_sounds_right():
    references = sentences(0)
    near = {id: [word[:-2] + "xx" for word in words] for id, words in references.items()}
    assert failure(references, near, training()) is None


def test_a_model_that_knows_the_frequent_words_has_not_failed_among_long_new_ones():
    references = {id: [*words, "q" * 150] for id, words in sentences(0).items()}
    heard = {id: [word for n, word in enumerate(words[:-1]) if n % 3 < 2] for id, words in references.items()}
    assert character_score(references, heard).wer > 0.85 * character_score(references, shuffled(heard)).wer
    assert failure(references, heard, training()) is None


def test_a_dev_set_of_one_word_that_is_recognised_is_no_failure():
    references = sentences(0, words=["yes"])
    assert failure(references, references, training()) is None


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"frames": lambda words: 40 * len("".join(words))}, "a letter has 400 ms of sound"),
        ({"frames": lambda words: 2 * len("".join(words)), "count": 2000}, "a letter has only 20 ms"),
        ({"frames": lambda words: 200 + len(words[0])}, "longer transcripts do not go with longer speech"),
        ({"count": 20}, "training has only 0."),
        ({"words": [word[::-1] for word in WORDS]}, "100% of dev's words never occur"),
        ({"words": ["альфа", "браво", "эхо"]}, "100% of dev's letters never occur"),
    ],
)
def test_the_cause_that_the_data_show_is_named_alone(options, cause):
    message = failure(sentences(0), {}, training(**options))
    assert f"Likely cause: {cause}" in message and "; and " not in message
