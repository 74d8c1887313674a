"""A dictionary from each utterance's words and its sequence of unit labels.

Goussard and Niesler, sections V.A and V.B. A first guess gives each label to a word. Then each word is
an HMM state that emits labels with P(label | word) = count(label, word) / count(word), and Viterbi
alignment and counting alternate until nothing changes. A word's pronunciations are its label runs.

Departures:
- Silence is an optional state between words, so that pauses stay out of the pronunciations.
- Besides the paper's equal split, the first guess can follow the words' lengths or their times.
"""

import logging
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from autolex.alignment.aligner import Aligner
from autolex.base.errors import AutolexError
from autolex.features.dataset import Dataset, Span
from autolex.graphs.runtime import Runtime
from autolex.lang.hmm import SILENCE, Hmm
from autolex.lang.lexicon import Lexicon
from autolex.lang.text import spell
from autolex.model.system import System
from autolex.pronunciation.learn import WordTimes

log = logging.getLogger(__name__)
FirstAlignment = Literal["equal", "letters", "times"]
PAUSE = -1
_MAX_ITERATIONS = 50


@dataclass(frozen=True, eq=False)
class _LabelTable:
    """An acoustic model whose one feature is a label's index."""

    log_probs: np.ndarray  # (labels, states)
    kind = "labels"
    context = 0

    @property
    def num_pdfs(self) -> int:
        return self.log_probs.shape[1]

    @property
    def num_parameters(self) -> int:
        return self.log_probs.size

    def scores(self, features: np.ndarray, pdfs: np.ndarray | None = None) -> np.ndarray:
        return np.ascontiguousarray(
            self.log_probs[features[:, 0].astype(int)][:, slice(None) if pdfs is None else pdfs]
        )

    def arrays(self) -> dict[str, np.ndarray]:
        return {"log_probs": self.log_probs}


def split_by_size(count: int, sizes: list[int]) -> np.ndarray:
    """Each of ``count`` labels' word, in proportion to the sizes. Spare labels at the ends are pauses."""
    if not sizes:
        return np.full(count, PAUSE)
    edge = int(count >= len(sizes) + 2)
    middles = (np.arange(count - 2 * edge) + 0.5) / (count - 2 * edge)
    return np.pad(np.searchsorted(np.cumsum(sizes) / sum(sizes), middles), edge, constant_values=PAUSE)


def split_by_times(labels: list[Span], words: list[Span]) -> np.ndarray:
    """Each label goes to the word that holds its middle."""
    middles = np.array([(span.start + span.end - 1) / 2 for span in labels])
    owners = np.full(len(labels), PAUSE)
    for index, word in enumerate(words):
        owners[(word.start <= middles) & (middles < word.end)] = index
    return owners


def align_labels(
    data: Dataset, labels: dict[str, list[Span]], first: FirstAlignment, times: WordTimes, runtime: Runtime
) -> dict[str, list[Span]]:
    """Each utterance's words as spans over its *labels*. One with fewer labels than words has no entry."""
    label_id = {name: i for i, name in enumerate(sorted({s.label for spans in labels.values() for s in spans}))}
    sequences = Dataset(
        replace(u, source=np.array([[label_id[span.label]] for span in labels[u.id]]))
        for u in data
        if u.id in labels and len(labels[u.id]) >= max(1, len(u.words)) and (first != "times" or u.id in times)
    )
    if not len(sequences):
        raise AutolexError("no utterance has as many segments as words; lower the segmentation threshold")
    lexicon = Lexicon.from_pairs((word, [f"w{i}"]) for i, word in enumerate(sequences.vocabulary))
    hmm = Hmm.context_free({SILENCE: 1, **{units[0]: 1 for _, units in lexicon.pairs()}})
    hmm = replace(hmm, self_loop=np.full(hmm.num_pdfs, 0.5))  # so that all alignments cost the same
    word_state = {word: index for index, word in enumerate(lexicon.entries, start=1)}

    states = {}
    for u in sequences:
        if first == "times":
            owners = split_by_times(labels[u.id], times[u.id])
        else:
            owners = split_by_size(u.num_frames, [len(spell(w)) if first == "letters" else 1 for w in u.words])
        states[u.id] = np.array([*(word_state[word] for word in u.words), 0])[owners]
    for iteration in range(1, _MAX_ITERATIONS + 1):
        counts = np.full((len(label_id), hmm.num_pdfs), 1e-6)
        for u in sequences:
            np.add.at(counts, (u.features[:, 0].astype(int), states[u.id]), 1)
        table = _LabelTable(np.log(counts / counts.sum(axis=0)).astype(np.float32))
        alignments = Aligner(System(hmm, lexicon, table), runtime).align(sequences)
        changed = sum(int((alignment.pdfs != states[id]).sum()) for id, alignment in alignments.items())
        log.debug("word-state Viterbi %d: %d labels changed their word", iteration, changed)
        states = {id: alignment.pdfs for id, alignment in alignments.items()}
        if not changed:
            break
    return {u.id: alignments[u.id].words(u.words) for u in sequences}
