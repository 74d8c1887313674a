"""Train the LSTM of characters that rescores every system's lattices: one for dev, and one that has read dev too."""

from pathlib import Path

from autolex.base.files import replacing
from autolex.corpus.sets import read_transcripts
from autolex.model.neural_lm_files import write_neural_lm
from autolex.pipeline.language import WITH_DEV, WITHOUT_DEV, Language, add_language_options
from autolex.pipeline.options import computing_parser, settings, start_runtime
from autolex.pipeline.step import log, run
from autolex.training.neural_lm_config import NeuralLmConfig


def train_both(language: Language, config: NeuralLmConfig, out: Path) -> None:
    from autolex.training.neural_lm import continue_neural_lm, train_neural_lm  # it imports torch

    args = language.args
    runtime = start_runtime(args)
    dev = list(read_transcripts(args.data / "dev").values())
    first = train_neural_lm(language.texts, config, runtime)
    log.info("the neural language model's perplexity on dev: %.2f a character", first.perplexity(dev))
    write_neural_lm(first, out / WITHOUT_DEV)
    write_neural_lm(continue_neural_lm(first, language.with_sentences(dev).texts, config, runtime), out / WITH_DEV)


def main() -> None:
    parser = computing_parser(__doc__)
    add_language_options(parser)
    parser.add_argument("data", type=Path, help="the folder of manifests")
    parser.add_argument("out", type=Path, help="the folder to write, which stays empty if there is too little text")
    args = parser.parse_args()
    config = settings(args, NeuralLmConfig, "neural_lm")
    language = Language.read(args, args.data)
    with replacing(args.out) as new:
        new.mkdir()
        if config.epochs and language.texts.characters >= config.least_characters:
            train_both(language, config, new)


if __name__ == "__main__":
    run(main)
