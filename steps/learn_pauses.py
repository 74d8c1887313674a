"""Give each word its chance of a pause, and retrain. Dev then says which variants by ear are kept."""

from pathlib import Path

from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import run
from autolex.pipeline.step_input import load_input
from autolex.pipeline.step_output import finish_training, with_skipped_of
from autolex.units.joint import JointConfig, finish_with_pauses


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("spelled", type=Path, help="the system of letters")
    parser.add_argument("source", type=Path, help="the output of learn_variants")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    setup = Setup.start(args)
    source = load_input(setup, args.source)
    letters = load_input(setup, args.spelled)
    spelled = letters.system
    evaluator = source.new_evaluator()
    made_anew = source.provenance.decisions.get("units") == "clusters"
    config = setup.config(JointConfig, "joint")
    best = finish_with_pauses(source.system, spelled, made_anew, config, source.data.trainer, evaluator)
    by_ear = best.settings["variants"]
    units = "clusters" if made_anew and by_ear else "letters"
    if not made_anew and not by_ear and best.system.lexicon.entries == spelled.lexicon.entries:  # nothing is new
        output = with_skipped_of(letters.output(spelled, evaluator, units=units, variants_by_ear=False), args.spelled)
    else:
        output = finish_training(source.output(best.system, evaluator, units=units, variants_by_ear=by_ear))
    output.save(args.out)


if __name__ == "__main__":
    run(main)
