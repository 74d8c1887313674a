"""Learn the pronunciations again from a network's scores, and retrain the network, while dev improves."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from autolex.acoustic.blend import unblended
from autolex.pipeline.experiment import Experiment, experiment_parser
from autolex.pipeline.networks import network_config
from autolex.pipeline.step import run
from autolex.training.hybrid import interpolate_with_gmm, train_hybrid
from autolex.units.aae import AaeConfig, refine_with_dnn


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("source", type=Path, help="the output of train_dnn --cross-entropy, for one-state units")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    exp = Experiment(args)
    start = exp.continue_from(args.source)
    start = replace(start, acoustic=unblended(start.acoustic))
    config = network_config(exp, cross_entropy=True)
    retrain = partial(train_hybrid, data=exp.train, config=config, runtime=exp.runtime)
    alone = refine_with_dnn(start, exp.train, retrain, exp.config(AaeConfig, "aae"), exp.evaluator)
    best = interpolate_with_gmm(alone, exp.source_gmm, config, exp.evaluator)
    exp.realigned_output(best.system).save(args.out)


if __name__ == "__main__":
    run(main)
