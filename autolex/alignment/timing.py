"""From utterances to their words and units, each with its frames and its score."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from autolex.alignment.aligner import Aligner
from autolex.alignment.boundaries import Word, averaged, sharpened
from autolex.alignment.garbage import with_garbage
from autolex.alignment.mismatch import Decoys, Fit, FrameScores
from autolex.features.dataset import Dataset, Span, Utterance
from autolex.graphs.paths import Alignment
from autolex.graphs.runtime import Runtime
from autolex.lang.hmm import SILENCE, Hmm
from autolex.model.model import Model


class Timed(NamedTuple):
    """A word or unit over frames ``start`` to ``end - 1``."""

    label: str
    start: int
    end: int
    score: float  # 1 less its own doubt, as ``mismatch`` defines that, and at least 0


class Timing(NamedTuple):
    words: list[Timed]
    units: list[Timed]
    fit: Fit
    garbage: list[tuple[int, int]]  # the frames of speech that the words do not account for


def time_utterances(model: Model, aligner: Aligner, data: Dataset, plain: Dataset) -> dict[str, Timing]:
    """Of those that can be aligned. ``data`` has the features that the aligner's system scores."""
    system = aligner.system
    decoys = Decoys(aligner)
    sources = {utterance.id: utterance for utterance in plain}
    others = _monophone_opinions(model, plain, aligner.runtime)

    def timing(utterance: Utterance, alignment: Alignment) -> Timing:
        scores = FrameScores.of(system, utterance, every_frame=True)
        fit = decoys.fit(utterance, alignment, scores)
        alignment, garbage = with_garbage(aligner, utterance, alignment, scores, fit.chance)
        shortfall = scores.shortfall(alignment)

        def score(start: int, end: int) -> float:
            by_chance = fit.chance * scores.spread[start:end].sum()
            return round(float(np.clip(1 - shortfall[start:end].sum() / max(by_chance, 1e-6), 0, 1)), 3)

        units = alignment.units(system.hmm)
        statics = sources[utterance.id].features[:, : model.front_end.statics]
        aligned = _by_word(units, alignment, system.hmm)
        sharp = _by_word(sharpened(units, statics), alignment, system.hmm)
        placed = sharp if garbage else averaged(sharp, *others.get(utterance.id, ()))
        pairs = list(zip(aligned, placed, strict=True))
        return Timing(
            [
                Timed(label, new[0].start, new[-1].end, score(old[0].start, old[-1].end))
                for label, (old, new) in zip(utterance.words, pairs, strict=True)
            ],
            [Timed(*new, score(old.start, old.end)) for pair in pairs for old, new in zip(*pair, strict=True)],
            fit,
            garbage,
        )

    return aligner.each(data, timing)


def _monophone_opinions(model: Model, plain: Dataset, runtime: Runtime) -> Mapping[str, list[list[Word]]]:
    """Each utterance's words as the model's monophones align them, and sharpened."""
    monophones = model.aligner.monophones
    if monophones is None:
        return {}
    hmm = monophones.hmm
    statics = model.front_end.statics

    def opinions(utterance: Utterance, alignment: Alignment) -> list[list[Word]]:
        units = alignment.units(hmm)
        return [_by_word(own, alignment, hmm) for own in (units, sharpened(units, utterance.features[:, :statics]))]

    return Aligner(monophones.with_words(plain.vocabulary), runtime).each(plain, opinions)


def _by_word(units: Sequence[Span], alignment: Alignment, hmm: Hmm) -> list[Word]:
    """``units`` are the alignment's, whatever their frames."""
    spoken = (unit for unit in units if unit.label != SILENCE)
    return [[next(spoken) for _ in pronunciation] for pronunciation in alignment.pronunciations(hmm)]
