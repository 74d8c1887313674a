"""Cluster the segments under DTW. For each number N of clusters, OUT/N/units.ctm has each segment's cluster.

OUT/units.ctm is that of the largest number.
"""

from pathlib import Path

from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import run
from autolex.pipeline.time_marks import SEGMENTS, UNITS, read_segments, write_time_marks
from autolex.units.segments import SegmentConfig, cluster_labels


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("segments", type=Path, help="the output of segment_audio")
    parser.add_argument("out", type=Path, help="the folder to write into")
    args = parser.parse_args()
    setup = Setup.start(args, decodes=False)
    config = setup.config(SegmentConfig, "segments")
    segments = read_segments(args.segments / SEGMENTS, setup.train)
    counts = sorted(set(config.clusters))
    for count, labels in zip(counts, cluster_labels(setup.train, segments, counts, config, setup.runtime), strict=True):
        write_time_marks(args.out / str(count) / UNITS, labels, setup.train)
    write_time_marks(args.out / UNITS, labels, setup.train)


if __name__ == "__main__":
    run(main)
