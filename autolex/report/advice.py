"""What to do next for a better model. It is judged from dev's errors alone.

Each step's gain is a rough guess. docs/report.md lists them.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from autolex.corpus.sets import read_manifest
from autolex.report.breakdown import Breakdown
from autolex.report.markdown import escape, table
from autolex.report.results import Result

_ROUGH_WER = 25  # on dev, above which the acoustic model is likely to lack speech
_PRETRAINED_GAIN = 0.15  # of the errors
_TEXT_GAIN = 0.3  # of the errors on new words
_SPEAKER_GAIN = 0.5  # of the errors that a speaker has beyond the others' rate
_SPEECH_POWER = 0.2  # errors fall with this power of the minutes of speech
_MORE_MINUTES = 30
_LISTED = 10  # speakers
_UPDATE = "autolex update WORK to_do model2"


@dataclass(frozen=True)
class Step:
    gain: float  # errors on dev
    text: str
    commands: tuple[str, ...]


def next_steps(result: Result, dev: Breakdown, data: Path) -> list[Step]:
    """The most promising first. ``data`` has the manifests."""
    if result.failure:
        text = "Mend the corpus first, as training has failed."
        return [Step(dev.total.errors, text, ("autolex validate CORPUS",))]
    return sorted((step for step in _steps(result, dev, data) if step.gain > 0), key=lambda step: -step.gain)


def _steps(result: Result, dev: Breakdown, data: Path) -> Iterator[Step]:
    errors = dev.total.errors
    decoded = result.wer["dev"]
    if dev.total.wer > _ROUGH_WER and not decoded["pretrained"]:
        text = "Train again with a pretrained speech model. It is a download of 1 GB, and the GMMs are kept."
        yield Step(_PRETRAINED_GAIN * errors, text, ("autolex train CORPUS WORK --pretrained default",))
    if not decoded["extra_text"] and decoded["lm"] == "ngram":
        text = "Add any text in the language, or a word list, as errors are on words that training never saw."
        yield Step(_TEXT_GAIN * dev.missed_new_words, text, ("autolex train CORPUS WORK --extra-text text.txt",))
    if speaker := _hardest_speaker(dev):
        name, excess = speaker
        text = f"Transcribe ten minutes more of {name}, who has clearly more errors than the other speakers."
        yield Step(_SPEAKER_GAIN * excess, text, (_suggest("their_recordings", 10), _UPDATE))
    minutes = sum(row["duration"] for row in read_manifest(data / "train" / "supervisions.jsonl.gz")) / 60
    gain = errors * (1 - (minutes / (minutes + _MORE_MINUTES)) ** _SPEECH_POWER)
    yield Step(gain, "Transcribe half an hour more.", (_suggest("recordings", _MORE_MINUTES), _UPDATE))


def _suggest(folder: str, minutes: int) -> str:
    return f"autolex suggest WORK {folder} --minutes {minutes} --output to_do"


def _hardest_speaker(dev: Breakdown) -> tuple[str, float] | None:
    """The one with most errors beyond the others' rate, and their number, if that is over two standard deviations."""
    excess = {}
    for name, own in dev.speakers.items():
        if other_words := dev.total.words - own.words:
            beyond = own.utterance_errors - own.counts[:, 0] * (dev.total.errors - own.errors) / other_words
            if beyond.sum() ** 2 > 4 * (beyond**2).sum() and beyond.sum() > 0:
                excess[name] = float(beyond.sum())
    return max(excess.items(), key=lambda item: item[1], default=None)


def advice_section(result: Result, data: Path) -> list[str]:
    """For RESULTS.md."""
    dev = Breakdown.of(result, "dev", data)
    rows = [[name, own.wer, f"{own.errors} / {own.words}"] for name, own in dev.speakers.items()]
    lines = ["", f"On dev, for {escape(result.folder.name)}: {dev.new_words_note} The speakers with most errors:", ""]
    lines += table(["Speaker", result.rate, "Errors"], rows[:_LISTED])
    for step in next_steps(result, dev, data)[:1]:
        lines += ["", f"What would probably help most: {escape(step.text)}", ""]
        lines += [f"    {command}" for command in step.commands]
    return lines
