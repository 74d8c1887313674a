"""Cut the training speech where its spectrum changes, and write OUT/segments.ctm."""

from pathlib import Path

from autolex.pipeline.segments import training_change
from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import log, run
from autolex.pipeline.time_marks import SEGMENTS, write_time_marks
from autolex.units.segments import SegmentConfig, cut_segments


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("out", type=Path, help="the folder to write into")
    args = parser.parse_args()
    setup = Setup.start(args, decodes=False)
    segments = cut_segments(training_change(setup), setup.config(SegmentConfig, "segments").threshold)
    write_time_marks(args.out / SEGMENTS, segments, setup.train)
    log.info("%d segments", sum(map(len, segments.values())))


if __name__ == "__main__":
    run(main)
