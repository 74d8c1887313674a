"""Plots, written to files without a display."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from autolex.base.files import replacing

Point = tuple[float, ...]  # x, y, and perhaps the half-length of an error bar


def new_plot(x_label: str, y_label: str, size: tuple[float, float] = (6.4, 4.2)) -> tuple[Figure, Axes]:
    figure = Figure(figsize=size, dpi=120, layout="constrained")
    return figure, figure.add_subplot(xlabel=x_label, ylabel=y_label)


def save_plot(figure: Figure, path: Path) -> None:
    with replacing(path) as temporary:
        figure.savefig(temporary)


def line_plot(path: Path, lines: Mapping[str, Sequence[Point]], x_label: str, y_label: str) -> None:
    figure, axes = new_plot(x_label, y_label)
    for label, points in lines.items():
        x, y, *spread = zip(*sorted(points), strict=True)
        axes.errorbar(x, y, yerr=spread[0] if spread else None, marker="o", capsize=3, label=label)
    axes.grid(alpha=0.3)
    if len(lines) > 1:
        axes.legend()
    save_plot(figure, path)
