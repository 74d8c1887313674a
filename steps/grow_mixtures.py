"""Split a GMM system's Gaussians and retrain, while dev improves or to the size that a paper fixes."""

from pathlib import Path

from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import run
from autolex.pipeline.step_input import load_input
from autolex.pipeline.step_output import finish_training
from autolex.training.selection import grow_mixtures
from autolex.units.entropy import EntropyConfig, grow_to_fixed_size
from autolex.units.segments import SegmentConfig, grow_by_baum_welch


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument(
        "--settings",
        choices=["gmm", "segments", "entropy"],
        default="gmm",
        help="the file with the sizes; with gmm, dev chooses",
    )
    parser.add_argument("source", type=Path, help="a GMM system")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    setup = Setup.start(args)
    source = load_input(setup, args.source)
    trainer = source.data.trainer
    evaluator = source.new_evaluator()
    if args.settings == "segments":
        segments = setup.config(SegmentConfig, "segments")
        system = grow_by_baum_welch(source.system, segments, trainer)
        best = evaluator.evaluate(system, units=len(system.lexicon.units), pruning=segments.pruning)
    elif args.settings == "entropy":
        entropy = setup.config(EntropyConfig, "entropy")
        best = evaluator.evaluate(grow_to_fixed_size(source.system, entropy, trainer), mixtures=entropy.mixtures)
    else:
        best = grow_mixtures(source.system, trainer, evaluator)
    finish_training(source.output(best.system, evaluator, **best.settings)).save(args.out)


if __name__ == "__main__":
    run(main)
