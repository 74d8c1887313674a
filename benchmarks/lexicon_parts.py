"""What each part of the learned lexicon is worth: dev's WER without it, at one size and on the same features."""

import time
from dataclasses import replace
from pathlib import Path

from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import run
from autolex.pipeline.step_input import load_finished
from autolex.units.baselines import BaselineConfig
from autolex.units.joint import JointConfig
from autolex.units.phones.choice import trial, triphones_of
from autolex.units.phones.learner import learn_phones

CHANGES: dict[str, dict[str, float]] = {
    "all": {},
    "no-splitting": {"rounds": 0},
    "three-rounds": {"rounds": 3},
    "few-units": {"extra_units": 20},
    "no-joining": {"joining_loss": 0},
    "neighbours-only": {"reach": 1},
    "no-variants": {"min_probability": 1},
}


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("source", type=Path, help="grapheme_gmm")
    parser.add_argument("--only", nargs="+", choices=CHANGES, default=list(CHANGES))
    args = parser.parse_args()
    setup = Setup.start(args)
    source = load_finished(setup, args.source)
    trainer = source.data.trainer
    letters = source.system
    baseline = setup.config(BaselineConfig, "baselines")
    for name in args.only:
        began, config = time.process_time(), replace(setup.config(JointConfig, "joint").phones, **CHANGES[name])
        phones = learn_phones(letters, config, trainer)
        seconds = time.process_time() - began
        system = trial(triphones_of(phones, baseline, trainer), letters, baseline, trainer)
        wer = source.new_evaluator().evaluate(system).wer
        print(f"{name}: dev WER {wer:.1f}, {len(phones.hmm.units) - 1} units, learned in {seconds:.0f} s", flush=True)


if __name__ == "__main__":
    run(main)
