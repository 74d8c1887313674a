"""Whole layers of a speech model for a set's utterances. They are costly, so they are stored once for all networks."""

import zlib
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from itertools import count, takewhile
from pathlib import Path
from typing import Any

import numpy as np

from autolex.base.config import Amount, Natural, Share
from autolex.base.errors import AutolexError
from autolex.base.files import read_json, write_json, writing
from autolex.compute.checkpoints import Checkpoints
from autolex.compute.jobs import Jobs
from autolex.compute.spool import Array, Spool, Stored
from autolex.corpus.clips import Clip
from autolex.features.clips import in_batches
from autolex.features.dataset import NPY_HEADER, Dataset
from autolex.features.pretrained import hidden_layers

_INDEX = "layers.json"
_TYPE = "<f2"
_SPEED_CHANGES = (0.05, 0.075, 0.1, 0.125, 0.15)


@dataclass(frozen=True)
class LayersConfig:
    depths: tuple[Share, ...]
    copies: Natural
    most_minutes: Amount

    def copies_of(self, minutes: float) -> int:
        return max(0, min(self.copies, int(self.most_minutes / minutes) - 1))


@dataclass(frozen=True)
class Layers:
    """Which they are."""

    model: str  # its Hugging Face id or folder
    depths: tuple[float, ...]  # how far up it each is, in rising order

    def compute(self, samples: np.ndarray, sampling_rate: int, frames: np.ndarray, speed: float = 1.0) -> np.ndarray:
        """``Utterance.layers``, for features of these frames of the samples. At another speed, the pitch moves too."""
        return hidden_layers(
            self.model, self.depths, samples, round(speed * sampling_rate), (frames / speed).astype(int)
        )


def speed_of(id: str, copy: int) -> float:
    """At which an utterance is played. Copy 0 is as it was recorded, and the others are slower and faster by turns."""
    draw, turn = divmod(zlib.crc32(id.encode()), 2)
    change = _SPEED_CHANGES[(draw + copy) % len(_SPEED_CHANGES)]
    return 1 + change * (-1) ** (turn + copy) if copy else 1.0


def copy_name(name: str, copy: int) -> str:
    """Under which a set is stored."""
    return f"{name}_{copy}" if copy else name


def compute_layers(
    layers: Layers, data: Dataset, clips: Sequence[Clip], rate: int, jobs: Jobs, checkpoints: Checkpoints, copy: int = 0
) -> Dataset:
    """``clips`` are the audio of the utterances, in their order."""
    utterances = {utterance.id: utterance for utterance in data}

    def computed(clip: Clip) -> np.ndarray:
        return layers.compute(clip.samples(rate), rate, utterances[clip.id].audio_frames, speed_of(clip.id, copy))

    def work(spool: Spool, batch: Sequence[Clip]) -> list[Array]:
        return spool.keep(list(map(computed, batch)))

    found = in_batches(work, clips, jobs, checkpoints)
    return Dataset(replace(utterance, layers=own) for utterance, own in zip(data, found, strict=True))


def write_layers(layers: Layers, sets: dict[str, Dataset], fingerprint: str, folder: Path) -> None:
    """Each set's steps end to end in one array, and an index of how many each utterance has."""
    folder.mkdir(parents=True)
    steps = dict[str, dict[str, int]]()
    shape = tuple[int, ...]()
    for name, data in sets.items():
        arrays = {utterance.id: utterance.layers for utterance in data if utterance.layers is not None}
        steps[name] = {id: len(array) for id, array in arrays.items()}
        shape = next(iter(arrays.values())).shape[1:]
        header = {"descr": _TYPE, "fortran_order": False, "shape": (sum(steps[name].values()), *shape)}
        with writing(path := folder / f"{name}.npy"), path.open("wb") as file:
            np.lib.format.write_array_header_1_0(file, header)
            for array in arrays.values():
                file.write(np.ascontiguousarray(array, _TYPE).data)
    write_json(folder / _INDEX, {**asdict(layers), "fingerprint": fingerprint, "shape": shape, "steps": steps})


def stored_layers(folder: Path, fingerprint: str) -> Layers:
    if not (folder / _INDEX).exists():
        raise AutolexError(f"{folder / _INDEX} is missing: run from stage 10 (--stage 10)")
    index = read_json(folder / _INDEX)
    if index["fingerprint"] != fingerprint:
        raise AutolexError(f"{folder}: computed from other data or features; run stage 10 again")
    return Layers(index["model"], tuple(index["depths"]))


def with_stored_layers(data: Dataset, folder: Path, name: str) -> Dataset:
    """``data`` is the set with this name, or part of it."""
    index = read_json(folder / _INDEX)
    names = takewhile(index["steps"].__contains__, (copy_name(name, copy) for copy in count()))
    first, *others = (_stored_arrays(index, folder, own) for own in names)
    return Dataset(replace(u, layers=first[u.id], other_layers=tuple(own[u.id] for own in others)) for u in data)


def _stored_arrays(index: dict[str, Any], folder: Path, name: str) -> dict[str, Stored]:
    path = folder.absolute() / f"{name}.npy"
    arrays = {}
    offset = NPY_HEADER
    for id, steps in index["steps"][name].items():
        arrays[id] = Stored(str(path), offset, (steps, *index["shape"]), _TYPE)
        offset += arrays[id].nbytes
    if not path.is_file() or path.stat().st_size != offset:
        raise AutolexError(f"{path}: missing or damaged; remove its folder, and run stage 10 again")
    return arrays
