"""Telling a model that has learned nothing from one that has a hard task, and naming the likely cause.

WER cannot do that: where most words are new, a sound model gets most of them wrong too. Its words still sound like
the right ones, though. So dev's CER is set against the CER of the same hypotheses with their words shuffled.

CER cannot do it alone either. In noisy speech a working model leaves whole phrases out, and is right about much of
the rest. So the share of the familiar words that it gets right is set against chance too.
"""

from collections.abc import Iterator

import numpy as np

from autolex.features.dataset import Dataset
from autolex.features.frontend import FRAME_SHIFT
from autolex.formats.kaldi import Transcripts
from autolex.lang.text import spell
from autolex.lang.unspaced import count_signs
from autolex.scoring.wer import character_score, errors_by_frequency

_NEAR_CHANCE = 0.75  # of the CER of chance
_USABLE_CER = 25.0  # percent. Where dev has only a word or two to choose from, chance itself may be below this
_BEYOND_CHANCE = 0.3  # of the frequent words that chance misses, that a model gets right if it has learned
_FOREIGN = 0.5  # of dev's letters, that training never saw
_SLOW = 0.25  # seconds a letter. Alphabets give 0.06 to 0.13
_FAST = 0.035
_SYLLABLE = 2.5  # letters, that a sign for a syllable counts as
_LITTLE_SPEECH = 10.0  # minutes
_HIGH_OOV_RATE = 0.4
_UNRELATED = 0.3  # the correlation of an utterance's letters and its speech, which is 0.7 or more as a rule
_VARIED = 0.25  # the letters' standard deviation over their mean, from which on that correlation means something


def shuffled(hypotheses: Transcripts) -> Transcripts:
    """With the words of all dealt out again at random, in the same numbers."""
    words = [word for id in sorted(hypotheses) for word in hypotheses[id]]
    pack = (words[index] for index in np.random.default_rng(0).permutation(len(words)))
    return {id: [next(pack) for _ in hypotheses[id]] for id in sorted(hypotheses)}


def _knows_frequent_words(references: Transcripts, hypotheses: Transcripts, train: Dataset) -> bool:
    missed, _ = errors_by_frequency(references, hypotheses, train.word_counts)["more"]
    by_chance, _ = errors_by_frequency(references, shuffled(hypotheses), train.word_counts)["more"]
    return by_chance - missed > max(_BEYOND_CHANCE * by_chance, 3 * by_chance**0.5)


def failure(references: Transcripts, hypotheses: Transcripts, train: Dataset) -> str | None:
    """From dev's transcripts and hypotheses: the evidence and the likely causes, or None if the model has learned."""
    cer = character_score(references, hypotheses).wer
    chance = character_score(references, shuffled(hypotheses)).wer
    if cer < max(_NEAR_CHANCE * chance, _USABLE_CER) or _knows_frequent_words(references, hypotheses, train):
        return None
    causes = "; and ".join(likely_causes(train, references)) or (
        "the transcripts belong to other recordings, or the speech is buried in noise, music or other voices. "
        "Listen to a few of the utterances in data/train beside their text"
    )
    return f"its dev CER is {cer:.0f}%, and words at random give {chance:.0f}%. Likely cause: {causes}."


def _length(word: str) -> float:
    return len(spell(word)) + (_SYLLABLE - 1) * count_signs(word)


def likely_causes(train: Dataset, dev: Transcripts) -> Iterator[str]:
    seconds = np.array([FRAME_SHIFT * utterance.speech.sum() for utterance in train])
    letters = np.array([sum(map(_length, utterance.words)) for utterance in train])
    pace = seconds.sum() / max(letters.sum(), 1)
    if pace > _SLOW:
        yield (
            f"a letter has {1000 * pace:.0f} ms of sound, so the recordings hold much that is not transcribed, "
            "such as music or other voices"
        )
    if pace < _FAST:
        yield (
            f"a letter has only {1000 * pace:.0f} ms of speech, so the transcripts hold more than is said, "
            "or the speech is too faint to be found"
        )
    if letters.std() > _VARIED * letters.mean() and seconds.std() and np.corrcoef(seconds, letters)[0, 1] < _UNRELATED:
        yield "longer transcripts do not go with longer speech, so they may be translations, or those of other files"
    if seconds.sum() < 60 * _LITTLE_SPEECH:
        yield f"training has only {seconds.sum() / 60:.1f} minutes of speech"
    known = set(train.vocabulary)
    new = [word not in known for words in dev.values() for word in words]
    alphabet = {letter for word in known for letter in spell(word)}
    foreign = [letter not in alphabet for words in dev.values() for word in words for letter in spell(word)]
    if sum(foreign) > _FOREIGN * len(foreign):
        yield (
            f"{np.mean(foreign):.0%} of dev's letters never occur in training, "
            "so its transcripts are in another alphabet or language. Write all the sets alike"
        )
    elif sum(new) > _HIGH_OOV_RATE * len(new):
        yield f"{np.mean(new):.0%} of dev's words never occur in training, which --extra-text can mend"
