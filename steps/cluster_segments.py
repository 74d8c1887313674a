"""Cluster the segments under DTW, and write each one's cluster to OUT/units.ctm."""

from pathlib import Path

from autolex.pipeline.experiment import Experiment, experiment_parser
from autolex.pipeline.step import run
from autolex.pipeline.time_marks import SEGMENTS, UNITS, read_segments, write_time_marks
from autolex.units.segments import SegmentConfig, cluster_labels


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("segments", type=Path, help="the output of segment_audio")
    parser.add_argument("out", type=Path, help="the folder to write into")
    args = parser.parse_args()
    exp = Experiment(args, decodes=False)
    config, segments = exp.config(SegmentConfig, "segments"), read_segments(args.segments / SEGMENTS, exp.train)
    [labels] = cluster_labels(exp.train, segments, [config.clusters], config, exp.runtime)
    write_time_marks(args.out / UNITS, labels, exp.train)


if __name__ == "__main__":
    run(main)
