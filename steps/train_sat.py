"""Speaker-adaptive training: LDA, MLLT, and fMLLR for each speaker. With --adapt none, the system stays as it is."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from autolex.decoding.recogniser import Recogniser
from autolex.pipeline.experiment import Experiment, experiment_parser
from autolex.pipeline.step import run
from autolex.training.sat import AdaptationConfig, train_sat


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("--anew", action="store_true", help="even if the system is adapted already")
    parser.add_argument("source", type=Path, help="a GMM system")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    exp = Experiment(args)
    system = exp.continue_from(args.source, plain=args.anew)
    if args.adapt == "fmllr" and not exp.is_adapted:
        train = partial(
            train_sat, system, exp.front_end.statics, exp.config(AdaptationConfig, "adaptation"), exp.trainer
        )
        system, adaptation, transforms = exp.runtime.checkpoints.once("sat", train)
        model = replace(exp.output(system).model, adaptation=adaptation)
        dev_transforms = Recogniser(model, exp.decode_config, exp.runtime).transforms(exp.dev)
        exp.use_adapted_features(adaptation, {"train": transforms, "dev": dev_transforms})
    exp.realigned_output(system).save(args.out)


if __name__ == "__main__":
    run(main)
