"""Error counts, a bootstrap interval, and a paired significance test."""

from collections import Counter
from dataclasses import dataclass
from itertools import chain

import kaldialign
import numpy as np

from autolex.formats.kaldi import Transcripts
from autolex.lang.unspaced import is_mostly_unspaced

_SIGNIFICANT = 1.645  # standard deviations, for p = 0.05
_DRAWS = 10_000
FREQUENCIES = {"never": 0, "once": 1, "2 to 9 times": 2, "more": 10}  # the fewest uses in training of each band


@dataclass(frozen=True, eq=False)
class Score:
    counts: np.ndarray  # (utterances, 4): reference words, insertions, deletions, substitutions

    @property
    def words(self) -> int:
        return int(self.counts[:, 0].sum())

    @property
    def utterance_errors(self) -> np.ndarray:
        return self.counts[:, 1:].sum(axis=1)

    @property
    def errors(self) -> int:
        return int(self.utterance_errors.sum())

    @property
    def wer(self) -> float:
        return 100 * self.errors / max(1, self.words)

    def interval(self) -> tuple[float, float]:
        """The central 95% of the WER over resamples of the utterances."""
        rng = np.random.default_rng(0)
        words = self.counts[:, 0]
        errors = self.utterance_errors
        draws = (rng.integers(len(words), size=len(words)) for _ in range(_DRAWS))
        low, high = np.percentile([errors[d].sum() / max(1, words[d].sum()) for d in draws], [2.5, 97.5])
        return 100 * float(low), 100 * float(high)

    def summary(self) -> dict[str, object]:
        return {**self.counted(), "interval": [round(bound, 2) for bound in self.interval()]}

    def counted(self) -> dict[str, object]:
        insertions, deletions, substitutions = self.counts[:, 1:].sum(axis=0).tolist()
        return {
            "wer": round(self.wer, 2),
            "errors": self.errors,
            "words": self.words,
            "insertions": insertions,
            "deletions": deletions,
            "substitutions": substitutions,
        }


def score(references: Transcripts, hypotheses: Transcripts) -> Score:
    """Rows follow the sorted ids. The words of an utterance without a hypothesis are deletions."""
    rows = []
    for id in sorted(references):
        reference = list(references[id])
        hypothesis = list(hypotheses.get(id, ()))
        if reference:
            edits = kaldialign.edit_distance(reference, hypothesis)
            rows.append((len(reference), edits["ins"], edits["del"], edits["sub"]))
        else:
            rows.append((0, len(hypothesis), 0, 0))
    return Score(np.array(rows, np.int64).reshape(-1, 4))


def character_score(references: Transcripts, hypotheses: Transcripts) -> Score:
    """Of the characters, with one blank between words unless the references' script needs none."""
    blank = "" if needs_no_blanks(references) else " "
    return score(*({id: blank.join(words) for id, words in table.items()} for table in (references, hypotheses)))


def needs_no_blanks(references: Transcripts) -> bool:
    return is_mostly_unspaced(chain.from_iterable(references.values()))


def errors_by_frequency(references: Transcripts, hypotheses: Transcripts, uses: Counter[str]) -> dict[str, list[int]]:
    """For each band of ``FREQUENCIES``: the reference words that were substituted or deleted, and all of them."""
    bands = {name: [0, 0] for name in FREQUENCIES}
    for id, reference in references.items():
        for ref_word, hyp_word in kaldialign.align(list(reference), list(hypotheses.get(id, ())), " "):
            if ref_word != " ":
                band = next(name for name, least in reversed(FREQUENCIES.items()) if uses[ref_word] >= least)
                bands[band][0] += ref_word != hyp_word
                bands[band][1] += 1
    return bands


def is_clear_gain(gains: np.ndarray) -> bool:
    """By a one-sided paired test of the errors saved in each utterance. A small set needs a large gain."""
    return bool(gains.sum() > _SIGNIFICANT * np.linalg.norm(gains))


def paired_p_value(a: Score, b: Score) -> float:
    """Two-sided permutation test: how often swapping the systems at random on each utterance gives as
    large a difference in errors."""
    differences = a.utterance_errors - b.utterance_errors
    differences = differences[differences != 0]
    rng = np.random.default_rng(0)
    swapped = (differences @ (2 * rng.integers(2, size=len(differences)) - 1) for _ in range(_DRAWS))
    observed = abs(differences.sum()) - 1e-9  # means over seeds are rounded
    return (1 + sum(bool(abs(total) >= observed) for total in swapped)) / (1 + _DRAWS)
