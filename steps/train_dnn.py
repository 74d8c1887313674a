"""Train a TDNN on a GMM system's alignments. The GMM's scores are mixed in if dev prefers that."""

from pathlib import Path

from autolex.acoustic.network import DnnConfig
from autolex.pipeline.experiment import Experiment, experiment_parser
from autolex.pipeline.step import run
from autolex.training.hybrid import interpolate_with_gmm, train_hybrid


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("source", type=Path, help="the GMM system")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    exp = Experiment(args)
    start = exp.start_from(args.source)
    config = exp.config(DnnConfig, "dnn").sized_for(exp.train.minutes)
    alone = exp.evaluator.evaluate(train_hybrid(start, exp.train, config, exp.runtime))
    best = interpolate_with_gmm(alone, exp.source_gmm, config, exp.evaluator)
    exp.realigned_output(best.system).save(args.out)


if __name__ == "__main__":
    run(main)
