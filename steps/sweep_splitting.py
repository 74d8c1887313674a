"""The two tables of Varadarajan and Khudanpur: accuracy against states, and the five speaker conditions."""

from pathlib import Path
from typing import Any

from autolex.acoustic.mllr import MllrConfig
from autolex.base.files import write_lines
from autolex.decoding.decoder import Hypotheses
from autolex.features.dataset import Dataset, load_dataset, read_times
from autolex.pipeline.experiment import Experiment, experiment_parser
from autolex.pipeline.step import log, run
from autolex.report.markdown import table
from autolex.report.unit_plots import plot_topology
from autolex.units.splitting.experiments import Study, StudyConfig, Use, choose_speakers, score_phones
from autolex.units.splitting.files import write_labeller
from autolex.units.splitting.growth import SplittingConfig, grow_labellers
from autolex.units.splitting.labeller import Labeller


def scored_columns(data: Path, test: Dataset, hypotheses: Hypotheses) -> list[object]:
    """The scorer: only here are the test set's phones read."""
    times = read_times(data / "test", "phone")
    result = score_phones({u.id: times[u.id] for u in test if u.id in times}, hypotheses)
    return [100 - result.wer, result.words, *result.counts[:, 1:].sum(axis=0).tolist()]


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("out", type=Path, help="the folder for the tables and the labellers")
    args = parser.parse_args()
    exp = Experiment(args)
    growth, config = exp.config(SplittingConfig, "splitting"), exp.config(StudyConfig, "splitting_sweep")
    study = Study(config, exp.config(MllrConfig, "mllr"), exp.runtime)
    train, dev = (
        exp.train.with_times("phone", exp.data / "train"),
        exp.dev.with_times("phone", exp.data / "dev"),
    )
    speakers = choose_speakers(
        train, dev, load_dataset(exp.data / "test"), growth.max_minutes, config.min_speaker_minutes
    )

    labellers: list[Labeller] = []
    sizes: list[list[Any]] = []
    notes = []
    for speaker in speakers:
        minutes = speaker.untranscribed.minutes, speaker.transcribed.minutes
        notes.append([speaker.name, *minutes, speaker.dev.minutes, speaker.test.minutes])
        log.info("%s: F1 from %.0f minutes, F2 from %.0f", speaker.name, *minutes)
        grown = list(grow_labellers(speaker.untranscribed, config.sizes, growth, exp.runtime))
        rows: list[list[Any]] = [[speaker.name, f1.num_states, *study.size_row(f1, speakers[0])] for f1 in grown]
        sizes += rows
        if not labellers:  # the first speaker's dev chooses the size for both
            best = max(rows, key=lambda row: row[-1])[1]
        labellers.append(min(grown, key=lambda labeller: abs(labeller.num_states - best)))
        folder = args.out / f"labeller{len(labellers)}"
        write_labeller(labellers[-1], folder)
        plot_topology(labellers[-1], folder / "topology.png")

    conditions = []
    pairs = list(zip(speakers, labellers, strict=True))
    for x, own in pairs:
        for f1, f2, labeller, interpreter in study.conditions(x, own, next((p for p in pairs if p[0] is not x), None)):
            log.info("X is %s; F1 from %s; F2 from %s", x.name, f1, f2)
            for use in (Use[name] for name in config.uses):
                hypotheses = study.recogniser(labeller, interpreter, x.dev, use).decode(x.test)
                conditions.append([x.name, use.value, f1, f2, *scored_columns(exp.data, x.test, hypotheses)])
    page = [
        *("# Phone accuracy of units from state splitting, in percent", ""),
        *table(["Speaker", "Minutes for F1", "For F2", "Dev", "Test"], notes),
        *("", "## Against the number of states, with F2 from the first speaker", ""),
        *table(["F1 from", "States", "On F2's training speech", "On dev"], sizes),
        *("", f"## With {best} states, on the test speech of X. Y is the other speaker", ""),
        *table(
            ["X", "Use of F2", "F1 from", "F2 from", "Accuracy", "Phones", "Ins", "Del", "Sub"],
            sorted(conditions, key=lambda row: (row[0], row[1])),
        ),
    ]
    write_lines(args.out / "splitting.md", page)
    print(*page, sep="\n")


if __name__ == "__main__":
    run(main)
