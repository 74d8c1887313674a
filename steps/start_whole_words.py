"""Give each word a unit of its own, whose states are spread evenly over its recordings."""

from pathlib import Path

from autolex.pipeline.experiment import Experiment, experiment_parser
from autolex.pipeline.step import run
from autolex.pipeline.time_marks import read_word_times
from autolex.units.entropy import EntropyConfig, start_whole_words


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("words", type=Path, help="the output of align_words")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    exp = Experiment(args, decodes=False)
    times = read_word_times(args.words, exp.train)
    system = start_whole_words(times, exp.config(EntropyConfig, "entropy"), exp.trainer)
    exp.output(system).save(args.out)


if __name__ == "__main__":
    run(main)
