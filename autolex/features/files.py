"""A front end on disk, the same in ``data/`` and in a model."""

from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from autolex.base.config import build
from autolex.base.errors import AutolexError
from autolex.base.files import read_json, write_json
from autolex.features.frontend import FeatureConfig, FrontEnd


@dataclass(frozen=True)
class _StoredFrontEnd:
    config: FeatureConfig
    sampling_rate: int
    mean: list[float]
    variance: list[float]
    whitening: list[list[float]] | None
    reduction: list[list[float]] | None = None
    vad: bool = False


def write_front_end(front_end: FrontEnd, folder: Path) -> None:
    fields = {k: v.tolist() if isinstance(v, np.ndarray) else v for k, v in asdict(front_end).items()}
    write_json(folder / "frontend.json", fields)


def read_front_end(folder: Path) -> FrontEnd:
    path = folder / "frontend.json"
    stored = build(_StoredFrontEnd, read_json(path), str(path))
    try:
        whitening, reduction = (None if own is None else np.array(own) for own in (stored.whitening, stored.reduction))
    except ValueError as error:
        raise AutolexError(f"{path}: the rows of a matrix differ in length") from error
    mean = np.array(stored.mean)
    variance = np.array(stored.variance)
    return FrontEnd(stored.config, stored.sampling_rate, mean, variance, whitening, reduction, stored.vad)
