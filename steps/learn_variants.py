"""Offer each frequent word the pronunciation that its recordings say, and prune the variants by forced alignment."""

from pathlib import Path

from autolex.pipeline.experiment import Experiment, experiment_parser
from autolex.pipeline.step import run
from autolex.units.joint import JointConfig, with_variants_by_ear


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("source", type=Path, help="a system that has a G2P")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    exp = Experiment(args)
    system = exp.continue_from(args.source)
    system = with_variants_by_ear(system, exp.config(JointConfig, "joint"), exp.trainer)
    (exp.realigned_output(system) if system.has_learned_g2p else exp.output(system)).save(args.out)


if __name__ == "__main__":
    run(main)
