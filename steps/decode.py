"""Tune a model's weights on dev, then transcribe dev and test. It never sees the test transcripts."""

from dataclasses import replace
from pathlib import Path

from autolex.model.files import with_habits, write_tuning
from autolex.pipeline.decoding import adapted_dev, choose_adaptation, choose_language_model, decode_set, write_decoded
from autolex.pipeline.language import WITH_DEV, WITHOUT_DEV
from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import run


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("model", type=Path, help="the model folder")
    args = parser.parse_args()
    setup = Setup.start(args, decodes=False)
    name = args.model.name
    model = setup.read_trained(args.model).with_dictionary_words(setup.language.closed.words)
    inputs = adapted_dev(model, args.model, setup)
    choice = choose_language_model(replace(model, neural_lm=setup.neural_lm(WITHOUT_DEV)), inputs, name, setup)
    choice = choose_adaptation(choice, name, setup)
    model = choice.model
    vocabulary = choice.vocabulary
    dev_decoded = choice.dev
    decoder = None if args.lm == "ngram" else choice.decoder
    del choice  # its graph may be large
    dev = setup.plain("dev")
    if args.lm == "ngram":  # all is decided, so dev's text can now be learned from too
        language = setup.language.with_sentences(utterance.words for utterance in dev)
        model = replace(model, lm=language.open if vocabulary == "open" else language.closed)
        model = model.with_dictionary_words(model.lm.words)
    if model.neural_lm and (with_dev := setup.neural_lm(WITH_DEV)):
        model = replace(model, neural_lm=replace(with_dev, share=model.neural_lm.share))
    test = setup.plain("test", model.recogniser.layers)
    test_decoded = decode_set(model, decoder, test, setup)

    write_tuning(with_habits(model, setup.data), args.model)
    summary = {
        "lm": Path(args.lm).name,
        "extra_text": args.extra_text is not None,
        "vocabulary": vocabulary,
        "neural_lm": round(model.neural_lm.share, 2) if model.neural_lm else None,
        "pretrained": model.pretrained,
        "lm_weight": model.system.weights.lm_weight,
        "word_penalty": model.system.weights.word_penalty,
    }
    write_decoded(args.model / "decode_dev", dev, dev_decoded, summary)
    write_decoded(args.model / "decode_test", test, test_decoded, summary)


if __name__ == "__main__":
    run(main)
