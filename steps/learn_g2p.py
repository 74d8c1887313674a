"""Learn units the size of phones, a lexicon and a G2P from a system of letters, which stays unless dev gains."""

from pathlib import Path

from autolex.lang.g2p import SignG2p
from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import run
from autolex.pipeline.step_input import load_finished
from autolex.pipeline.step_output import finish_training, with_skipped_of
from autolex.units.baselines import BaselineConfig
from autolex.units.joint import JointConfig, is_learned_by_ear
from autolex.units.phones.choice import phones_or_letters


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("source", type=Path, help="the system of letters")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    setup = Setup.start(args)
    source = load_finished(setup, args.source)
    data = source.data
    evaluator = source.new_evaluator()
    config = setup.config(JointConfig, "joint")
    system = letters = source.system
    if not is_learned_by_ear(data.train, data.dev, config):
        system = phones_or_letters(
            letters, setup.config(BaselineConfig, "baselines"), config.phones, data.trainer, evaluator, config.vowels
        )
    if system is letters:
        with_skipped_of(source.output(letters, evaluator, units="letters"), args.source).save(args.out)
    else:
        units = "vowels" if isinstance(system.g2p, SignG2p) else "phones"
        finish_training(source.output(system, evaluator, units=units)).save(args.out)


if __name__ == "__main__":
    run(main)
