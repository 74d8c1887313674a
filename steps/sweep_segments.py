"""The sweeps of Goussard and Niesler, on dev: segment length against threshold (their Figure 3), accuracy
against pruning threshold (Figures 4 and 5), and units before and after pruning (Tables III and IV).

OUT/best_clusters and OUT/best_phones are the systems that dev prefers, for the test set.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from autolex.base.config import Count, Share
from autolex.base.files import write_lines
from autolex.features.frontend import FRAME_SHIFT
from autolex.pipeline.segments import phone_labels, training_change
from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import run
from autolex.pipeline.step_input import StepInput, plain_input
from autolex.pipeline.step_output import finish_training
from autolex.pipeline.time_marks import read_word_times
from autolex.pronunciation.learn import WordTimes
from autolex.pronunciation.word_states import PAUSE, split_by_times
from autolex.report.markdown import table
from autolex.report.plots import Point, line_plot
from autolex.training.selection import Candidate, best_of
from autolex.units.segments import (
    Labels,
    SegmentConfig,
    cluster_labels,
    cut_segments,
    final_system,
    intermediate_system,
)


@dataclass(frozen=True)
class SweepConfig:
    thresholds: tuple[float, ...]
    clusters: tuple[Count, ...]
    pruning: tuple[Share, ...]


def spoken_lengths(segments: Labels, times: WordTimes) -> np.ndarray:
    """In milliseconds, of the segments inside words. A pause is one long segment, and no phone."""
    spoken = (
        span
        for id, words in times.items()
        for span, owner in zip(segments[id], split_by_times(segments[id], words), strict=True)
        if owner != PAUSE
    )
    return np.array([span.end - span.start for span in spoken]) * FRAME_SHIFT * 1000


def length_section(
    change: Mapping[str, np.ndarray], times: WordTimes, thresholds: tuple[float, ...], out: Path
) -> list[str]:
    points = []
    for threshold in thresholds:
        lengths = spoken_lengths(cut_segments(change, threshold), times)
        points.append((threshold, float(lengths.mean()), float(lengths.std())))
    line_plot(out / "segment_length.png", {"": points}, "Segmentation threshold", "Segment length (ms)")
    rows = table(["Threshold", "Mean (ms)", "Standard deviation (ms)"], points)
    return [
        "## Length of the segments inside words",
        "",
        *rows,
        "",
        "![Segment length against threshold](segment_length.png)",
    ]


class Row(NamedTuple):
    """Of one labelling."""

    name: str
    first_units: int
    candidates: list[Candidate]  # for each pruning threshold


def pruning_sections(rows: list[Row], thresholds: tuple[float, ...], out: Path) -> list[str]:
    accuracy = {row.name: [100 - candidate.wer for candidate in row.candidates] for row in rows}
    lines: dict[str, list[Point]] = {name: list(zip(thresholds, own, strict=True)) for name, own in accuracy.items()}
    line_plot(out / "segment_accuracy.png", lines, "Pruning threshold", "Dev word accuracy (%)")
    units = [[row.name, row.first_units, *(len(c.system.lexicon.units) for c in row.candidates)] for row in rows]
    return [
        *("## Dev word accuracy in percent, by pruning threshold", ""),
        *table(["Labels", *thresholds], [[name, *own] for name, own in accuracy.items()]),
        *("", "![Accuracy against pruning threshold](segment_accuracy.png)", ""),
        *("## Units before pruning, and after it at each threshold", ""),
        *table(["Labels", "Before", *thresholds], units),
    ]


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("words", type=Path, help="the output of align_words")
    parser.add_argument("--phones", type=Path, help="a model to find phone labels, if the corpus has none")
    parser.add_argument("out", type=Path, help="the folder for the tables and plots")
    args = parser.parse_args()
    setup = Setup.start(args)
    sweep = setup.config(SweepConfig, "segments_sweep")
    config = setup.config(SegmentConfig, "segments")
    source = plain_input(setup)
    trainer = source.data.trainer
    evaluator = source.new_evaluator()
    times = read_word_times(args.words, setup.train)
    change = training_change(setup)

    def trained(name: str, labels: Labels) -> Row:
        start = intermediate_system(labels, times, config, trainer)
        candidates = []
        for threshold in sweep.pruning:
            system = final_system(start, threshold, config, trainer)
            candidates.append(evaluator.evaluate(system, labels=name, pruning=threshold))
        return Row(name, len(start.lexicon.units), candidates)

    def save_best(rows: list[Row], origin: StepInput, name: str) -> None:
        best = best_of(candidate for row in rows for candidate in row.candidates)
        finish_training(origin.output(best.system, evaluator, **best.settings)).save(args.out / name)

    segments = cut_segments(change, config.threshold)
    clustered = cluster_labels(setup.train, segments, list(sweep.clusters), config, setup.runtime)
    rows = [trained(f"{count} clusters", labels) for count, labels in zip(sweep.clusters, clustered, strict=True)]
    save_best(rows, source, "best_clusters")
    phones, by_expert = phone_labels(setup, args.phones)
    if phones:
        rows.append(trained("phones", phones))
        save_best(rows[-1:], source.with_expert_lexicon() if by_expert else source, "best_phones")
    page = [
        *("# Units from segmentation and clustering", ""),
        *(*length_section(change, times, sweep.thresholds, args.out), ""),
        *pruning_sections(rows, sweep.pruning, args.out),
    ]
    write_lines(args.out / "segments.md", page)
    print(*page, sep="\n")


if __name__ == "__main__":
    run(main)
