"""Train a hybrid network on a GMM system's alignments."""

from functools import partial
from pathlib import Path

from autolex.acoustic.tdnn import DnnConfig
from autolex.pipeline.experiment import Experiment, experiment_parser
from autolex.pipeline.step import run
from autolex.training.hybrid import interpolate_with_gmm, train_hybrid
from autolex.units.aae import AaeConfig, refine_with_dnn


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument(
        "--relearn-lexicon", action="store_true", help="update the pronunciations too (one-state units only)"
    )
    parser.add_argument("source", type=Path, help="the GMM system")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    exp = Experiment(args)
    source = exp.start_from(args.source)
    config = exp.config(DnnConfig, "dnn").sized_for(exp.train.minutes)
    train = partial(train_hybrid, data=exp.train, config=config, runtime=exp.runtime)
    if args.relearn_lexicon:
        best = refine_with_dnn(train(source.system), exp.train, train, exp.config(AaeConfig, "aae"), exp.evaluator)
    else:
        best = exp.evaluator.evaluate(train(source.system))
    best = interpolate_with_gmm(best, source.gmm_system.gmm, config, exp.evaluator)
    exp.save(best.system, args.out, source.provenance.expert_lexicon, source=source)


if __name__ == "__main__":
    run(main)
