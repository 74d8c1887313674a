"""A front end on disk, the same in ``data/`` and in a model."""

from dataclasses import asdict
from pathlib import Path

import numpy as np

from autolex.base.config import build
from autolex.base.files import read_json, write_json
from autolex.features.frontend import FeatureConfig, FrontEnd


def write_front_end(front_end: FrontEnd, folder: Path) -> None:
    fields = {k: v.tolist() if isinstance(v, np.ndarray) else v for k, v in asdict(front_end).items()}
    write_json(folder / "frontend.json", fields)


def read_front_end(folder: Path) -> FrontEnd:
    path = folder / "frontend.json"
    fields = {k: np.array(v) if isinstance(v, list) else v for k, v in read_json(path).items()}
    return FrontEnd(**{**fields, "config": build(FeatureConfig, fields["config"], str(path))})
