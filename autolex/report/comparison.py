"""Experiments side by side: models, their several seeds, and other recognisers' hypotheses."""

import csv
import io
import os
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from autolex.formats.entries import as_text_cell
from autolex.report.markdown import escape, table
from autolex.report.results import Counts, Result, error_columns, result_warnings
from autolex.scoring.wer import Score, paired_p_value

SEEDS = "seeds"  # in a work folder, with a work folder for each further seed
Row = dict[str, object]


@dataclass(frozen=True)
class Outside:
    """Hypotheses that no model here has made, scored on one set."""

    folder: Path  # or the file that has them
    wer: dict[str, Any]
    counts: Counts


Experiment = Result | Outside


def comparison_page(experiments: Sequence[Experiment], name: str) -> list[str]:
    lines = _markdown(_rows(experiments, name))
    lines += ["", "p: two-sided paired permutation test over utterances, between equal references."]
    if over_seeds := _rows_over_seeds(experiments, name):
        lines += ["", "Over the seeds. The test has each utterance's mean errors:", "", *_markdown(over_seeds)]
    warnings = result_warnings([own for own in experiments if isinstance(own, Result)])
    return [*lines, *(line for warning in warnings for line in ("", escape(warning)))]


def comparison_csv(experiments: Sequence[Experiment], name: str) -> str:
    """A row for each experiment, and then for each system's mean. Each number has its own column."""
    rows = [_numbers(own, row, name) for own, row in zip(experiments, _rows(experiments, name), strict=True)]
    rows += [
        {"experiment": row["System"], "seed": "mean", "wer": row["Mean"], "sd": row["Standard deviation"]}
        | {"against": row["Against"], "p": row["p"]}
        for row in _rows_over_seeds(experiments, name)
    ]
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(
        {key: as_text_cell(own) if isinstance(own, str) else own for key, own in row.items()} for row in rows
    )
    return text.getvalue().rstrip("\n")


def _numbers(experiment: Experiment, row: Row, name: str) -> Row:
    wer = experiment.wer if isinstance(experiment, Outside) else experiment.wer[name]
    low, high = wer["interval"]
    return {
        "experiment": row["Experiment"],
        "seed": row.get("Seed", ""),
        **{"wer": wer["wer"], "sd": "", "cer": wer["cer"], "low": low, "high": high},
        **{key: wer[key] for key in ("errors", "words", "insertions", "deletions", "substitutions")},
        **{"expert_lexicon": row.get("Expert lexicon", ""), "against": row["Against"], "p": row["p"]},
    }


def _rows(experiments: Sequence[Experiment], name: str) -> list[Row]:
    results = [own for own in experiments if isinstance(own, Result)]
    rate = "CER" if all(result.rate == "CER" for result in results) else "WER"
    labels = _labels([own.folder for own in experiments])
    tests = _paired_tests(labels, [[_counts(own, name)] for own in experiments])
    rows = []
    for own, label, test in zip(experiments, labels, tests, strict=True):
        if isinstance(own, Outside):
            rows.append({"Experiment": label, **error_columns(own.wer, name, rate), **test})
        else:
            title = label + own.mark + (" (by characters)" if own.rate != rate else "")
            seed = "" if own.seed is None else own.seed
            rows.append({"Experiment": title, **own.columns(name, rate), "Seed": seed, **test})
    return rows


def _rows_over_seeds(experiments: Sequence[Experiment], name: str) -> list[Row]:
    """None, unless some system has several. An outdated model is left out, and one that is named twice counts once."""
    groups = defaultdict(list)
    for own in {own.folder.absolute(): own for own in experiments}.values():
        if isinstance(own, Outside) or not own.changed:
            groups[_in_first_seed(own.folder), _counts(own, name).references].append(_counts(own, name))
    if all(len(group) == 1 for group in groups.values()):
        return []
    labels = _labels([folder for folder, _ in groups])
    rows: list[Row] = []
    for label, group, test in zip(labels, groups.values(), _paired_tests(labels, list(groups.values())), strict=True):
        rates = [counts.score.wer for counts in group]
        spread = round(float(np.std(rates, ddof=1)), 2) if len(rates) > 1 else ""
        figures = {"Seeds": len(rates), "Mean": round(float(np.mean(rates)), 2), "Standard deviation": spread}
        rows.append({"System": label, **figures, "Range": f"{min(rates):.1f} to {max(rates):.1f}", **test})
    return rows


def _in_first_seed(model: Path) -> Path:
    """Where the same system is, if this one is in ``seeds/N/exp``."""
    model = model.absolute()
    is_further = model.parts[-4:-3] == (SEEDS,) and model.parent.name == "exp"
    return model.parents[3] / "exp" / model.name if is_further else model


def _paired_tests(labels: Sequence[str], groups: Sequence[Sequence[Counts]]) -> list[Row]:
    """Each is tested against the first that has the same references."""
    firsts: dict[str, tuple[Score, str]] = {}  # by the digest of the references
    rows: list[Row] = []
    for label, group in zip(labels, groups, strict=True):
        mean = Score(np.mean([counts.score.counts for counts in group], axis=0))
        first, against = firsts.setdefault(group[0].references, (mean, label))
        rows.append(
            {"Against": "", "p": ""}
            if first is mean
            else {"Against": against, "p": f"{paired_p_value(first, mean):.4f}"}
        )
    return rows


def _counts(experiment: Experiment, name: str) -> Counts:
    return experiment.counts if isinstance(experiment, Outside) else experiment.counts[name]


def _labels(folders: Sequence[Path]) -> list[str]:
    common = os.path.commonpath([folder.absolute().parent for folder in folders])
    return [str(folder.absolute().relative_to(common)) for folder in folders]


def _markdown(rows: Sequence[Row]) -> list[str]:
    fullest = max(rows, key=len)
    headings = list(fullest)
    return table(headings, [[row.get(heading, "") for heading in headings] for row in rows])
