"""A labeller on disk, and its time-stamped transcriptions."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from autolex.acoustic.full_gaussians import FullGaussians
from autolex.base.errors import AutolexError
from autolex.base.files import read_arrays, write_arrays
from autolex.features.dataset import runs
from autolex.units.splitting.labeller import Labeller

FORMAT = 1
LABELLER_FILE = "labeller.npz"


def write_labeller(labeller: Labeller, folder: Path, **extras: np.ndarray) -> None:
    arrays = {"means": labeller.gaussians.means, "covariances": labeller.gaussians.covariances}
    arrays |= {"transitions": labeller.transitions, "occupancy": labeller.occupancy}
    write_arrays(folder / LABELLER_FILE, {"format": FORMAT, **arrays, **extras})


def read_labeller(folder: Path) -> tuple[Labeller, dict[str, np.ndarray]]:
    """The labeller, and the extras that were written with it."""
    path = folder / LABELLER_FILE
    arrays = read_arrays(path)
    if (version := arrays.pop("format", None)) != FORMAT:
        raise AutolexError(f"{path}: labeller format {version}, but this autolex reads format {FORMAT}")
    gaussians = FullGaussians(arrays.pop("means"), arrays.pop("covariances"))
    return Labeller(gaussians, arrays.pop("transitions"), arrays.pop("occupancy")), arrays


def ctm_lines(
    labels: Mapping[str, np.ndarray], frame_shift: float, places: Mapping[str, np.ndarray] | None = None
) -> Iterator[str]:
    """Id, channel, start, duration and unit. ``places`` has each frame's place in the audio, if pauses are left out."""
    for id, states in labels.items():
        frames = places[id].tolist() if places else range(len(states))
        for state, first, last in runs(states):
            start = frames[first]
            end = frames[last - 1] + 1
            yield f"{id} 1 {round(start * frame_shift, 6)} {round((end - start) * frame_shift, 6)} s{state}"
