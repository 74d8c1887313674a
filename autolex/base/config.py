"""Settings: YAML files, laid over one another, checked against a dataclass.

The dataclasses have no defaults. Every default stands once, in ``conf/``.
"""

import dataclasses
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin, get_type_hints

import yaml

from autolex.base.errors import AutolexError, some
from autolex.base.files import read_text
from autolex.base.installation import DEFAULTS
from autolex.base.watch import note, watching

T = TypeVar("T")

Count = Annotated[int, 1, float("inf")]
Natural = Annotated[int, 0, float("inf")]
Amount = Annotated[float, 0, float("inf")]
Share = Annotated[float, 0, 1]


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
    values: dict[str, Any] = {}
    for path in paths:
        try:
            with watching(None):
                layer = yaml.safe_load(read_text(path)) or {}
        except yaml.YAMLError as error:
            raise AutolexError(f"{path}: not valid YAML: {' '.join(str(error).split())}") from error
        if not isinstance(layer, dict):
            raise AutolexError(f"{path}: expected lines of the form 'name: value'")
        values = _overlay(values, layer)
    return values


def _overlay(base: dict[str, Any], layer: dict[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in layer.items():
        nested = isinstance(value, dict) and isinstance(base.get(key), dict)
        merged[key] = _overlay(base[key], value) if nested else value
    return merged


def build(kind: Any, value: Any, where: str) -> Any:
    """Turn parsed YAML or JSON into ``kind``. ``where`` names the value in errors."""
    origin, arguments = get_origin(kind), get_args(kind)
    if origin is Annotated:
        number = build(arguments[0], value, where)
        if not arguments[1] <= number <= arguments[2]:
            raise AutolexError(f"{where}: {value} is outside {arguments[1]} to {arguments[2]}")
        return number
    if origin is Literal:
        if value not in arguments:
            raise AutolexError(f"{where}: {value!r} is not one of {some(arguments)}")
        return value
    if origin is tuple:
        items = value if isinstance(value, list | tuple) else [value]
        if not items:
            raise AutolexError(f"{where}: the list is empty")
        return tuple(build(arguments[0], item, where) for item in items)
    if dataclasses.is_dataclass(kind):
        return _build_record(kind, value, where)
    if kind is float and type(value) in (int, str):  # YAML reads 1e-6 as a string
        try:
            return float(value)
        except ValueError:
            pass
    if type(value) is not kind:
        raise AutolexError(f"{where}: expected {kind.__name__}, found {value!r}")
    return value


def _build_record(kind: Any, value: Any, where: str) -> Any:
    hints = get_type_hints(kind, include_extras=True)
    if not isinstance(value, dict):
        raise AutolexError(f"{where}: expected the settings {some(hints)}")
    if unknown := [key for key in value if key not in hints]:
        raise AutolexError(f"{where}: unknown setting {some(unknown)}; there are {some(hints, 20)}")
    if missing := [key for key in hints if key not in value]:
        raise AutolexError(f"{where}: {some(missing)} must be set")
    return kind(**{key: build(hint, value[key], f"{where}: {key}") for key, hint in hints.items()})


def defaults(kind: type[T], name: str) -> T:
    return load_config(kind, [DEFAULTS], name)
