"""The models and the recordings that a user's paths stand for."""

import logging
import os
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from autolex.base.errors import AutolexError
from autolex.corpus.folders import find_audio
from autolex.model.archive import as_folder
from autolex.model.header import HEADER, read_failure

log = logging.getLogger(__name__)
PathLike = str | os.PathLike[str]


def audio_files(audio: PathLike | Iterable[PathLike]) -> list[Path]:
    return find_audio(map(Path, [audio] if isinstance(audio, str | os.PathLike) else audio))


@contextmanager
def model_folder(path: PathLike) -> Iterator[Path]:
    """A work folder stands for its best model, and a packed model is unpacked for the while."""
    path = Path(path)
    is_work_folder = (path / "exp").is_dir() and not (path / HEADER).exists()
    path = without_lost_link(path / "exp" / "best" if is_work_folder else path)
    if not path.exists():
        raise AutolexError(f"{path}: no such model folder")
    with as_folder(path) as folder:
        yield folder


def is_model(path: Path) -> bool:
    """Whether it is meant as one, and not as a file or folder of hypotheses."""
    if path.parts[-2:] == ("exp", "best") or (path / HEADER).exists() or (path / "exp").is_dir():
        return True
    if not path.exists():
        raise AutolexError(f"{path}: no such file or folder")
    return path.suffix.lower() == ".zip" or (path.is_file() and zipfile.is_zipfile(path))


def without_lost_link(path: Path) -> Path:
    """Zip files and some disks drop the link ``exp/best``, or make a text file of it. Then the scores tell."""
    if path.is_dir() or path.parts[-2:] != ("exp", "best") or not path.parent.is_dir():
        return path
    from autolex.api.results import scored_models  # only for such a folder, as it takes time to import
    from autolex.report.results import best_result

    if best := best_result(scored_models(path.parents[1])):
        return best.folder
    raise AutolexError(f"{path}: there is none, as all the models have an expert's lexicon; name one")


def warn_if_failed(folder: Path, name: PathLike) -> None:
    if failure := read_failure(folder):
        log.warning("training has failed for %s: %s", name, failure)
