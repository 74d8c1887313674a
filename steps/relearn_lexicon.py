"""Learn the pronunciations again from a network's scores, and retrain the network, while dev improves."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from autolex.acoustic.blend import unblended
from autolex.acoustic.dnn_config import DnnConfig
from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import run
from autolex.pipeline.step_input import load_input
from autolex.pipeline.step_output import list_skipped
from autolex.training.hybrid import interpolate_with_gmm, train_hybrid
from autolex.units.aae import AaeConfig, refine_with_dnn


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("source", type=Path, help="the output of train_dnn --cross-entropy, for one-state units")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    setup = Setup.start(args)
    source = load_input(setup, args.source)
    train = source.data.train
    evaluator = source.new_evaluator()
    start = replace(source.system, acoustic=unblended(source.system.acoustic))
    config = setup.config(DnnConfig, "dnn")
    retrain = partial(train_hybrid, data=train, config=config, runtime=setup.runtime)
    alone = refine_with_dnn(start, train, retrain, setup.config(AaeConfig, "aae"), evaluator)
    best = interpolate_with_gmm(alone, source.model.aligner.system.gmm, config, evaluator)
    list_skipped(source.hybrid_output(best.system, evaluator)).save(args.out)


if __name__ == "__main__":
    run(main)
