"""Tune each model's weights on dev, then transcribe dev and test. It never sees the test transcripts."""

from dataclasses import replace
from pathlib import Path

from autolex.acoustic.mllr import MllrConfig
from autolex.cli.experiment import Experiment, experiment_parser
from autolex.cli.step import log, run
from autolex.decoding.adaptation import decode_adapted
from autolex.decoding.decoder import Hypotheses
from autolex.decoding.recogniser import Recogniser
from autolex.features.dataset import Dataset, load_dataset
from autolex.files import replacing, write_json, write_lines
from autolex.pieces import is_piece
from autolex.scoring.wer import write_text_table
from autolex.system import Model
from autolex.training.selection import Judge


def tuned(model: Model, dev: Dataset, name: str, exp: Experiment) -> Model:
    """With the language model and the weights that do best on ``dev``, which has the features that it scores."""
    system = model.system.for_decoding(exp.lm)
    if unknown := [word for word in exp.lm.words if word not in system.lexicon.entries]:
        log.warning("%s: words of the language model with no pronunciation: %d", name, len(unknown))
    choices = exp.language.choices(can_spell=system.spelling is not None, dev=dev)
    judged = [
        (Judge(dev, lm, exp.decode_config, exp.runtime)(system, system=name, vocabulary=vocabulary), lm)
        for vocabulary, lm in choices.items()
    ]
    best, lm = min(judged, key=lambda pair: pair[0].wer)
    if model.adaptation and not model.gmm:
        model = replace(model, adaptation=replace(model.adaptation, weights=best.system.weights))
    return replace(model, system=best.system, lm=lm)


def passes(
    recogniser: Recogniser, plain: Dataset, adapted: Dataset | None, exp: Experiment
) -> tuple[str, dict[str, Hypotheses]]:
    """The adaptation that was used, and by file the final hypotheses and those of an unadapted first pass.

    Dev has been ``adapted`` already, for tuning.
    """
    model, asked = recogniser.model, exp.args.adapt
    if asked == "fmllr" and model.adaptation and adapted:
        return asked, {"hyp.txt": recogniser.decoder.decode(adapted)}
    if asked == "fmllr" and model.adaptation:
        return asked, {"hyp.txt": recogniser.decode(plain), "first_pass.txt": recogniser.first_pass.decode(plain)}
    if model.adaptation and model.gmm:
        return "none", {"hyp.txt": recogniser.decoder.decode(model.adaptation.projection.adapted(plain, {}))}
    first = recogniser.first_pass.decode(plain)
    if asked == "mllr" and not model.gmm:
        final = decode_adapted(recogniser.first_pass, model.unadapted, plain, exp.config(MllrConfig, "mllr"))
        return asked, {"hyp.txt": final, "first_pass.txt": first}
    return "none", {"hyp.txt": first}


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("models", type=Path, nargs="+", help="model folders")
    args = parser.parse_args()
    exp = Experiment(args)
    sets = {"dev": exp.dev, "test": load_dataset(exp.data / "test")}
    for folder in args.models:
        model = replace(exp.load(folder), lm=exp.lm)
        dev = Recogniser(model, exp.decode_config, exp.runtime).adapt(exp.dev) if model.adaptation else exp.dev
        model = tuned(model, dev, folder.name, exp)
        model.write(folder)
        recogniser = Recogniser(model, exp.decode_config, exp.runtime)
        for name, data in sets.items():
            adapt, files = passes(recogniser, data, dev if name == "dev" else None, exp)
            failed = [utterance.id for utterance in data if utterance.id not in files["hyp.txt"]]
            with replacing(folder / f"decode_{name}") as out:
                for file, hypotheses in files.items():
                    write_text_table(out / file, {u.id: hypotheses.get(u.id, []) for u in data})
                write_lines(out / "failed.txt", failed)
                summary = {
                    "lm": Path(args.lm).name,
                    "extra_text": args.extra_text is not None,
                    "vocabulary": "open" if any(map(is_piece, model.lm.words)) else "closed",
                    "pretrained": model.front_end.config.pretrained,
                    "adapt": adapt,
                    **vars(model.system.weights),
                    "failed": len(failed),
                }
                write_json(out / "decode.json", summary)
            if failed:
                log.warning("no path for %d, listed in %s", len(failed), folder / f"decode_{name}/failed.txt")


if __name__ == "__main__":
    run(main)
