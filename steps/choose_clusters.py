"""Train a system on each number of clusters, and write the labels that are best on dev to OUT/units.ctm."""

from pathlib import Path

from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import run
from autolex.pipeline.step_input import plain_input
from autolex.pipeline.time_marks import UNITS, read_segments, read_word_times, write_time_marks
from autolex.units.segments import SegmentConfig, final_system, intermediate_system


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("words", type=Path, help="the output of align_words")
    parser.add_argument("clusters", type=Path, help="the output of cluster_segments")
    parser.add_argument("out", type=Path, help="the folder to write into")
    args = parser.parse_args()
    setup = Setup.start(args)
    source = plain_input(setup)
    trainer = source.data.trainer
    evaluator = source.new_evaluator()
    config = setup.config(SegmentConfig, "segments")
    times = read_word_times(args.words, setup.train)
    labels = {count: read_segments(args.clusters / str(count) / UNITS, setup.train) for count in config.clusters}

    def dev_wer(count: int) -> float:
        start = intermediate_system(labels[count], times, config, trainer)
        system = final_system(start, config.pruning, config, trainer)
        return evaluator.evaluate(system, clusters=count).wer

    best = min(labels, key=dev_wer) if len(labels) > 1 else config.clusters[0]
    write_time_marks(args.out / UNITS, labels[best], setup.train)


if __name__ == "__main__":
    run(main)
