"""What Kaldi starts from, made of a recipe's manifests: data folders, a dictionary folder and an ARPA file."""

from pathlib import Path

import soundfile

from autolex.base.errors import AutolexError
from autolex.base.files import read_text, write_lines
from autolex.corpus.clips import read_clips, read_pairs
from autolex.corpus.sets import read_transcripts
from autolex.lang.arpa import read_arpa, write_arpa
from autolex.lang.lexicon import Lexicon, read_lexicon
from autolex.lang.ngram import END, START, word_loop
from autolex.units.baselines import spelled_lexicon

_WIDE_BAND = 16000  # Hz; autolex's features use no more either
_UNKNOWN = "<unk>"


def write_inputs(data: Path, out: Path, letters: bool, arpa: Path | None) -> None:
    """Without ``arpa``, the language model is a loop over the training words."""
    spoken = {word for words in read_transcripts(data / "train").values() for word in words}
    vocabulary = sorted(spoken.union(read_arpa(arpa).words if arpa else []) - {START, END, _UNKNOWN})
    write_dictionary(lexicon_of(data, vocabulary, spoken, letters), out / "data" / "dict")
    if arpa:
        write_lines(out / "data" / "lm.arpa", [read_text(arpa)])
    else:
        write_arpa(word_loop(vocabulary), out / "data" / "lm.arpa")
    rate = min(_WIDE_BAND, *(recording["sampling_rate"] for recording, _ in read_pairs(data / "train")))
    write_lines(out / "conf" / "mfcc.conf", ["--use-energy=false", f"--sample-frequency={rate}"])
    for name in ("train", "test"):
        write_set(data / name, out, name, rate)


def lexicon_of(data: Path, vocabulary: list[str], spoken: set[str], letters: bool) -> Lexicon:
    """In the units of the ``spoken`` words, as no others can be trained."""
    expert = data / "expert" / "lexiconp.txt"
    if letters:
        lexicon = spelled_lexicon(vocabulary)
    elif expert.exists():
        lexicon = Lexicon({}).extended(read_lexicon(expert), vocabulary)
    else:
        raise AutolexError(f"{expert}: this corpus has no expert's lexicon; give --units letters")
    return lexicon.in_units(lexicon.covering(spoken, expert).units)


def write_dictionary(lexicon: Lexicon, folder: Path) -> None:
    """Units are numbered, since Kaldi reserves some names."""
    names = {unit: f"u{number}" for number, unit in enumerate(lexicon.units)}
    entries = [" ".join([word, *(names[unit] for unit in units)]) for word, units in lexicon.pairs()]
    write_lines(folder / "lexicon.txt", [f"{_UNKNOWN} sil", *entries])
    write_lines(folder / "nonsilence_phones.txt", names.values())
    write_lines(folder / "silence_phones.txt", ["sil"])
    write_lines(folder / "optional_silence.txt", ["sil"])


def write_set(manifests: Path, out: Path, name: str, rate: int) -> None:
    """Each utterance becomes a WAV file. Ids are numbers, so that they sort by speaker as Kaldi requires."""
    clips = sorted(read_clips(manifests), key=lambda clip: (clip.speaker, clip.id))
    speakers = {speaker: f"s{n:06d}" for n, speaker in enumerate(dict.fromkeys(clip.speaker for clip in clips))}
    transcripts = read_transcripts(manifests)
    tables: dict[str, list[str]] = {"wav.scp": [], "text": [], "utt2spk": []}
    (out / "wav" / name).mkdir(parents=True)
    for number, clip in enumerate(clips):
        id = f"{speakers[clip.speaker]}-{number:07d}"
        audio = Path("wav", name, f"{id}.wav")
        soundfile.write(out / audio, clip.samples(rate), rate, "PCM_16")
        tables["wav.scp"].append(f"{id} {audio}")
        tables["text"].append(" ".join([id, *transcripts[clip.id]]))
        tables["utt2spk"].append(f"{id} {speakers[clip.speaker]}")
    for file, lines in tables.items():
        write_lines(out / "data" / name / file, lines)
