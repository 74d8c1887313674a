"""The library's records as JSON and arrays. Unlike a pickle, what is read back cannot run code of its choosing."""

import dataclasses
import sys
from collections import Counter
from typing import Any

import numpy as np

_SEQUENCES = {"list": list, "tuple": tuple}
_MAPPINGS: dict[str, Any] = {"dict": dict, "Counter": lambda pairs: Counter(dict(pairs))}


def encode(value: Any, arrays: list[np.ndarray]) -> Any:
    """A tree that JSON can hold. Its arrays are added to ``arrays``, laid out as they will be when read back."""
    kind = type(value)
    if value is None or kind in (bool, int, float, str):
        return value
    if isinstance(value, np.ndarray | np.generic):
        arrays.append(np.asarray(value, order="F" if np.isfortran(np.asarray(value)) else "C"))
        return ["array" if isinstance(value, np.ndarray) else "scalar", len(arrays) - 1]
    if kind in (list, tuple):
        return [kind.__name__, *(encode(item, arrays) for item in value)]
    if kind in (dict, Counter):
        return [kind.__name__, *(encode(item, arrays) for pair in value.items() for item in pair)]
    return [f"{kind.__module__}:{kind.__name__}", *(encode(getattr(value, name), arrays) for name in _fields(kind))]


def decode(tree: Any, arrays: list[np.ndarray]) -> Any:
    if not isinstance(tree, list):
        return tree
    name, *parts = tree
    if name in ("array", "scalar"):
        return arrays[parts[0]] if name == "array" else arrays[parts[0]][()]
    items = [decode(part, arrays) for part in parts]
    if name in _SEQUENCES:
        return _SEQUENCES[name](items)
    if name in _MAPPINGS:
        return _MAPPINGS[name](zip(items[::2], items[1::2], strict=True))
    module, _, record = name.partition(":")
    kind = getattr(sys.modules[module], record)
    return kind(**dict(zip(_fields(kind), items, strict=True)))


def _fields(kind: Any) -> list[str]:
    if isinstance(kind, type) and kind.__module__.startswith("autolex."):
        if dataclasses.is_dataclass(kind):
            return [field.name for field in dataclasses.fields(kind)]
        if issubclass(kind, tuple) and hasattr(kind, "_fields"):
            return list(kind._fields)
    raise TypeError(f"{kind} is not a record of autolex")
