"""A lexicon from the recordings of each word."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from autolex.acoustic.base import AcousticModel, span_scores
from autolex.alignment.aligner import Aligner
from autolex.base.config import Amount, Count, Share
from autolex.base.errors import AutolexError
from autolex.features.dataset import Dataset, Span, Utterance
from autolex.graphs.runtime import Runtime
from autolex.lang.hmm import SILENCE_STATES
from autolex.lang.lexicon import Lexicon
from autolex.model.system import System
from autolex.pronunciation.joint_viterbi import joint_pronunciation

WordTimes = dict[str, list[Span]]  # by utterance id
_MAX_WORD_FRAMES = 1000  # the search is quadratic in a word's length, and no word lasts ten seconds


@dataclass(frozen=True)
class PronunciationConfig:
    max_recordings: Count
    trim: Share
    penalty: Amount


def word_times(data: Dataset, system: System | None, runtime: Runtime) -> WordTimes:
    """The corpus's own word times if it has them, and otherwise the system's."""
    if data.has_times("word"):
        return {utterance.id: utterance.times["word"] for utterance in data}
    if system is None:
        raise AutolexError("the corpus has no word times, so a trained system must be given to find them")
    return Aligner(system, runtime).word_times(data)


def with_silence(pdfs: np.ndarray, words: list[Span]) -> np.ndarray:
    """Relabel the frames outside the words: each gap is spread evenly over the states of silence."""
    pdfs = pdfs.copy()
    edges = [0, *(edge for span in words for edge in (span.start, span.end)), len(pdfs)]
    for start, end in zip(edges[::2], edges[1::2], strict=True):
        if end > start:
            pdfs[start:end] = np.arange(end - start) * SILENCE_STATES // (end - start)
    return pdfs


def learn_lexicon(
    units: Sequence[str],
    acoustic: AcousticModel,
    data: Dataset,
    times: WordTimes,
    config: PronunciationConfig,
    runtime: Runtime,
) -> Lexicon:
    """One pronunciation for each word in ``times``, in one-state ``units``: the pdfs after silence's."""
    recordings: dict[str, list[tuple[Utterance, Span]]] = defaultdict(list)
    for utterance in data:
        for span in times.get(utterance.id, ()):
            if 0 < span.end - span.start <= _MAX_WORD_FRAMES:
                recordings[span.label].append((utterance, span))
    if not recordings:
        raise AutolexError("no word has a recording to learn its pronunciation from")

    def pronounce(own: list[tuple[Utterance, Span]]) -> list[str]:
        scores = [span_scores(acoustic, u.features, span.start, span.end)[:, SILENCE_STATES:] for u, span in own]
        return [units[unit] for unit in joint_pronunciation(scores, config.penalty)]

    words = sorted(recordings)
    chosen = (_typical(recordings[word], config) for word in words)
    found = runtime.checkpoints.once("pronunciations", lambda: list(runtime.jobs.map(pronounce, chosen)))
    return Lexicon.from_pairs(zip(words, found, strict=True))


def _typical(recordings: list[tuple[Utterance, Span]], config: PronunciationConfig) -> list[tuple[Utterance, Span]]:
    """Leave out the shortest and the longest, which are often misaligned, and sample the rest evenly."""
    ordered = sorted(recordings, key=lambda recording: recording[1].end - recording[1].start)
    cut = min(int(config.trim * len(ordered)), (len(ordered) - 1) // 2)
    count = min(config.max_recordings, len(ordered) - 2 * cut)
    return [ordered[i] for i in np.linspace(cut, len(ordered) - 1 - cut, count).round().astype(int)]
