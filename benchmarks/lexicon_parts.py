"""What each part of the learned lexicon is worth: dev's WER without it, at one size and on the same features."""

import time
from dataclasses import replace
from pathlib import Path

from autolex.pipeline.experiment import Experiment, experiment_parser
from autolex.pipeline.step import run
from autolex.units.baselines import BaselineConfig
from autolex.units.joint import JointConfig
from autolex.units.phones.choice import trial, triphones_of
from autolex.units.phones.learner import learn_phones

CHANGES: dict[str, dict[str, float]] = {
    "all": {},
    "no-splitting": {"rounds": 0},
    "one-round": {"rounds": 1},
    "few-units": {"rounds": 1, "extra_units": 20},
    "no-joining": {"rounds": 1, "joining_loss": 0},
    "neighbours-only": {"rounds": 1, "reach": 1},
    "no-variants": {"rounds": 1, "min_probability": 1},
}


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("source", type=Path, help="grapheme_gmm")
    parser.add_argument("--only", nargs="+", choices=CHANGES, default=list(CHANGES))
    args = parser.parse_args()
    exp = Experiment(args)
    letters, baseline = exp.start_from(args.source), exp.config(BaselineConfig, "baselines")
    for name in args.only:
        began, config = time.process_time(), replace(exp.config(JointConfig, "joint").phones, **CHANGES[name])
        phones = learn_phones(letters, config, exp.trainer)
        seconds = time.process_time() - began
        system = trial(triphones_of(phones, baseline, exp.trainer), letters, baseline, exp.trainer)
        wer = exp.new_evaluator().evaluate(system).wer
        print(f"{name}: dev WER {wer:.1f}, {len(phones.hmm.units) - 1} units, learned in {seconds:.0f} s", flush=True)


if __name__ == "__main__":
    run(main)
