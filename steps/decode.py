"""Tune a model's weights on dev, then transcribe dev and test. It never sees the test transcripts."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from autolex.acoustic.mllr import MllrConfig
from autolex.base.files import replacing, write_json, write_lines
from autolex.decoding.adaptation import decode_adapted
from autolex.decoding.decoder import Hypotheses
from autolex.decoding.long_utterances import join_hypotheses, split_long_utterances
from autolex.decoding.recogniser import Recogniser
from autolex.features.dataset import Dataset, load_dataset
from autolex.formats.kaldi import write_text_table
from autolex.model.files import write_tuning
from autolex.model.system import Model
from autolex.pipeline.experiment import Experiment, experiment_parser
from autolex.pipeline.step import log, run
from autolex.scoring.wer import score
from autolex.training.selection import DevEvaluator


def tuned(model: Model, dev: Dataset, name: str, exp: Experiment) -> tuple[Model, str]:
    """With the language model and the weights that do best on ``dev``, which has the features that it scores."""
    system = model.system.for_decoding(exp.lm.words)
    if unknown := [word for word in exp.lm.words if word not in system.lexicon.entries]:
        log.warning("%s: words of the language model with no pronunciation: %d", name, len(unknown))
    choices = exp.language.choices(has_g2p=system.g2p is not None, dev=dev)
    evaluated = {
        vocabulary: DevEvaluator(dev, lm, exp.decode_config, exp.runtime).evaluate(
            system, system=name, vocabulary=vocabulary
        )
        for vocabulary, lm in choices.items()
    }
    best = min(evaluated, key=lambda vocabulary: evaluated[vocabulary].wer)
    return replace(model.with_weights(evaluated[best].system.weights), lm=choices[best]), best


def passes(
    recogniser: Recogniser, plain: Dataset, adapted: Dataset | None, exp: Experiment
) -> tuple[str, dict[str, Hypotheses]]:
    """The adaptation that was used, and by file the final hypotheses and those of an unadapted first pass.

    Dev has been ``adapted`` already, for tuning.
    """
    model, asked = recogniser.model, exp.args.adapt if recogniser.model.adapts else "none"
    if asked == "fmllr" and model.adaptation and adapted:
        return asked, {"hyp.txt": recogniser.decoder.decode(adapted)}
    if asked == "fmllr" and model.adaptation:
        return asked, {"hyp.txt": recogniser.decode(plain), "first_pass.txt": recogniser.first_pass.decode(plain)}
    if model.adaptation and model.gmm:
        return "none", {
            "hyp.txt": recogniser.decoder.decode(model.adaptation.projection.adapted(plain, {}, exp.runtime.jobs))
        }
    first = recogniser.first_pass.decode(plain)
    if asked == "mllr" and not model.gmm:
        final = decode_adapted(recogniser.first_pass, model.unadapted, plain, exp.config(MllrConfig, "mllr"))
        return asked, {"hyp.txt": final, "first_pass.txt": first}
    return "none", {"hyp.txt": first}


def dev_errors(dev: Dataset, hypotheses: Hypotheses) -> int:
    return score({utterance.id: utterance.words for utterance in dev}, hypotheses).errors


def write_hypotheses(out: Path, data: Dataset, files: dict[str, Hypotheses], summary: dict[str, object]) -> None:
    failed = [utterance.id for utterance in data if utterance.id not in files["hyp.txt"]]
    with replacing(out) as new:
        for file, hypotheses in files.items():
            write_text_table(new / file, {u.id: hypotheses.get(u.id, []) for u in data})
        write_lines(new / "failed.txt", failed)
        write_json(new / "decode.json", {**summary, "failed": len(failed)})
    if failed:
        log.warning("no path for %d, listed in %s", len(failed), out / "failed.txt")


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("model", type=Path, help="the model folder")
    args = parser.parse_args()
    exp = Experiment(args)
    model, test = exp.load(args.model), load_dataset(exp.data / "test")
    dev = Recogniser(model, exp.decode_config, exp.runtime).adapt(exp.dev) if model.adaptation else exp.dev
    model, vocabulary = tuned(model, dev, args.model.name, exp)

    def decode(model: Model, plain: Dataset, adapted: Dataset | None) -> tuple[str, dict[str, Hypotheses]]:
        return passes(Recogniser(model, exp.decode_config, exp.runtime), plain, adapted, exp)

    results = {"dev": exp.runtime.checkpoints.once("dev", partial(decode, model, exp.dev, dev))}
    if results["dev"][0] == "fmllr":
        unadapted = exp.runtime.checkpoints.once("dev", partial(decode, replace(model, adapts=False), exp.dev, None))
        errors = [dev_errors(exp.dev, files["hyp.txt"]) for _, files in (results["dev"], unadapted)]
        if errors[1] < errors[0]:
            log.info(
                "%s: adaptation is turned off: dev has %d errors with it, and %d without", args.model.name, *errors
            )
            model, results["dev"] = replace(model, adapts=False), unadapted
    if args.lm == "ngram":  # all is decided, so dev's text can now be learned from too
        language = exp.language.with_sentences(utterance.words for utterance in exp.dev)
        model = replace(model, lm=language.open if vocabulary == "open" else language.closed)
    pieces, owners = split_long_utterances(test)
    adapt, files = decode(model, pieces, None)
    results["test"] = adapt, {name: join_hypotheses(hypotheses, owners) for name, hypotheses in files.items()}
    write_tuning(model, args.model)
    for (name, (adapt, files)), data in zip(results.items(), (exp.dev, test), strict=True):
        summary = {
            "lm": Path(args.lm).name,
            "extra_text": args.extra_text is not None,
            "vocabulary": vocabulary,
            "pretrained": model.front_end.config.pretrained,
            "adapt": adapt,
            **vars(model.system.weights),
        }
        write_hypotheses(args.model / f"decode_{name}", data, files, summary)


if __name__ == "__main__":
    run(main)
