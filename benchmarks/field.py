"""Copy a work folder's corpus as it might have come from the field, train on the copy, and print the WER table.

pauses      1 to 4 s of room tone, 40 dB below the speech, before and after each utterance
noise       pink noise 15 dB below the speech
room        echoes that fall by 60 dB in 0.5 s, and together are 3 dB below the direct sound
unlabelled  each set in one folder, in shuffled order
long        the training set joined into a few recordings, each with one transcript and no times

Options that are not named here go to the recipe.
"""

from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import scipy.signal
import soundfile

import autolex
from autolex.corpus.clips import Clip, read_pairs
from autolex.corpus.sets import SETS
from autolex.pipeline.step import Parser, run

CHANGES = ("pauses", "noise", "room", "unlabelled", "long")


class Take(NamedTuple):
    speaker: str
    samples: np.ndarray
    rate: int
    text: str


def gain(decibels: float) -> float:
    return 10 ** (decibels / 20)


def pink_noise(count: int, rate: int, rng: np.random.Generator) -> np.ndarray:
    """Of unit variance. Its power falls by 3 dB an octave from 50 Hz."""
    hertz = np.fft.rfftfreq(count, 1 / rate)
    noise = np.fft.irfft(rng.normal(size=(len(hertz), 2)) @ [1, 1j] / np.sqrt(np.maximum(hertz, 50)), count)
    return noise / noise.std()


def room_response(rate: int, rng: np.random.Generator) -> np.ndarray:
    """Of unit energy."""
    tail = rng.normal(size=rate // 2) * np.geomspace(1, gain(-60), rate // 2)
    response = np.concatenate([[1], np.zeros(rate // 250), gain(-3) * tail / np.linalg.norm(tail)])
    return response / np.linalg.norm(response)


def degraded(take: Take, changes: Collection[str], number: int) -> Take:
    """Each change has random draws of its own, so that copies with and without pauses have the same rooms."""
    rngs = {change: np.random.default_rng([number, index]) for index, change in enumerate(CHANGES)}
    samples, level, rate = take.samples, take.samples.std(), take.rate
    if "room" in changes:
        samples = scipy.signal.oaconvolve(samples, room_response(rate, rngs["room"]))[: len(samples)]
    if "pauses" in changes:
        lengths = rngs["pauses"].integers(rate, 4 * rate, size=2)
        before, after = (level * gain(-40) * pink_noise(length, rate, rngs["pauses"]) for length in lengths)
        samples = np.concatenate([before, samples, after])
    if "noise" in changes:
        samples = samples + level * gain(-15) * pink_noise(len(samples), rate, rngs["noise"])
    return take._replace(samples=samples / max(1, np.abs(samples).max()))


def read_takes(folder: Path) -> Iterator[Take]:
    for recording, supervision in read_pairs(folder):
        clip, rate = Clip.of(recording, supervision), recording["sampling_rate"]
        yield Take(clip.speaker, clip.samples(rate), rate, supervision["text"])


def joined(takes: list[Take], count: int) -> Iterator[Take]:
    for places in np.array_split(np.arange(len(takes)), count):
        own = [takes[place] for place in places]
        yield Take("all", np.concatenate([t.samples for t in own]), own[0].rate, " ".join(t.text for t in own))


def write_takes(takes: Iterable[Take], folder: Path) -> None:
    for number, take in enumerate(takes):
        path = folder / take.speaker / f"{number:05d}.wav"
        path.parent.mkdir(parents=True, exist_ok=True)
        soundfile.write(path, take.samples, take.rate)
        path.with_suffix(".txt").write_text(take.text, "utf-8")


def write_copy(data: Path, corpus: Path, changes: Collection[str], recordings: int) -> None:
    for name in SETS:
        takes = [degraded(take, changes, number) for number, take in enumerate(read_takes(data / name))]
        if "unlabelled" in changes:
            takes = [takes[place]._replace(speaker="all") for place in np.random.default_rng(0).permutation(len(takes))]
        if "long" in changes and name == "train":
            takes = list(joined(takes, recordings))
        write_takes(takes, corpus / name)


def main() -> None:
    parser = Parser(__doc__, "python benchmarks/field.py egs/an4/s5 paused pauses noise --lm=loop --systems=joint_gmm")
    parser.add_argument("work", type=Path, help="a work folder that has been through stage 1")
    parser.add_argument("out", type=Path, help="a new folder for the copy, and the model of it")
    parser.add_argument("changes", nargs="*", metavar="change", help=", ".join(CHANGES))
    parser.add_argument("--recordings", type=int, default=3, help="how many long ones")
    args, rest = parser.parse_known_args()
    if unknown := set(args.changes) - set(CHANGES):
        parser.error(f"there is no change {unknown.pop()!r}")
    if not all(option.startswith("--") and "=" in option for option in rest):
        parser.error("write the recipe's options as --name=value")
    if args.out.exists():
        parser.error(f"{args.out} is there already")
    write_copy(args.work / "data", args.out / "corpus", args.changes, args.recordings)
    autolex.train(args.out / "corpus", args.out / "work", **dict(option[2:].split("=", 1) for option in rest))


if __name__ == "__main__":
    run(main)
