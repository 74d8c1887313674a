"""Speaker-adaptive training: LDA, MLLT, and fMLLR for each speaker. With --adapt none, the system stays as it is."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from autolex.decoding.passes import AdaptiveDecoder
from autolex.model.recognisers.gmm import GmmRecogniser
from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import run
from autolex.pipeline.step_input import load_input
from autolex.pipeline.step_output import finish_training
from autolex.training.sat import AdaptationConfig, train_sat


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("--anew", action="store_true", help="even if the system is adapted already")
    parser.add_argument("source", type=Path, help="a GMM system")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    setup = Setup.start(args)
    source = load_input(setup, args.source, plain=args.anew)
    output = source.output(source.system)
    if args.adapt == "fmllr" and not output.model.aligner.adaptation:
        config = setup.config(AdaptationConfig, "adaptation")
        train = partial(train_sat, source.system, setup.front_end.statics, config, source.data.trainer)
        system, adaptation, train_transforms = setup.runtime.checkpoints.once("sat", train)
        output = source.output_of_parts(replace(source.aligner_of(system), adaptation=adaptation), GmmRecogniser())
        dev_transforms = AdaptiveDecoder(output.model, setup.decode_config, setup.runtime).transforms(source.data.dev)
        transforms = {"train": train_transforms, "dev": dev_transforms}
        output = replace(output, data=replace(source.data, projection=adaptation.projection, transforms=transforms))
    finish_training(output).save(args.out)


if __name__ == "__main__":
    run(main)
