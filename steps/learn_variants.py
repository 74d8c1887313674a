"""Offer each frequent word the pronunciation that its recordings say, and prune the variants by forced alignment."""

from pathlib import Path

from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import run
from autolex.pipeline.step_input import load_input
from autolex.pipeline.step_output import finish_training
from autolex.units.joint import JointConfig, with_variants_by_ear


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("source", type=Path, help="a system that has a G2P")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    setup = Setup.start(args)
    source = load_input(setup, args.source)
    output = source.output(with_variants_by_ear(source.system, setup.config(JointConfig, "joint"), source.data.trainer))
    is_last_step = source.system.has_learned_g2p  # letters go on to learn_pauses
    (finish_training(output) if is_last_step else output).save(args.out)


if __name__ == "__main__":
    run(main)
