"""One corpus written in each of the forms that people bring."""

import csv
import gzip
import json
import shutil
from dataclasses import dataclass

import numpy as np
import pympi
import soundfile
from praatio import textgrid

from autolex.corpus.audio import read_samples
from autolex.corpus.clips import Clip

GAP = 0.25  # seconds between the utterances of a long recording


@dataclass(frozen=True)
class Said:
    name: str
    speaker: str
    text: str
    samples: np.ndarray  # int16
    rate: int


def samples_of(item):
    return Clip.of(item.recording.to_dict(), item.supervision.to_dict()).samples(8000)


def noise(seconds=1.0, rate=8000, seed=0):
    return np.random.default_rng(seed).integers(-8000, 8000, round(seconds * rate)).astype(np.int16)


def write_pair(stem, text="one two", samples=None, rate=8000):
    stem.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(f"{stem}.wav", noise() if samples is None else samples, rate)
    if text is not None:
        stem.with_name(f"{stem.name}.txt").write_bytes(text if isinstance(text, bytes) else text.encode())


def heard(corpus):
    """All that training takes from a corpus, in order."""
    return {
        name: [
            (s.speaker, s.words, read_samples(s.audio, s.info.sampling_rate, s.start, s.duration, s.channels).tobytes())
            for s in part
        ]
        for name, part in corpus.segments.items()
    }


def plain(folder, speech):
    for said in speech:
        write_pair(folder / said.name, said.text, said.samples, said.rate)


def windows(folder, speech):
    for said in speech:
        soundfile.write(folder / f"{said.name}.WAV", np.stack([said.samples] * 2, axis=1), said.rate, "PCM_24")
        (folder / f"{said.name}.TXT").write_bytes(f"“{said.text.title()}!” [cough]\r\n".encode("utf-16"))
    (folder / "Thumbs.db").write_bytes(b"\xd0\xcf")


def mac(folder, speech):
    for said in speech:
        soundfile.write(folder / f"{said.name} l'été.flac", said.samples, said.rate)
        (folder / f"{said.name} l'e\u0301te\u0301.lab").write_bytes(f"{said.text.lower()}…\r".encode("utf-8-sig"))
        (folder / f"._{said.name}.flac").write_bytes(b"\0\5\26\7")
    (folder / ".DS_Store").write_bytes(b"\0")


def unfinished(folder, speech):
    plain(folder, speech)
    for said in speech:
        path = folder / f"{said.name}.wav"
        path.write_bytes(path.read_bytes()[:40] + bytes(4) + path.read_bytes()[44:])


def _joined(path, speech):
    """Write one long recording, and return the intervals."""
    pieces, intervals, rate = [], [], speech[0].rate
    for said in speech:
        start = sum(map(len, pieces))
        pieces += [said.samples, noise(GAP, rate)]
        intervals.append((start / rate, (start + len(said.samples)) / rate, said.text))
    soundfile.write(path, np.concatenate(pieces), rate)
    return intervals


def praat(folder, speech, form="long_textgrid"):
    intervals, grid = _joined(folder / "session.wav", speech), textgrid.Textgrid()
    grid.addTier(textgrid.IntervalTier("gloss", [(a, b, 'a "gloss"') for a, b, _ in intervals]))
    grid.addTier(textgrid.PointTier("bells", [(0.1, "ding")], 0, intervals[-1][1]))
    grid.addTier(textgrid.IntervalTier("tx", intervals))
    grid.save(str(folder / "session.TextGrid"), form, includeBlankSpaces=True)


def praat_short(folder, speech):
    praat(folder, speech, "short_textgrid")
    path = folder / "session.TextGrid"
    path.write_bytes(path.read_text().encode("utf-16"))


def elan(folder, speech):
    """The transcript is a child tier, and the audio is linked under another name."""
    document = pympi.Eaf()
    document.add_linked_file("file:///C:/field/tape%201.wav", "./tape 1.wav", "audio/x-wav")
    document.add_linguistic_type("child", "Symbolic_Association", timealignable=False)
    document.add_tier("ref", part=speech[0].speaker)
    document.add_tier("tx@A", "child", parent="ref")
    for number, (start, end, text) in enumerate(_joined(folder / "tape 1.wav", speech)):
        document.add_annotation("ref", round(1000 * start), round(1000 * end), f"ref.{number}")
        document.add_ref_annotation("tx@A", "ref", round(500 * (start + end)), text)
    document.to_file(folder / "session.eaf")


def spreadsheet(folder, speech):
    with (folder / "list.csv").open("w", encoding="cp1252", newline="") as file:
        rows = [["Récit du jour"], [], ["Speaker", "File name", "Transcription", "Remarks"]]
        rows += [[s.speaker, f"{s.name}.sph", f'"{s.text}"; (ça va)', "é"] for s in reversed(speech)]
        csv.writer(file, delimiter=";").writerows([*rows, ["", "", "", ""]])
    for said in speech:
        soundfile.write(folder / f"{said.name}.sph", said.samples, said.rate, format="NIST")


def common_voice(folder, speech):
    (folder / "clips").mkdir()
    rows = [f'{said.speaker}\t{said.name}.wav\t"{said.text}\t2\n' for said in speech]
    (folder / "validated.tsv").write_text("".join(["client_id\tpath\tsentence\tup_votes\n", *rows]))
    shutil.copy(folder / "validated.tsv", folder / "other.tsv")
    for said in speech:
        soundfile.write(folder / "clips" / f"{said.name}.wav", said.samples / 32768, said.rate, "FLOAT")


def kaldi(folder, speech):
    intervals = _joined(folder / "long one.wav", speech)
    (folder / "wav.scp").write_text("tape long one.wav\n")
    (folder / "text").write_text("".join(f"{s.name} {s.text}\n" for s in speech))
    (folder / "utt2spk").write_text("".join(f"{s.name} {s.speaker}\n" for s in speech))
    lines = (f"{s.name} tape {start} {end}\n" for s, (start, end, _) in zip(speech, intervals, strict=True))
    (folder / "segments").write_text("".join(lines))


def lhotse(folder, speech):
    """The speaker is on the second channel of a call."""
    recordings, supervisions = [], []
    for said in speech:
        path, seconds = folder / f"{said.name}.wav", len(said.samples) / said.rate
        soundfile.write(path, np.stack([noise(seconds, said.rate), said.samples], axis=1), said.rate)
        recordings.append({"id": said.name, "sources": [{"type": "file", "channels": [0, 1], "source": str(path)}]})
        where = {"recording_id": said.name, "start": 0, "duration": seconds, "channel": 1}
        supervisions.append({"id": said.name, **where, "text": said.text, "speaker": said.speaker})
    for name, rows in (("recordings", recordings), ("supervisions", supervisions)):
        (folder / f"{name}.jsonl.gz").write_bytes(gzip.compress("\n".join(map(json.dumps, rows)).encode()))


FORMS = [windows, mac, unfinished, praat, praat_short, elan, spreadsheet, common_voice, kaldi, lhotse]
OPTIONS = {"encoding": "cp1252", "tier": "tx,tx@*"}


def write_in_forms(root, sets, forms):
    """Each speaker takes the next of the forms. The set "" is written without a set's folder."""
    speakers = {}
    for name, speech in sets.items():
        for said in sorted(speech, key=lambda said: said.name):
            speakers.setdefault(root / name / said.speaker, []).append(said)
    for index, (folder, speech) in enumerate(speakers.items()):
        folder.mkdir(parents=True)
        forms[index % len(forms)](folder, speech)
    return root
