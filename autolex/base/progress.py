"""Progress through audio, on a terminal."""

from typing import Any

from tqdm import tqdm


def progress_bar(title: str, seconds: float) -> "tqdm[Any]":
    """It counts seconds of audio, and shows only on a terminal."""
    layout = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
    return tqdm(desc=title, total=seconds, bar_format=layout, disable=None, leave=False, smoothing=0)


def advance(bar: "tqdm[Any]", seconds: float) -> None:
    if not bar.disable and bar.total:
        bar.update(min(seconds, bar.total - bar.n))
