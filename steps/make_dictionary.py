"""Give each recording of a word the units that it covers, and train those units from a flat start."""

from pathlib import Path

from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import run
from autolex.pipeline.step_input import plain_input
from autolex.pipeline.time_marks import UNITS, read_segments, read_word_times
from autolex.units.segments import SegmentConfig, intermediate_system


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("words", type=Path, help="the output of align_words")
    parser.add_argument("units", type=Path, help="a folder with units.ctm, such as the output of cluster_segments")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    setup = Setup.start(args, decodes=False)
    source = plain_input(setup)
    labels = read_segments(args.units / UNITS, setup.train)
    times = read_word_times(args.words, setup.train)
    system = intermediate_system(labels, times, setup.config(SegmentConfig, "segments"), source.data.trainer)
    source.output(system).save(args.out)


if __name__ == "__main__":
    run(main)
