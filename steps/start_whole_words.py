"""Give each word a unit of its own, whose states are spread evenly over its recordings."""

from pathlib import Path

from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import run
from autolex.pipeline.step_input import plain_input
from autolex.pipeline.time_marks import read_word_times
from autolex.units.entropy import EntropyConfig, start_whole_words


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("words", type=Path, help="the output of align_words")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    setup = Setup.start(args, decodes=False)
    source = plain_input(setup)
    times = read_word_times(args.words, setup.train)
    system = start_whole_words(times, setup.config(EntropyConfig, "entropy"), source.data.trainer)
    source.output(system).save(args.out)


if __name__ == "__main__":
    run(main)
