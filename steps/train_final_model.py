"""Train a decoded model further on train, dev and test, for use. Nothing is left to score the result on."""

from dataclasses import replace
from pathlib import Path

from autolex.features.dataset import Dataset
from autolex.model.files import with_failure_mark
from autolex.pipeline.final_model import doubtful, held_out_speech, with_text
from autolex.pipeline.model_folder import read_left_out
from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import log, run
from autolex.pipeline.step_output import StepOutput
from autolex.pipeline.training_data import TrainingData
from autolex.training.further import train_further


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("source", type=Path, help="a model that has been decoded")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    setup = Setup.start(args, decodes=False)
    model = with_failure_mark(setup.read_tuned(args.source), args.source)
    held_out = held_out_speech(setup, model.recogniser.layers)
    model = with_text(model, held_out, setup)
    data = TrainingData(
        setup, read_left_out(args.source) | doubtful(model, held_out, setup), layers=model.recogniser.layers
    )
    everything = Dataset([*data.train, *(utterance for utterance in held_out if utterance.id not in data.left_out)])
    log.info("%s goes on from %.0f minutes to %.0f", args.source.name, data.train.minutes, everything.minutes)
    model = train_further(model, data.trainer.on(everything), setup.config)
    provenance = replace(model.provenance, fingerprint=f"{model.provenance.fingerprint}+everything")
    StepOutput(replace(model, provenance=provenance), data).save(args.out)


if __name__ == "__main__":
    run(main)
