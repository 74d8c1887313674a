"""Merge confusable units in pairs to lower H(F|U). Keeps the best step on dev, and tables them all."""

from pathlib import Path

from autolex.pipeline.model_folder import text_file
from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import log, run
from autolex.pipeline.step_input import plain_input
from autolex.pipeline.step_output import finish_training
from autolex.report.markdown import page
from autolex.training.selection import best_of
from autolex.units.entropy import EntropyConfig, starting_point
from autolex.units.merging import merge_steps


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("source", type=Path, help="the system whose units are merged")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    setup = Setup.start(args)
    model = setup.read_trained(args.source)
    source = plain_input(setup).reached_by(model)
    trainer = source.data.trainer
    evaluator = source.new_evaluator()
    config = setup.config(EntropyConfig, "entropy")
    start = starting_point(model.aligner.unadapted, config, trainer)
    candidates = []
    rows = []
    for number, step in enumerate(merge_steps(start, config.max_retrainings, trainer, evaluator)):
        merges = ", ".join(map(" + ".join, step.merges)) or "none"
        candidates.append(evaluator.evaluate(step.system, step=number, merges=merges))
        rows.append([number, merges, len(step.system.hmm.units), f"{step.entropy:.4f}", candidates[-1].wer])
    if len(candidates) == 1:
        log.warning("every merge would make two words identical, so the units stay as they are")
    table = page("Merges", ["Step", "Merge", "Units", "H(F|U), bits", "Dev WER"], rows)
    best = best_of(candidates[1:] or candidates)
    output = source.output(best.system, evaluator, merge_steps=best.settings["step"])
    finish_training(output).with_extras({"merges.md": text_file(table)}).save(args.out)


if __name__ == "__main__":
    run(main)
