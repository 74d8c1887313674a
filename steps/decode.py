"""Tune each model's weights on dev, then transcribe dev and test. It never sees the test transcripts."""

from dataclasses import replace
from pathlib import Path

from autolex.acoustic.mllr import MllrConfig
from autolex.cli.experiment import Experiment, experiment_parser
from autolex.cli.step import log, run
from autolex.decoding.adaptation import decode_adapted
from autolex.decoding.decoder import Decoder
from autolex.features.dataset import load_dataset
from autolex.files import replacing, write_json, write_lines
from autolex.scoring.wer import write_text_table
from autolex.units.baselines import with_spelled_words


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("--adapt", choices=["none", "mllr"], default="none", help="MLLR is for GMM systems")
    parser.add_argument("models", type=Path, nargs="+", help="model folders")
    args = parser.parse_args()
    exp = Experiment(args)
    sets = {"dev": exp.dev, "test": load_dataset(exp.data / "test")}
    mllr = exp.config(MllrConfig, "mllr")
    for folder in args.models:
        model = exp.load(folder)
        system = with_spelled_words(model.system, exp.lm.words) if model.provenance.spelled else model.system
        if unknown := [word for word in exp.lm.words if word not in system.lexicon.entries]:
            log.warning("%s: words of the language model with no pronunciation: %d", folder.name, len(unknown))
        system = exp.new_judge()(system, system=folder.name).system
        replace(model, system=system, lm=exp.lm).write(folder)
        decoder = Decoder.of(system, exp.lm, exp.decode_config, exp.runtime)
        adapt = args.adapt if system.acoustic.kind == "gmm" else "none"
        for name, data in sets.items():
            hypotheses = decode_adapted(decoder, system, data, mllr) if adapt == "mllr" else decoder.decode(data)
            failed = [utterance.id for utterance in data if utterance.id not in hypotheses]
            with replacing(folder / f"decode_{name}") as out:
                write_text_table(out / "hyp.txt", {u.id: hypotheses.get(u.id, []) for u in data})
                write_lines(out / "failed.txt", failed)
                summary = {
                    "lm": Path(args.lm).name,
                    "adapt": adapt,
                    **vars(system.weights),
                    "failed": len(failed),
                }
                write_json(out / "decode.json", summary)
            if failed:
                log.warning("no path for %d, listed in %s", len(failed), folder / f"decode_{name}/failed.txt")


if __name__ == "__main__":
    run(main)
