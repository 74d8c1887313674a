"""Experiments side by side, found from the folders that a user names."""

import os
from collections.abc import Iterable
from pathlib import Path

from autolex.api.paths import PathLike, without_lost_link
from autolex.api.results import read_packed_result, read_result, scored_models
from autolex.base.errors import AutolexError
from autolex.report.results import comparison_page


def compare(experiments: PathLike | Iterable[PathLike], *, set: str = "test") -> str:
    """A Markdown table of scored models. A work folder stands for all of its own."""
    if set not in ("dev", "test"):
        raise AutolexError(f"there is no set {set!r} to compare on; choose dev or test")
    results = []
    for name in [experiments] if isinstance(experiments, str | os.PathLike) else experiments:
        folder = without_lost_link(Path(name))
        if folder.is_file():
            results.append(read_packed_result(folder))
        elif (folder / "model.json").exists():
            results.append(read_result(folder))
        else:
            results += scored_models(folder)
    if not results:
        raise AutolexError("there is no experiment to compare")
    return "\n".join(comparison_page(results, set))
