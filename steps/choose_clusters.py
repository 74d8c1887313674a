"""Train a system on each number of clusters, and write the labels that are best on dev to OUT/units.ctm."""

from pathlib import Path

from autolex.pipeline.experiment import Experiment, experiment_parser
from autolex.pipeline.step import run
from autolex.pipeline.time_marks import UNITS, read_segments, read_word_times, write_time_marks
from autolex.units.segments import SegmentConfig, final_system, intermediate_system


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("words", type=Path, help="the output of align_words")
    parser.add_argument("clusters", type=Path, help="the output of cluster_segments")
    parser.add_argument("out", type=Path, help="the folder to write into")
    args = parser.parse_args()
    exp = Experiment(args)
    config, times = exp.config(SegmentConfig, "segments"), read_word_times(args.words, exp.train)
    labels = {count: read_segments(args.clusters / str(count) / UNITS, exp.train) for count in config.clusters}

    def dev_wer(count: int) -> float:
        start = intermediate_system(labels[count], times, config, exp.trainer)
        system = final_system(start, config.pruning, config, exp.trainer)
        return exp.evaluator.evaluate(system, clusters=count).wer

    best = min(labels, key=dev_wer) if len(labels) > 1 else config.clusters[0]
    write_time_marks(args.out / UNITS, labels[best], exp.train)


if __name__ == "__main__":
    run(main)
