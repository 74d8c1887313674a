"""Train a baseline of Kajarekar and Hermansky: five-state phones on a lexicon, or else whole words."""

from pathlib import Path

from autolex.pipeline.experiment import Experiment, experiment_parser
from autolex.pipeline.step import run
from autolex.units.entropy import EntropyConfig, train_long_phones, train_whole_words


def main() -> None:
    parser = experiment_parser(__doc__, word_times=True)
    parser.add_argument("--lexicon", type=Path, help="an expert's lexicon")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    exp = Experiment(args)
    config = exp.config(EntropyConfig, "entropy")
    if args.lexicon:
        system = train_long_phones(exp.lexicon(args.lexicon), config, exp.trainer)
    else:
        system = train_whole_words(exp.word_times(args.alignments), config, exp.trainer)
    exp.save(
        exp.evaluator.evaluate(system, mixtures=config.mixtures).system, args.out, expert_lexicon=bool(args.lexicon)
    )


if __name__ == "__main__":
    run(main)
