"""Code word-specific sequences of units to lower H(U|W), and table what each word's are worth."""

from pathlib import Path

from autolex.pipeline.experiment import Experiment, experiment_parser
from autolex.pipeline.model_folder import text_file
from autolex.pipeline.step import run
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
    exp = Experiment(args)
    config, source = exp.config(EntropyConfig, "entropy"), exp.load(args.source)
    base = exp.evaluator.evaluate(starting_point(source.unadapted, config, exp.trainer), sequences="none")
    best = learn_sequences(base.system, config, exp.trainer, exp.evaluator)

    old, new, counts = base.system.lexicon, best.system.lexicon, exp.train.word_counts
    changed = [word for word, _ in counts.most_common() if new.entries.get(word) != old.entries.get(word)]
    wers = one_word_at_a_time(base, best.system, changed[: config.table_words], exp.evaluator)
    rows = [["(none)", "", "", "", wers.pop("")]]
    for word, wer in wers.items():
        variants = " / ".join(" ".join(units).replace(f"{word}:", "") for units in new.entries[word])
        rows.append([word, variants, unit_entropy(old.entries[word]), unit_entropy(new.entries[word]), wer])
    rows.append(["(all, tuned again)", "", word_entropy(old, counts), word_entropy(new, counts), best.wer])
    header = ["Word", "New pronunciations", "H(U|w) before", "H(U|w) after", "Dev WER"]
    exp.extras["sequences.md"] = text_file(page("Word-specific sequences, one word at a time", header, rows))
    exp.realigned_output(best.system.without_unused_units()).save(args.out)


if __name__ == "__main__":
    run(main)
