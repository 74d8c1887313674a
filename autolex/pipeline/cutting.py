"""Cutting a corpus's long recordings into utterances for training, by their transcripts alone.

A bootstrap gives rough word times in some of the audio. Those give utterances to train a small system of letters on,
and that system finds anchors in all of the audio, as `align` does. Chunks whose words do not fit are not learned from,
or the system would find them again in the same wrong place. It is thrown away in the end.
"""

import logging
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from autolex.alignment.anchors import Chunk, find_chunks
from autolex.alignment.mismatch import poor_fits
from autolex.base.errors import AutolexError
from autolex.base.progress import progress
from autolex.corpus.checks import Segment
from autolex.corpus.findings import Problem
from autolex.corpus.reader import Corpus
from autolex.corpus.training import long_segments
from autolex.features.clips import common_rate
from autolex.features.dataset import Dataset, Utterance
from autolex.features.frontend import FeatureConfig, FrontEnd, fit_front_end
from autolex.features.recordings import Piece
from autolex.features.voices import VoiceConfig
from autolex.graphs.runtime import Runtime
from autolex.model.system import System
from autolex.pipeline.utterances import Mismatch, PartReader, Reading
from autolex.pronunciation.cleaning import held_out_fits
from autolex.training.bootstrap import rough_word_times
from autolex.training.em import GmmConfig, Trainer
from autolex.units.baselines import BaselineConfig, letter_monophones, train_initial_triphones

log = logging.getLogger(__name__)
_ENOUGH_SHORT = 600  # seconds of utterances that are cut already, with which no bootstrap is needed
_LEARNED_FROM = 1800  # seconds of audio
_ROUNDS = 8
_NEARLY_ALL = 0.9  # of the transcripts' words
_FEW_POOR = 0.05  # of the chunks
_SURE_CHUNK = 2000  # frames. A longer one lacks anchors, and is not learned from


@dataclass(frozen=True)
class CuttingConfig:
    features: FeatureConfig
    voices: VoiceConfig
    gmm: GmmConfig
    baselines: BaselineConfig


def with_long_recordings_cut(corpus: Corpus, config: CuttingConfig, runtime: Runtime) -> Corpus:
    """The test set stays as it is, since its transcripts are for the scorer."""
    long = long_segments(corpus)
    log.info("cutting long recordings by their transcripts: %d, %.0f minutes", len(long), _seconds(long) / 60)
    uncut = set(long)
    short = _at_most([segment for segment in corpus.segments["train"] if segment not in uncut], _LEARNED_FROM)
    features = replace(config.features, kind="mfcc", pretrained="")
    rate = common_rate(features, [segment.info.sampling_rate for segment in [*long, *short]])
    pieces: dict[Segment, list[Segment]] = {}
    with progress("Cutting", 2 * _seconds(long)) as bar:
        reader = PartReader(FrontEnd.unfitted(features, rate), runtime, bar, corpus.orthography, config.voices)
        sample = reader.read(_at_most(long, _LEARNED_FROM), longest_whole=0)
        if not any(sample.values()):
            raise AutolexError(f"{next(iter(sample)).audio}: no speech is found in it")
        given = reader.read(short)
        reader.front_end = _fitted(reader.front_end, [*sample.values(), *given.values()])
        system = _small_system(reader.normalised(given), reader.normalised(sample), reader, config)
        for segment in long:
            read = {segment: sample[segment]} if segment in sample else reader.read([segment], longest_whole=0)
            [reading] = reader.normalised(read)
            pieces[segment] = [part.as_segment() for part in reader.chunks(reading, system)]
    losses = [_loss(mismatch, long) for mismatch in reader.mismatches]
    sets = {name: [p for s in part for p in pieces.get(s, [s])] for name, part in corpus.segments.items()}
    count = sum(map(len, pieces.values()))
    note = f"Long recordings were cut into {count} utterances by their transcripts, before any set was held out."
    return replace(corpus, segments=sets, problems=corpus.problems + losses, notes=[*corpus.notes, note])


