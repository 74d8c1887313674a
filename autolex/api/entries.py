"""A model's words as a dictionary's entries, with what its recordings say of them."""

import logging
import os
import re
import unicodedata
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import soundfile

from autolex.api.alignment import align
from autolex.base.errors import AutolexError
from autolex.base.files import writing
from autolex.corpus.audio import audio_info, read_samples
from autolex.corpus.sets import read_transcripts
from autolex.formats.entries import Entry, Example, Variant
from autolex.formats.transcript import Transcript
from autolex.lang.lexicon import Pronunciation
from autolex.lang.pieces import is_piece
from autolex.lang.unit_names import shown_names
from autolex.model.model import Model
from autolex.pipeline.material import manifests_of

log = logging.getLogger(__name__)
_MARGIN = 0.08  # seconds of sound on each side of a word
Heard = dict[tuple[str, Pronunciation], list[tuple[float, Example]]]  # by word and variant: each use, after its score


def dictionary_entries(model: Model, folder: Path, names: Mapping[str, str]) -> list[Entry]:
    """In alphabetical order, without regard to marks. Counts and examples are from its training and dev sets."""
    data, _ = manifests_of(model, folder)
    sets = [data / name for name in ("train", "dev") if (data / name).is_dir()] if data else []
    if not sets:
        log.warning("the model is not beside the data that it was trained on, so there are no counts or examples")
    counts = Counter(word for part in sets for words in read_transcripts(part).values() for word in words)
    heard: Heard = defaultdict(list)
    for part in sets:
        for transcript in _aligned(folder, part):
            for word, units, score, example in _uses(transcript):
                heard[model.orthography.folded(word), units].append((score, example))
    lexicon = model.with_dictionary_words(counts).with_words(counts).lexicon
    shown = shown_names(model.aligner.system.hmm, names)

    def variant(word: str, units: Pronunciation, probability: float) -> Variant:
        uses = heard[model.orthography.folded(word), units]
        _, example = max(uses, key=lambda use: use[0], default=(0, None))
        return Variant(units, "".join(shown[unit] for unit in units) if names else "", probability, len(uses), example)

    words = sorted((word for word in lexicon.entries if not is_piece(word)), key=lambda word: (_unmarked(word), word))
    return [Entry(w, counts[w], tuple(variant(w, *own) for own in lexicon.entries[w].items())) for w in words]


def _aligned(model: Path, manifests: Path) -> Sequence[Transcript]:
    try:
        return align(model, manifests).transcripts
    except AutolexError as error:
        log.warning("no examples from %s: %s", manifests, error)
        return []


def _uses(transcript: Transcript) -> Iterator[tuple[str, Pronunciation, float, Example]]:
    """Each word that is said: its units, how well they fit, and where it is."""
    for segment in transcript.segments:
        for word in segment.words:
            units = tuple(unit.label for unit in segment.units if word.start <= unit.start < word.end)
            file = _file_name(word.label, transcript.audio, word.start)
            example = Example(transcript.audio, word.start, word.end, segment.speaker, segment.text, file)
            yield word.label, units, word.score or 0.0, example


def _unmarked(word: str) -> str:
    return "".join(char for char in unicodedata.normalize("NFD", word.lower()) if not unicodedata.combining(char))


def _file_name(word: str, recording: Path, start: float) -> str:
    """One that every file system and spreadsheet takes. It differs wherever the sound does."""
    letters = re.sub("[^a-z0-9]", "", _unmarked(word))[:30] or "word"
    return f"{letters}-{zlib.crc32(os.fsencode(f'{word} {recording} {start}')):08x}.wav"


def write_examples(entries: Sequence[Entry], folder: Path) -> None:
    """At their recordings' own sampling rates."""
    examples = [variant.example for entry in entries for variant in entry.variants if variant.example]
    rates = {recording: audio_info(recording).sampling_rate for recording in {own.recording for own in examples}}
    for example in examples:
        rate = rates[example.recording]
        start = max(example.start - _MARGIN, 0.0)
        samples = read_samples(example.recording, rate, start, example.end + _MARGIN - start)
        with writing(folder):
            folder.mkdir(exist_ok=True)
            with (folder / example.file).open("wb") as file:
                soundfile.write(file, samples.clip(-1, 1), rate, format="WAV")
