"""A model as one zip file."""

import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from autolex.base.errors import AutolexError
from autolex.base.files import replacing, writing
from autolex.base.watch import note, watching
from autolex.model.header import HEADER

_MOST_GROWTH = 200  # in unpacking. A model grows about threefold
_ALWAYS_FINE = 2**26  # bytes


def write_archive(folder: Path, path: Path) -> None:
    """The folder's files, without their dates, so that one model always gives the same bytes."""
    with replacing(path) as new, zipfile.ZipFile(new, "w") as archive:
        for file in sorted(filter(Path.is_file, folder.rglob("*"))):
            entry = zipfile.ZipInfo(file.relative_to(folder).as_posix())
            entry.compress_type = zipfile.ZIP_DEFLATED
            entry.file_size = file.stat().st_size  # which says whether it needs 64 bits
            entry.external_attr = 0o644 << 16
            with file.open("rb") as source, archive.open(entry, "w") as target:
                shutil.copyfileobj(source, target)


@contextmanager
def as_folder(path: Path) -> Iterator[Path]:
    """A folder as it is, or the model of a zip file in a temporary folder. Errors then name the zip file."""
    if not path.is_file():
        yield path
        return
    note("file", path)
    with tempfile.TemporaryDirectory(prefix="autolex-") as temporary, watching(None):
        folder = _unpack(path, Path(temporary))
        try:
            yield folder
        except AutolexError as error:
            raise AutolexError(str(error).replace(str(folder), str(path))) from error


def _unpack(path: Path, target: Path) -> Path:
    """Returns the model's folder. Someone may have zipped that folder by hand, with its name."""
    try:
        with zipfile.ZipFile(path) as archive:
            home = _home_in(archive, path)
            entries = [entry for entry in archive.infolist() if PurePosixPath(entry.filename).is_relative_to(home)]
            size = sum(entry.file_size for entry in entries)
            if size > max(_ALWAYS_FINE, _MOST_GROWTH * path.stat().st_size):
                raise AutolexError(f"{path}: would unpack to {size // 2**20} MB, far more than a model of its size")
            with writing(target):
                archive.extractall(target, entries)  # it keeps every name below the target, and makes no links
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, OSError) as error:
        raise AutolexError(f"{path}: not a model folder, and not a zip file that can be read: {error}") from error
    return target / home


def _home_in(archive: zipfile.ZipFile, path: Path) -> PurePosixPath:
    names = (PurePosixPath(name) for name in archive.namelist())
    homes = [name.parent for name in names if name.name == HEADER and not name.is_absolute() and ".." not in name.parts]
    if not homes:
        raise AutolexError(f"{path}: not a model: it has no {HEADER}")
    if len(homes) > 1:
        raise AutolexError(f"{path}: holds {len(homes)} models; unzip it, and name the folder")
    return homes[0]
