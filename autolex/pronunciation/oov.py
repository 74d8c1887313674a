"""Pronunciations by ear, for the out-of-vocabulary (OOV) words of a system that has no G2P.

In each transcript, a loop over the units stands in for the new word. Every recording thus proposes a pronunciation,
and the one that best explains all the word's recordings is kept.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from autolex.alignment.aligner import BEAMS, Aligner
from autolex.features.dataset import Dataset, Utterance
from autolex.graphs.compiler import GraphCompiler
from autolex.graphs.engines.base import with_retries
from autolex.graphs.fsa import FINAL, NO_WORD
from autolex.graphs.grammar import grammar
from autolex.graphs.paths import Alignment
from autolex.graphs.runtime import Runtime
from autolex.lang.lexicon import Lexicon, Pronunciation
from autolex.model.system import System

_PENALTY = 8.0  # log-likelihood that a unit costs, so that the loop does not take over the neighbouring words
_MAX_RECORDINGS = 5  # of a word
Recording = tuple[Pronunciation, np.ndarray]  # what was heard, and its features


def with_oov_words(system: System, data: Dataset, runtime: Runtime) -> System:
    """Add the words of ``data`` that the lexicon lacks, save those whose utterances are too short to hold them."""
    entries = system.lexicon.entries
    uses = Counter[str]()
    utterances = []
    for utterance in sorted(data, key=lambda u: sum(word not in entries for word in u.words)):  # the clearest first
        if any(word not in entries and uses[word] < _MAX_RECORDINGS for word in utterance.words):
            uses.update(utterance.words)
            utterances.append(utterance)
    if not utterances:
        return system
    listener = _Listener(system, runtime)
    recordings: dict[str, list[Recording]] = defaultdict(list)
    for found in runtime.jobs.map(lambda utterance: list(listener(utterance)), utterances):
        for word, recording in found:
            recordings[word].append(recording)
    new = {word: {_best(system, own[:_MAX_RECORDINGS], runtime): 1.0} for word, own in recordings.items()}
    return replace(system, lexicon=replace(system.lexicon, entries=dict(sorted({**entries, **new}.items()))))


class _Listener:
    """Each unit is two words, which no real one can be, as they hold a blank: inside a new word, and at its end."""

    def __init__(self, system: System, runtime: Runtime) -> None:
        self.system = system
        self.runtime = runtime
        lexicon = system.lexicon
        hmm = system.hmm
        self.units = units = [unit for id, unit in enumerate(hmm.units) if 0 < id == hmm.context_unit[id]]
        stand_ins = {f"{place} {unit}": {Pronunciation([unit]): 1.0} for unit in units for place in ("inside", "last")}
        pauses = {**(lexicon.pauses or dict.fromkeys(lexicon.entries, 0.5)), **{f"inside {u}": 0.0 for u in units}}
        pauses.update({f"last {unit}": 0.5 for unit in units})
        self.compiler = GraphCompiler(system.hmm, Lexicon({**lexicon.entries, **stand_ins}, pauses))

    def __call__(self, utterance: Utterance) -> Iterator[tuple[str, Recording]]:
        label = {word: id + 1 for word, id in self.compiler.table.word_id.items()}
        known = self.system.lexicon.entries
        arcs = [(len(utterance.words), len(utterance.words) + 1, FINAL, 0.0)]
        for i, word in enumerate(utterance.words):
            if word in known:
                arcs.append((i, i + 1, label[word], 0.0))
                continue
            for unit in self.units:
                arcs += [(i, i, label[f"inside {unit}"], -_PENALTY), (i, i + 1, label[f"last {unit}"], -_PENALTY)]
        graph = self.compiler.compile(grammar(arcs, len(utterance.words) + 2))
        scores = self.system.acoustic.scores(utterance.features)
        (path,) = with_retries(lambda _, beam: self.runtime.engine.best_paths([graph], [scores], beam), 1, BEAMS)
        if path is None:
            return
        ids = graph.words[path.arcs]
        heard = iter(Alignment.of(graph, path).words([self.compiler.words[id] for id in ids[ids != NO_WORD]]))
        for word in utterance.words:
            own = [next(heard)]
            while own[-1][0].startswith("inside "):
                own.append(next(heard))
            if word not in known:
                units = tuple(name.partition(" ")[2] for name, _, _ in own)
                yield word, (units, utterance.features[own[0][1] : own[-1][2]])


def _best(system: System, recordings: list[Recording], runtime: Runtime) -> Pronunciation:
    """The proposal that can be aligned to most recordings, and with the best score."""
    proposals = list(dict.fromkeys(units for units, _ in recordings))
    data = Dataset(Utterance(str(i), "", ("word",), features) for i, (_, features) in enumerate(recordings))

    def merit(units: Pronunciation) -> tuple[int, float]:
        alignments = Aligner(replace(system, lexicon=Lexicon({"word": {units: 1.0}})), runtime).align(data)
        return len(alignments), sum(alignment.score for alignment in alignments.values())

    return max(proposals, key=merit) if len(proposals) > 1 else proposals[0]
