"""Split a GMM system's Gaussians and retrain, while dev improves or to the size that a paper fixes."""

from pathlib import Path

from autolex.pipeline.experiment import Experiment, experiment_parser
from autolex.pipeline.step import run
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
    exp = Experiment(args)
    system = exp.continue_from(args.source)
    if args.settings == "segments":
        segments = exp.config(SegmentConfig, "segments")
        system = grow_by_baum_welch(system, segments, exp.trainer)
        best = exp.evaluator.evaluate(system, units=len(system.lexicon.units), pruning=segments.pruning)
    elif args.settings == "entropy":
        entropy = exp.config(EntropyConfig, "entropy")
        system = grow_to_fixed_size(system, entropy, exp.trainer)
        best = exp.evaluator.evaluate(system, mixtures=entropy.mixtures)
    else:
        best = grow_mixtures(system, exp.trainer, exp.evaluator)
    exp.realigned_output(best.system).save(args.out)


if __name__ == "__main__":
    run(main)
