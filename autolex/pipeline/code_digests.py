"""Digests of Python files that comments, docstrings and layout do not change."""

import ast
import hashlib
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from autolex.base.errors import AutolexError
from autolex.base.files import read_json, write_json
from autolex.base.watch import watching


class CodeDigests:
    """Parsing all that a step imports takes longer than many a step does, so the digests are kept in a file."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._changed = False

    @cached_property
    def _known(self) -> dict[str, str]:
        """By the digest of the source as it is."""
        with suppress(AutolexError, TypeError, ValueError), watching(None):
            return dict(read_json(self.path))
        return {}

    def of(self, source: bytes) -> str:
        key = _digest(source)
        if key not in self._known:
            self._known[key] = _digest(_without_prose(source))
            self._changed = True
        return self._known[key]

    def save(self) -> None:
        if self._changed:
            with watching(None):
                write_json(self.path, self._known)
            self._changed = False


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:20]


def _without_prose(source: bytes) -> bytes:
    try:
        tree = ast.parse(source)
    except SyntaxError:  # the step will say where
        return source
    for node in ast.walk(tree):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ast.get_docstring(node) is not None:
            del node.body[0]
    return ast.dump(tree).encode()
