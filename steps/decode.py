"""Tune a model's weights on dev, then transcribe dev and test. It never sees the test transcripts."""

from dataclasses import replace
from pathlib import Path

from autolex.model.files import write_tuning
from autolex.pipeline.decoding import adapted_dev, choose_adaptation, choose_language_model, decode_set, write_decoded
from autolex.pipeline.experiment import Experiment, experiment_parser
from autolex.pipeline.step import run


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("model", type=Path, help="the model folder")
    args = parser.parse_args()
    exp = Experiment(args, decodes=False)
    model, name = exp.load(args.model), args.model.name
    model = model.with_dictionary_words(exp.language.closed.words)
    choice = choose_adaptation(choose_language_model(model, adapted_dev(model, args.model, exp), name, exp), name, exp)
    model, vocabulary, dev_decoded = choice.model, choice.vocabulary, choice.dev
    decoder = None if args.lm == "ngram" else choice.decoder
    del choice  # its graph may be large
    if args.lm == "ngram":  # all is decided, so dev's text can now be learned from too
        language = exp.language.with_sentences(utterance.words for utterance in exp.dev)
        model = replace(model, lm=language.open if vocabulary == "open" else language.closed)
        model = model.with_dictionary_words(model.lm.words)
    test = exp.plain("test")
    test_decoded = decode_set(model, decoder, test, exp)

    write_tuning(model, args.model)
    summary = {
        "lm": Path(args.lm).name,
        "extra_text": args.extra_text is not None,
        "vocabulary": vocabulary,
        "pretrained": model.front_end.config.pretrained,
        **vars(model.system.weights),
    }
    write_decoded(args.model / "decode_dev", exp.dev, dev_decoded, summary)
    write_decoded(args.model / "decode_test", test, test_decoded, summary)


if __name__ == "__main__":
    run(main)
