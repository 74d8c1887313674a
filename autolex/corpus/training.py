"""What training makes of a corpus: the utterances that it cannot use, and the three sets."""

import math
from collections import Counter
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from autolex.base.errors import some
from autolex.corpus import limits
from autolex.corpus.checks import Segment
from autolex.corpus.findings import Findings, Problem, ReaderOptions, as_notes
from autolex.corpus.growth import EarlierSets, with_earlier_sets
from autolex.corpus.reader import Corpus
from autolex.corpus.sets import SETS
from autolex.corpus.split import complete_sets
from autolex.lang.lexicon import Lexicon, read_lexicon
from autolex.lang.style import Style, learn_style

_FAIRLY_LONG = 30  # seconds. A flat start on nothing shorter may not find the letters
_USUAL_PIECE = 5  # seconds
_OUTGROWN = 0.03  # of training's utterances, below which dev is too small
_WIDE_BAND = 16000  # Hz; features use no more


def for_training(corpus: Corpus, earlier: EarlierSets | None = None) -> Corpus:
    """With train, dev and test sets, and the further problems that only training has. Long recordings are cut first.

    What an ``earlier`` run has held out stays so.
    """
    found = Findings(ReaderOptions(), problems=list(corpus.problems))
    sets = {name: [s for s in part if _usable(s, name, found)] for name, part in corpus.segments.items()}
    missing = [name for name in SETS if name not in sets]
    notes = []
    if len(sets["train"]) > len(missing):
        kept = with_earlier_sets(sets, earlier) if earlier and missing else None
        notes = complete_sets(sets, seconds=lambda segment: segment.duration)
        if kept and any(set(kept[name]) != set(sets[name]) for name in missing):
            sets = kept
            notes = ["What an earlier run held out of training stays so, and all that is new is trained on."]
            if len(sets["dev"]) < _OUTGROWN * len(sets["train"]):
                notes.append("Dev is now small for this corpus. A new work folder would hold out more.")
        _note_low_rates(sets["train"], found)
    if not all(any(segment.words for segment in sets.get(name, [])) for name in SETS):
        lost = next((f"; the first loss: {problem}" for problem in found.problems if problem.lost), "")
        sizes = ", ".join(f"{len(part)} in {name}" for name, part in sets.items())
        cause = f"too few usable utterances ({sizes}): train, dev and test each need one with words{lost}"
        found.problems.append(Problem(corpus.path, cause, lost=True, stops=True))
    ordered = {name: sets[name] for name in SETS if name in sets}
    return replace(corpus, segments=ordered, problems=found.problems, notes=corpus.notes + notes)


def long_segments(corpus: Corpus) -> list[Segment]:
    """Those of train and dev that must be cut before training. Where most speech is fairly long, that is cut too."""
    segments = [s for name, part in corpus.segments.items() if name != "test" for s in part if s.words]
    fairly_long = [segment for segment in segments if segment.duration > _FAIRLY_LONG]
    if 2 * sum(s.duration for s in fairly_long) > sum(s.duration for s in segments):
        return fairly_long
    return [segment for segment in segments if segment.duration > limits.TRAINING_SECONDS]


def style_of(corpus: Corpus) -> Style:
    """Of the transcripts that have a part in training."""
    train = corpus.segments["train"]
    lines = (entry.text for entry in dict.fromkeys(segment.entry for segment in train))
    return learn_style(lines, {word for segment in train for word in segment.words}, corpus.orthography)


def read_expert_lexicon(path: Path, options: ReaderOptions) -> tuple[Lexicon, list[Problem]]:
    doubts: list[str] = []
    return read_lexicon(path, options.encoding, doubts), as_notes(path, doubts)


def lexicon_problems(corpus: Corpus, lexicon: Lexicon, path: Path) -> list[Problem]:
    """An expert's lexicon must have every training word."""
    known = set(map(corpus.orthography.folded, lexicon.entries))
    missing = sorted({word for segment in corpus.segments["train"] for word in segment.words} - known)
    cause = f"no pronunciation for the training words {some(missing, 50)}"
    return [Problem(path, cause, lost=True, stops=True)] if missing else []


def with_even_cuts(corpus: Corpus) -> Corpus:
    """A forecast of the corpus once its long recordings are cut, which takes a model to do properly."""
    long = set(long_segments(corpus))
    if not long:
        return corpus

    def pieces(whole: Segment) -> list[Segment]:
        count = math.ceil(whole.duration / _USUAL_PIECE)
        words = whole.words
        return [
            replace(whole, id=f"{whole.id}-{n}", words=words[a:b], duration=whole.duration / count)
            for n, (a, b) in enumerate(pairwise(len(words) * n // count for n in range(count + 1)))
        ]

    sets = {n: [p for s in part for p in (pieces(s) if s in long else [s])] for n, part in corpus.segments.items()}
    note = f"Long recordings that training will cut by their transcripts: {len(long)}. The sets' sizes are estimates."
    return replace(corpus, segments=sets, notes=[*corpus.notes, note])


def _usable(segment: Segment, set: str, found: Findings) -> bool:
    entry = segment.entry
    if set != "test" and segment.duration > limits.TRAINING_SECONDS:
        cause = (
            f"{segment.duration:.0f} s is too long to train on, and its words give no place to cut it: the limit is "
            f"{limits.TRAINING_SECONDS} s an utterance; mark its sentences in a TextGrid or an ELAN file"
        )
        found.lose(entry.file, cause, entry.place)
        return False
    if set != "test" and segment.too_short:  # it stays, and each model lists it as skipped
        found.lose(entry.file, f"{segment.duration:g} s of audio is too short for this transcript", entry.place)
    return True


def _note_low_rates(train: list[Segment], found: Findings) -> None:
    """A model works at the lowest rate in training, so a few files can take the high frequencies from all."""
    rates = {segment.audio: min(segment.info.sampling_rate, _WIDE_BAND) for segment in train}
    counts = Counter(rates.values())
    lowest = min(counts)
    if counts[lowest] < len(rates) / 2:
        for audio in (audio for audio, rate in rates.items() if rate == lowest):
            found.note(audio, f"sampled at {lowest} Hz, so all the audio is taken down to that rate")
