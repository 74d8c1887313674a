"""The neural language model's files, in a model or in the folder of the step that trains it."""

from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from autolex.base.config import build
from autolex.base.files import read_json, write_json
from autolex.base.watch import note
from autolex.lang.neural_lm import Alphabet, LstmArchitecture, NeuralLm
from autolex.model.checks import check_reals, require
from autolex.model.part_files import read_network, write_network

_SETTINGS = "neural_lm.json"
_NETWORK = "neural_lm.npz"


@dataclass(frozen=True)
class _Settings:
    characters: str
    architecture: LstmArchitecture
    share: float
    floors: dict[str, float]


def write_neural_lm(lm: NeuralLm, folder: Path) -> None:
    settings = _Settings(lm.alphabet.characters, lm.network.architecture, lm.share, dict(lm.floors))
    write_json(folder / _SETTINGS, asdict(settings))
    write_network(lm.network, folder / _NETWORK)


def read_neural_lm(folder: Path) -> NeuralLm | None:
    """``None`` if the folder has none."""
    path = folder / _SETTINGS
    note("file", path)
    if not path.exists():
        return None
    settings = build(_Settings, read_json(path), str(path))
    alphabet = Alphabet(settings.characters)
    require(alphabet.size == settings.architecture.codes, path, "the network has other characters than are listed")
    check_reals(np.array([settings.share, *settings.floors.values()]), [None], path, "share and floors")
    return NeuralLm(alphabet, read_network(settings.architecture, folder / _NETWORK), settings.share, settings.floors)
