"""Train a decoded model further on train, dev and test, for use. Nothing is left to score the result on."""

from dataclasses import replace
from pathlib import Path

from autolex.features.dataset import Dataset
from autolex.pipeline.everything import doubtful, held_out_speech, trained_on, with_text
from autolex.pipeline.experiment import Experiment, experiment_parser
from autolex.pipeline.model_folder import StepOutput, read_left_out
from autolex.pipeline.step import log, run


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("source", type=Path, help="a model that has been decoded")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    exp = Experiment(args, decodes=False)
    held_out = held_out_speech(exp)
    model = with_text(exp.load_tuned(args.source), held_out, exp)
    left_out = read_left_out(args.source) | doubtful(model, held_out, exp)
    everything = Dataset(u for u in [*exp.train, *held_out] if u.id not in left_out)
    log.info("%s goes on from %.0f minutes to %.0f", args.source.name, exp.train.minutes, everything.minutes)
    model = trained_on(model, everything, exp)
    provenance = replace(model.provenance, fingerprint=f"{model.provenance.fingerprint}+everything")
    StepOutput(replace(model, provenance=provenance), left_out, {}, {}).save(args.out)


if __name__ == "__main__":
    run(main)
