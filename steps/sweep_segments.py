"""The sweeps of Goussard and Niesler, on dev: segment length against threshold (their Figure 3), accuracy
against pruning threshold (Figures 4 and 5), and units before and after pruning (Tables III and IV)."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from autolex.base.config import Count, Share
from autolex.base.files import write_lines
from autolex.features.frontend import FRAME_SHIFT
from autolex.pipeline.experiment import Experiment, experiment_parser
from autolex.pipeline.segments import phone_labels, training_change
from autolex.pipeline.step import run
from autolex.pipeline.time_marks import read_word_times
from autolex.pronunciation.prune import prune_lexicon
from autolex.report.markdown import table
from autolex.report.plots import Point, line_plot
from autolex.units.segmentation import boundaries
from autolex.units.segments import SegmentConfig, cluster_labels, cut_segments, grow_by_baum_welch, intermediate_system


@dataclass(frozen=True)
class SweepConfig:
    thresholds: tuple[float, ...]
    clusters: tuple[Count, ...]
    pruning: tuple[Share, ...]


def length_section(change: Mapping[str, np.ndarray], thresholds: tuple[float, ...], out: Path) -> list[str]:
    points = []
    for threshold in thresholds:
        lengths = np.concatenate([np.diff(boundaries(d, threshold)) for d in change.values()]) * FRAME_SHIFT * 1000
        points.append((threshold, float(lengths.mean()), float(lengths.std())))
    line_plot(out / "segment_length.png", {"": points}, "Segmentation threshold", "Segment length (ms)")
    rows = table(["Threshold", "Mean (ms)", "Standard deviation (ms)"], points)
    return ["## Segment length", "", *rows, "", "![Segment length against threshold](segment_length.png)"]


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("words", type=Path, help="the output of align_words")
    parser.add_argument("--phones", type=Path, help="a model to find phone labels, if the corpus has none")
    parser.add_argument("out", type=Path, help="the folder for the tables and plots")
    args = parser.parse_args()
    exp = Experiment(args)
    sweep, config = exp.config(SweepConfig, "segments_sweep"), exp.config(SegmentConfig, "segments")
    times = read_word_times(args.words, exp.train)
    change = training_change(exp)
    lengths = length_section(change, sweep.thresholds, args.out)
    clustered = cluster_labels(
        exp.train, cut_segments(change, config.threshold), list(sweep.clusters), config, exp.runtime
    )
    labellings = {f"{count} clusters": labels for count, labels in zip(sweep.clusters, clustered, strict=True)}
    if phones := phone_labels(exp, args.phones):
        labellings["phones"] = phones
    lines: dict[str, list[Point]] = {}
    units = []
    for name, labels in labellings.items():
        start = intermediate_system(labels, times, config, exp.trainer)
        pruned = {threshold: prune_lexicon(start, threshold, exp.trainer) for threshold in sweep.pruning}
        grown = {threshold: grow_by_baum_welch(system, config, exp.trainer) for threshold, system in pruned.items()}
        evaluated = [exp.evaluator.evaluate(grown[p], labels=name, pruning=p) for p in sweep.pruning]
        lines[name] = [(p, 100 - candidate.wer) for p, candidate in zip(sweep.pruning, evaluated, strict=True)]
        units.append([name, *(len(s.lexicon.units) for s in [start, *(c.system for c in evaluated)])])
        line_plot(args.out / "segment_accuracy.png", lines, "Pruning threshold", "Dev word accuracy (%)")
        accuracy = [[name, *(y for _, y in points)] for name, points in lines.items()]
        page = [
            *("# Units from segmentation and clustering", "", *lengths, ""),
            *("## Dev word accuracy in percent, by pruning threshold", ""),
            *table(["Labels", *sweep.pruning], accuracy),
            *("", "![Accuracy against pruning threshold](segment_accuracy.png)", ""),
            *("## Units before pruning, and after it at each threshold", ""),
            *table(["Labels", "Before", *sweep.pruning], units),
        ]
        write_lines(args.out / "segments.md", page)
    print(*page, sep="\n")


if __name__ == "__main__":
    run(main)
