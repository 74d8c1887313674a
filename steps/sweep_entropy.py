"""Lower H(F|U) and H(U|W) together: merges chosen by their sum, and sequences coded after each merge."""

from pathlib import Path

from autolex.base.files import write_lines
from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import run
from autolex.pipeline.step_input import plain_input
from autolex.report.markdown import page
from autolex.units.entropy import EntropyConfig, joint_steps, starting_point
from autolex.units.sequences import word_entropy


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("source", type=Path, help="the system whose units are optimised")
    parser.add_argument("out", type=Path, help="the folder for the table")
    args = parser.parse_args()
    setup = Setup.start(args)
    config = setup.config(EntropyConfig, "entropy")
    counts = setup.train.word_counts
    source = plain_input(setup)
    trainer = source.data.trainer
    start = starting_point(setup.read_trained(args.source).aligner.unadapted, config, trainer)
    rows = []
    for number, (step, coded) in enumerate(joint_steps(start, config, trainer, source.new_evaluator())):
        entropies = (f"{bits:.4f}" for bits in (step.entropy, word_entropy(coded.system.lexicon, counts)))
        rows.append([number, ", ".join(map(" + ".join, step.merges)) or "none", *entropies, coded.wer])
        table = page("Merges and sequences together", ["Step", "Merge", "H(F|U)", "H(U|W)", "Dev WER"], rows)
        write_lines(args.out / "entropy.md", table)
    print(*table, sep="\n")


if __name__ == "__main__":
    run(main)
