"""Settings: YAML files, laid over one another, checked against a dataclass.

The dataclasses have no defaults. Every default stands once, in ``conf/``.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Annotated, Any, TypeVar

import mergedeep
import msgspec
import yaml
from msgspec import inspect as schema

from autolex.base.errors import AutolexError, some
from autolex.base.files import read_text
from autolex.base.installation import DEFAULTS
from autolex.base.watch import note, watching

T = TypeVar("T")

Count = Annotated[int, msgspec.Meta(ge=1)]
Natural = Annotated[int, msgspec.Meta(ge=0)]
Amount = Annotated[float, msgspec.Meta(ge=0)]
Share = Annotated[float, msgspec.Meta(ge=0, le=1)]

_schema_of = cache(schema.type_info)


def load_config(kind: type[T], folders: Sequence[Path], name: str) -> T:
    """Read ``<name>.yaml`` from each folder that has it. Later folders override earlier ones."""
    note("settings", Path(f"{name}.yaml"))
    paths = settings_files(folders, Path(f"{name}.yaml"))
    if not paths:
        raise AutolexError(f"no {name}.yaml in {some(folders)}")
    # Each layer is checked as it is added, so that an error names the file at fault.
    return [build(kind, merged_settings(paths[: index + 1]), str(path)) for index, path in enumerate(paths)][-1]


def settings_files(folders: Sequence[Path], name: Path) -> list[Path]:
    """A name such as ``lfmmi/dnn.yaml`` is of other defaults, which lie between the first folder's and the user's."""
    paths = [folder / name.name for folder in folders]
    if name.parent.name:
        paths.insert(1, folders[0] / name)
    return [path for path in paths if path.is_file()]


def merged_settings(paths: Sequence[Path]) -> dict[str, Any]:
    return mergedeep.merge({}, *map(_read_layer, paths))


def _read_layer(path: Path) -> dict[str, Any]:
    try:
        with watching(None):
            layer = yaml.safe_load(read_text(path)) or {}
    except yaml.YAMLError as error:
        raise AutolexError(f"{path}: not valid YAML: {' '.join(str(error).split())}") from error
    if not isinstance(layer, dict):
        raise AutolexError(f"{path}: expected lines of the form 'name: value'")
    return layer


def build(kind: Any, value: Any, where: str) -> Any:
    """Turn parsed YAML or JSON into ``kind``. ``where`` names the value in errors."""
    try:
        return msgspec.convert(_as_meant(_schema_of(kind), value, where), kind)
    except msgspec.ValidationError as error:
        cause, _, place = str(error).partition(" - at `$")
        keys = re.findall(r"\.(\w+)", place)
        cause = cause[0].lower() + cause[1:].replace("`", "")
        raise AutolexError(": ".join([where, *keys, cause])) from error


def _as_meant(expected: schema.Type, value: Any, where: str) -> Any:
    """What msgspec leaves to us: a lone value stands for a list of one, and a misspelling is told the choices."""
    if isinstance(expected, schema.DataclassType) and isinstance(value, dict):
        fields = {field.name: field.type for field in expected.fields}
        if unknown := [key for key in value if key not in fields]:
            raise AutolexError(f"{where}: unknown setting {some(unknown)}; there are {some(fields, 20)}")
        return {key: _as_meant(fields[key], item, f"{where}: {key}") for key, item in value.items()}
    if isinstance(expected, schema.VarTupleType):
        items = value if isinstance(value, list | tuple) else [value]
        if not items:
            raise AutolexError(f"{where}: the list is empty")
        return [_as_meant(expected.item_type, item, where) for item in items]
    if isinstance(expected, schema.LiteralType) and value not in expected.values:
        raise AutolexError(f"{where}: {value!r} is not one of {some(expected.values)}")
    if isinstance(expected, schema.FloatType) and isinstance(value, str):  # YAML reads 1e-6 as a string
        with suppress(ValueError):
            return float(value)
    return value


def defaults(kind: type[T], name: str) -> T:
    return load_config(kind, [DEFAULTS], name)