def _seconds(segments: Sequence[Segment]) -> float:
    return sum(segment.duration for segment in segments)


def _at_most(segments: Sequence[Segment], seconds: float) -> list[Segment]:
    """A fixed sample that reaches so many seconds."""
    order = np.random.default_rng(0).permutation(len(segments))
    count = np.searchsorted(np.cumsum([segments[index].duration for index in order]), seconds) + 1
    return [segments[index] for index in sorted(order[:count])]


def _fitted(unfitted: FrontEnd, recordings: Iterable[list[Piece]]) -> FrontEnd:
    speech = [piece.speech_features for pieces in recordings for piece in pieces]
    return replace(fit_front_end(unfitted.config, unfitted.sampling_rate, [speech]), vad=True)


def _small_system(short: list[Reading], long: list[Reading], reader: PartReader, config: CuttingConfig) -> System:
    """After a bootstrap, it is trained anew on what it has anchored, for as long as that grows."""
    ready = [reading.utterance(reading.segment.id, reading.segment.words) for reading in short]
    if _seconds([reading.segment for reading in short]) >= _ENOUGH_SHORT:
        return _trained(Dataset(ready), config, reader.runtime)
    spoken = [reading for reading in long if reading.speech.any()]
    found = list(_utterances(_bootstrapped(spoken, config.features.cepstra, reader.runtime)))
    written = sum(len(reading.segment.words) for reading in spoken)
    learned = 0
    for number in range(_ROUNDS):
        if not found:
            raise AutolexError(f"{spoken[0].segment.entry.file}: the transcript's words cannot be found in the audio")
        system = _trained(Dataset([*ready, *found]), config, reader.runtime)
        trainer = Trainer(Dataset([*ready, *found]), config.gmm, reader.runtime)
        poor = poor_fits(held_out_fits(system, trainer))
        sound = [utterance for utterance in found if utterance.id not in poor]
        if sound and len(poor) > _FEW_POOR * len(found):
            system = _trained(Dataset([*ready, *sound]), config, reader.runtime)
        before = learned
        learned = sum(len(utterance.words) for utterance in sound)
        log.info("words that are surely placed: %d of %d", learned, written)
        if number and (learned > _NEARLY_ALL * written or learned <= before):
            break
        found = list(_utterances((reading, chunk) for reading in spoken for chunk in reader.anchored(reading, system)))
    return system


def _trained(data: Dataset, config: CuttingConfig, runtime: Runtime) -> System:
    trainer = Trainer(data, config.gmm, runtime)
    return train_initial_triphones(letter_monophones(config.baselines, trainer), config.baselines, trainer)


def _bootstrapped(readings: Sequence[Reading], cepstra: int, runtime: Runtime) -> Iterator[tuple[Reading, Chunk]]:
    wholes = [reading.utterance("", reading.segment.words) for reading in readings]
    for reading, runs in zip(readings, rough_word_times(wholes, cepstra, runtime.jobs), strict=True):
        for spans in filter(None, runs):
            chunks = find_chunks(spans, [span.label for span in spans], len(reading.frames))
            # The first chunk and the last reach to the recording's ends, and a run of words reaches only one of them.
            yield from ((reading, chunk) for chunk in chunks[1:-1])


def _utterances(chunks: Iterable[tuple[Reading, Chunk]]) -> Iterator[Utterance]:
    for reading, (start, end, words, _) in chunks:
        if words and 0 < end - start <= _SURE_CHUNK:
            yield reading.utterance(f"{reading.segment.id} {start}", words, start, end)


def _loss(mismatch: Mismatch, segments: Sequence[Segment]) -> Problem:
    file = next(segment.entry.file for segment in segments if segment.audio == mismatch.audio)
    words = f": {mismatch.text[:60]!r}" if mismatch.text else ""
    return Problem(file, f"{mismatch.start:.1f} to {mismatch.end:.1f} s: {mismatch.reason}{words}", lost=True)
