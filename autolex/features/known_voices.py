"""The voices of a corpus's named speakers, by which a draft names them again.

A voice is an embedding as in ``voices``, whitened by how one speaker's seconds vary. It has the room and the
microphone in it, so a speaker who is recorded in another way is not known.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from autolex.base.errors import AutolexError
from autolex.base.files import read_arrays, remove, write_arrays
from autolex.base.watch import note
from autolex.compute.spool import Array
from autolex.features.frontend import FRAME_SHIFT
from autolex.features.voices import SoundClasses, VoiceConfig, within_speaker_scatter

VOICES = "voices.npz"
_MOST_SPEAKERS = 30  # Of more, some would sound like any stranger
_SAMPLE = 100  # utterances of a speaker
_NEARER = 0.5  # of the squared distance from a known voice to the next


@dataclass(frozen=True, eq=False)
class KnownVoices:
    names: tuple[str, ...]
    classes: SoundClasses
    whitening: np.ndarray  # (dim, dim)
    centres: np.ndarray  # (names, dim), whitened

    def named(self, speech: Mapping[str, np.ndarray], config: VoiceConfig) -> dict[str, str]:
        """For those labels whose frames are near a known voice, its name. No name is given twice."""
        apart = ((self.centres[:, None] - self.centres) ** 2).sum(axis=2) + np.diag(np.full(len(self.names), np.inf))
        limits = np.minimum(_NEARER * apart.min(axis=1), config.known_distance)
        near = []
        for label, frames in ((label, frames) for label, frames in speech.items() if len(frames)):
            squares = ((self.classes.offsets(frames).mean(axis=0) @ self.whitening - self.centres) ** 2).sum(axis=1)
            by_chance = len(self.whitening) / (len(frames) * FRAME_SHIFT)
            nearest = int(squares.argmin())
            if max(squares[nearest] - by_chance, by_chance / 4) < limits[nearest]:
                near.append((squares[nearest], label, self.names[nearest]))
        labels = {name: label for _, label, name in sorted(near, reverse=True)}
        return {label: name for name, label in labels.items()}


def learn_voices(
    speakers: Sequence[str], speech: Sequence[Array], columns: int, config: VoiceConfig
) -> KnownVoices | None:
    """From each utterance's speaker and frames of speech. ``None`` unless a few speakers have said enough."""
    utterances = defaultdict[str, list[Array]](list)
    for speaker, frames in zip(speakers, speech, strict=True):
        utterances[speaker] += [frames] if len(frames) > 2 else []
    enough = {name: own for name, own in utterances.items() if FRAME_SHIFT * sum(map(len, own)) >= config.min_seconds}
    if len(utterances) < 2 or not 0 < len(enough) <= _MOST_SPEAKERS:
        return None
    samples = {
        name: [np.asarray(x)[:, :columns] for x in own[:: -(-len(own) // _SAMPLE)]] for name, own in enough.items()
    }
    everything = [frames for own in samples.values() for frames in own]
    classes = SoundClasses.of(everything, columns)
    whitening = np.linalg.inv(np.linalg.cholesky(within_speaker_scatter(everything, classes))).T
    centres = np.array([classes.offsets(np.concatenate(own)).mean(axis=0) for own in samples.values()])
    return KnownVoices(tuple(samples), classes, whitening, centres @ whitening)


def write_voices(voices: KnownVoices | None, folder: Path) -> None:
    if voices is None:
        remove(folder / VOICES)
        return
    own = {"names": np.array(voices.names), "whitening": voices.whitening, "voices": voices.centres}
    write_arrays(folder / VOICES, {**own, **vars(voices.classes)})


def read_voices(folder: Path) -> KnownVoices | None:
    note("file", path := folder / VOICES)
    if not path.exists():
        return None
    arrays = read_arrays(path)
    try:
        classes = SoundClasses(arrays["scale"], arrays["centres"], arrays["means"])
        voices = KnownVoices(tuple(map(str, arrays["names"])), classes, arrays["whitening"], arrays["voices"])
        (classes.offsets(classes.centres) @ voices.whitening @ voices.centres.T).reshape(
            len(classes.centres), len(voices.names)
        )
    except (KeyError, TypeError, ValueError, IndexError) as error:
        raise AutolexError(f"{path}: is damaged: {error!r}") from error
    return voices
