"""Learn units the size of phones, a lexicon and a G2P from a system of letters, which stays unless dev gains."""

from pathlib import Path

from autolex.pipeline.experiment import Experiment, experiment_parser
from autolex.pipeline.step import run
from autolex.units.baselines import BaselineConfig
from autolex.units.joint import JointConfig, is_learned_by_ear
from autolex.units.phones.choice import phones_or_letters


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("source", type=Path, help="the system of letters")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    exp = Experiment(args)
    system = letters = exp.start_from(args.source)
    baseline, config = exp.config(BaselineConfig, "baselines"), exp.config(JointConfig, "joint")
    if not is_learned_by_ear(exp.train, exp.dev, config.variants):
        system = phones_or_letters(letters, baseline, config.phones, exp.trainer, exp.evaluator)
    (exp.output(system) if system is letters else exp.realigned_output(system)).save(args.out)


if __name__ == "__main__":
    run(main)
