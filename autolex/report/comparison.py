"""Experiments side by side, found from the folders that a user names."""

import os
from collections.abc import Iterable
from pathlib import Path

from autolex.api.running import PathLike
from autolex.errors import AutolexError
from autolex.report.results import Result, comparison_page


def compare(experiments: PathLike | Iterable[PathLike], *, set: str = "test") -> str:
    """A Markdown table of scored models. A work folder stands for all of its own."""
    if set not in ("dev", "test"):
        raise AutolexError(f"there is no set {set!r} to compare on; choose dev or test")
    results = []
    for folder in map(Path, [experiments] if isinstance(experiments, str | os.PathLike) else experiments):
        results += [Result.read(folder)] if (folder / "model.json").exists() else scored_models(folder)
    if not results:
        raise AutolexError("there is no experiment to compare")
    return "\n".join(comparison_page(results, set))


def scored_models(folder: Path) -> list[Result]:
    """Of a work folder, or of its ``exp`` folder, by name."""
    if not folder.is_dir():
        raise AutolexError(f"{folder}: no such folder")
    exp = folder / "exp" if (folder / "exp").is_dir() else folder
    models = [path.parents[1] for path in sorted(exp.glob("[!.]*/decode_test/wer.json"))]
    if not models:
        raise AutolexError(f"{folder}: not a model, and not a work folder with a scored one; run autolex train first")
    return [Result.read(model) for model in models if not model.is_symlink()]
