"""The two tables of Varadarajan and Khudanpur: accuracy against states, and the five speaker conditions."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from typing import Any

from autolex.acoustic.mllr import MllrConfig
from autolex.base.errors import AutolexError
from autolex.base.files import write_lines
from autolex.decoding.decoder import Hypotheses
from autolex.features.dataset import Dataset, read_times
from autolex.pipeline.segments import phone_labels
from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import log, run
from autolex.report.markdown import table
from autolex.report.unit_plots import plot_topology
from autolex.units.splitting.experiments import Study, StudyConfig, Use, score_phones
from autolex.units.splitting.files import write_labeller
from autolex.units.splitting.growth import SplittingConfig, grow_labellers
from autolex.units.splitting.labeller import Labeller
from autolex.units.splitting.speakers import Speaker, in_all_sets, in_training


def choose_speakers(setup: Setup, model: Path | None, config: StudyConfig, max_minutes: float) -> list[Speaker]:
    """Whole pairs, or one speaker. If none has enough speech, all count as one."""
    limits = max_minutes, config.min_speaker_minutes
    if model and not any("phone" in utterance.times for utterance in setup.train):
        times = phone_labels(setup, model)[0] or {}
        train = Dataset(replace(u, times={"phone": times[u.id]}) for u in setup.train if u.id in times)
        everyone = Dataset(replace(utterance, speaker="all") for utterance in train)
        speakers = in_training(train, *limits) or in_training(everyone, max_minutes, 0)
    else:
        train = setup.train.with_times("phone", setup.data / "train")
        dev = setup.plain("dev").with_times("phone", setup.data / "dev")
        sets = train, dev, setup.plain("test")
        speakers = in_all_sets(*sets, *limits) or in_training(train, *limits) or [Speaker.of("all", *sets, max_minutes)]
    if not speakers:
        raise AutolexError(f"{setup.data / 'train'}: too few utterances to share out among F1, F2, dev and test")
    return speakers[: 2 * min(config.pairs, len(speakers) // 2) or 1]


def scored_columns(data: Path, test: Dataset, hypotheses: Hypotheses) -> list[object]:
    """The scorer: only here are the test set's phones read."""
    times = {**{u.id: u.times["phone"] for u in test if "phone" in u.times}, **read_times(data / "test", "phone")}
    result = score_phones({u.id: times[u.id] for u in test if u.id in times}, hypotheses)
    return [100 - result.wer, result.words, *result.counts[:, 1:].sum(axis=0).tolist()]


def mean_section(conditions: list[list[Any]]) -> list[str]:
    """Each condition's mean over the speakers, and the paper's measure of MLLR."""
    accuracies: dict[str, dict[tuple[str, str], list[float]]] = defaultdict(lambda: defaultdict(list))
    for _, use, f1, f2, accuracy, *_ in conditions:
        accuracies[use][f1, f2].append(accuracy)
    columns = [[fmean(own) for own in by_condition.values()] for by_condition in accuracies.values()]
    names = next(iter(accuracies.values()))
    rows: list[list[object]] = [[*name, *means] for name, *means in zip(names, *columns, strict=True)]
    shares = [f"{(mllr - other) / (own - other):.0%}" if own > other else "" for own, _, other, mllr, _ in columns]
    rows.append(["Share of the gap from row 3 to row 1 that row 4 wins back", "", *shares])
    return ["", "## Mean over the test speakers", "", *table(["F1 from", "F2 from", *accuracies], rows)]


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("--phones", type=Path, help="a model to find phone times, if the corpus has none")
    parser.add_argument("out", type=Path, help="the folder for the tables and the labellers")
    args = parser.parse_args()
    setup = Setup.start(args)
    growth = setup.config(SplittingConfig, "splitting")
    config = setup.config(StudyConfig, "splitting_sweep")
    study = Study(config, setup.config(MllrConfig, "mllr"), setup.runtime)
    speakers = choose_speakers(setup, args.phones, config, growth.max_minutes)

    labellers: list[Labeller] = []
    sizes: list[list[Any]] = []
    for speaker in speakers:
        minutes = speaker.untranscribed.minutes, speaker.transcribed.minutes
        log.info("%s: F1 from %.0f minutes, F2 from %.0f", speaker.name, *minutes)
        grown = list(grow_labellers(speaker.untranscribed, config.sizes, growth, setup.runtime))
        if speaker in speakers[:2]:
            sizes += [[speaker.name, f1.num_states, *study.size_row(f1, speakers[0])] for f1 in grown]
        if not labellers:  # the first speaker's dev chooses the size for all
            best = max(sizes, key=lambda row: row[-1])[1]
        labellers.append(min(grown, key=lambda labeller: abs(labeller.num_states - best)))
        folder = args.out / f"labeller{len(labellers)}"
        write_labeller(labellers[-1], folder)
        plot_topology(labellers[-1], folder / "topology.png")

    conditions = []
    trained = list(zip(speakers, labellers, strict=True))
    for place, (x, own) in enumerate(trained):
        partner = trained[place ^ 1] if len(trained) > 1 else None
        for f1, f2, labeller, interpreter in study.conditions(x, own, partner):
            log.info("X is %s; F1 from %s; F2 from %s", x.name, f1, f2)
            for use in (Use[name] for name in config.uses):
                hypotheses = study.recogniser(labeller, interpreter, x.dev, use).decode(x.test)
                conditions.append([x.name, use.value, f1, f2, *scored_columns(setup.data, x.test, hypotheses)])
    minutes_of = [
        [s.name, s.untranscribed.minutes, s.transcribed.minutes, s.dev.minutes, s.test.minutes] for s in speakers
    ]
    page = [
        *("# Phone accuracy of units from state splitting, in percent", ""),
        *table(["Speaker", "Minutes for F1", "For F2", "Dev", "Test"], minutes_of),
        *("", "## Against the number of states, with F2 from the first speaker", ""),
        *table(["F1 from", "States", "On F2's training speech", "On dev"], sizes),
        *("", f"## With about {best} states, on the test speech of X. Y is the other speaker of its pair", ""),
        *table(
            ["X", "Use of F2", "F1 from", "F2 from", "Accuracy", "Phones", "Ins", "Del", "Sub"],
            sorted(conditions, key=lambda row: (row[0], row[1])),
        ),
        *(mean_section(conditions) if len(speakers) > 1 else []),
    ]
    write_lines(args.out / "splitting.md", page)
    print(*page, sep="\n")


if __name__ == "__main__":
    run(main)
