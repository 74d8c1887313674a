"""Train a network on a GMM system's alignments: by LF-MMI, or on its frames by cross-entropy.

The GMM's scores are mixed in if dev prefers that.
"""

from dataclasses import replace
from pathlib import Path

from autolex.alignment.aligner import Aligner
from autolex.pipeline.experiment import Experiment, experiment_parser
from autolex.pipeline.networks import network_config, refit_dev
from autolex.pipeline.step import run
from autolex.training.chain.blending import best_blend
from autolex.training.chain.trainer import train_chain
from autolex.training.hybrid import interpolate_with_gmm, train_hybrid


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("--cross-entropy", action="store_true", help="whatever the criterion in dnn.yaml")
    parser.add_argument("source", type=Path, help="the GMM system")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    exp = Experiment(args)
    start = exp.start_from(args.source)
    config = network_config(exp, args.cross_entropy)
    if config.criterion == "cross_entropy":
        alone = exp.evaluator.evaluate(train_hybrid(start, exp.train, config, exp.runtime))
        best = interpolate_with_gmm(alone, exp.source_gmm, config, exp.evaluator)
        exp.realigned_output(best.system).save(args.out)
        return
    gmm = exp.output(replace(start, acoustic=exp.source_gmm)).model
    unadapted = gmm.adapted(exp.plain("train"), {}, exp.runtime.jobs)
    alignments = Aligner(gmm.system, exp.runtime).align(exp.train)
    model = train_chain(gmm, alignments, unadapted, exp.layers, config, exp.trainer)
    best = best_blend(model, alignments, config, exp.evaluator_on(refit_dev(model, exp), exp.lm))
    exp.chain_output(replace(model, system=best.system)).save(args.out)


if __name__ == "__main__":
    run(main)
