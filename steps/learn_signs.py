"""Learn shared units and each sign's readings from a system of whole signs, which stays if dev clearly prefers it."""

from pathlib import Path

from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import log, run
from autolex.pipeline.step_input import load_finished
from autolex.pipeline.step_output import finish_training
from autolex.units.baselines import BaselineConfig
from autolex.units.phones.choice import on_trial
from autolex.units.signs.beats import pitch_tracks
from autolex.units.signs.learner import SignsConfig, learn_signs


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("source", type=Path, help="the system of signs")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    setup = Setup.start(args)
    source = load_finished(setup, args.source)
    data = source.data
    evaluator = source.new_evaluator()
    signs = source.system
    column = setup.front_end.config.pitch_column
    pitch = None if column is None else pitch_tracks(data.plain_train, column)
    beats = learn_signs(signs, pitch, setup.config(SignsConfig, "signs"), data.trainer)
    learned, whole = on_trial(beats, signs, setup.config(BaselineConfig, "baselines"), data.trainer, evaluator)
    if whole.clearly_beats(learned):
        log.info("dev clearly prefers the whole signs, so they are kept")
        source.output(signs, evaluator, units="signs").save(args.out)
    else:
        finish_training(source.output(learned.system, evaluator, units="beats")).save(args.out)


if __name__ == "__main__":
    run(main)
