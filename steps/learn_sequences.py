"""Code word-specific sequences of units to lower H(U|W), and table what each word's are worth."""

from pathlib import Path

from autolex.pipeline.model_folder import text_file
from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import run
from autolex.pipeline.step_input import plain_input
from autolex.pipeline.step_output import finish_training
from autolex.report.markdown import page
from autolex.units.entropy import (
    EntropyConfig,
    learn_sequences,
    one_word_at_a_time,
    starting_point,
)
from autolex.units.sequences import unit_entropy, word_entropy


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("source", type=Path, help="the system whose units are joined")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    setup = Setup.start(args)
    model = setup.read_trained(args.source)
    source = plain_input(setup).reached_by(model)
    trainer = source.data.trainer
    evaluator = source.new_evaluator()
    config = setup.config(EntropyConfig, "entropy")
    base = evaluator.evaluate(starting_point(model.aligner.unadapted, config, trainer), sequences="none")
    best = learn_sequences(base.system, config, trainer, evaluator)

    old = base.system.lexicon
    new = best.system.lexicon
    counts = setup.train.word_counts
    changed = [word for word, _ in counts.most_common() if new.entries.get(word) != old.entries.get(word)]
    wers = one_word_at_a_time(base, best.system, changed[: config.table_words], evaluator)
    rows = [["(none)", "", "", "", wers.pop("")]]
    for word, wer in wers.items():
        variants = " / ".join(" ".join(units).replace(f"{word}:", "") for units in new.entries[word])
        rows.append([word, variants, unit_entropy(old.entries[word]), unit_entropy(new.entries[word]), wer])
    rows.append(["(all, tuned again)", "", word_entropy(old, counts), word_entropy(new, counts), best.wer])
    header = ["Word", "New pronunciations", "H(U|w) before", "H(U|w) after", "Dev WER"]
    table = text_file(page("Word-specific sequences, one word at a time", header, rows))
    output = source.output(best.system.without_unused_units(), evaluator, **best.settings)
    finish_training(output).with_extras({"sequences.md": table}).save(args.out)


if __name__ == "__main__":
    run(main)
