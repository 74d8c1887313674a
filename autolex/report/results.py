"""WER tables: one work folder's, or any experiments side by side."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from autolex.base.errors import AutolexError
from autolex.base.files import read_json
from autolex.corpus.sets import CorpusInfo
from autolex.formats.kaldi import read_text_table
from autolex.model.files import read_header
from autolex.report.markdown import escape, table
from autolex.report.papers import departures
from autolex.scoring.wer import Score, paired_p_value, score

_BASELINES = ("grapheme_gmm", "expert_gmm", "grapheme_dnn", "expert_dnn")
_PAPERS_BASELINES = ("phone_gmm", "phone_dnn", "phone5_gmm", "word_gmm")


@dataclass(frozen=True)
class Result:
    """A model folder that has been decoded and scored."""

    folder: Path
    header: dict[str, Any]
    wer: dict[str, dict[str, Any]]  # by set
    changed: Path | None = None  # a file that it rests on, if that has changed since it was scored

    @classmethod
    def read(cls, folder: Path) -> "Result":
        header = read_header(folder)
        paths = {name: folder / f"decode_{name}" / "wer.json" for name in ("dev", "test")}
        if not all(path.is_file() for path in paths.values()):
            raise AutolexError(f"{folder}: not scored yet; run its recipe's decoding and scoring stages")
        return cls(folder, header, {name: read_json(path) for name, path in paths.items()})

    @property
    def expert_lexicon(self) -> bool:
        return self.header["provenance"]["expert_lexicon"]

    @property
    def failure(self) -> str | None:
        return self.wer["dev"].get("failure")

    @property
    def mark(self) -> str:
        marks = {
            "pretrained features": self.wer["test"]["pretrained"],
            "failed": self.failure,
            "outdated": self.changed,
        }
        return "".join(f" ({name})" for name, holds in marks.items() if holds)

    def transcripts(self, name: str) -> tuple[dict[str, list[str]], dict[str, list[str]]]:
        """The references and the hypotheses of a set."""
        folder = self.folder / f"decode_{name}"
        return read_text_table(folder / "ref.txt"), read_text_table(folder / "hyp.txt")

    def columns(self, name: str) -> dict[str, object]:
        wer = self.wer[name]
        source = "machine-made" if wer["machine_made_lexicon"] else "yes"
        return {
            "First pass": wer.get("first_pass_wer", ""),
            f"{name.title()} WER": float(wer["wer"]),
            "CER": float(wer["cer"]),
            "95% interval": "{:.1f} to {:.1f}".format(*wer["interval"]),
            "Errors / words": f"{wer['errors']} / {wer['words']}",
            "Ins / del / sub": f"{wer['insertions']} / {wer['deletions']} / {wer['substitutions']}",
            "LM": wer["lm"] + ", open" * (wer["vocabulary"] == "open") + ", extra text" * wer["extra_text"],
            "Adapt": wer["adapt"],
            "Expert lexicon": source if self.expert_lexicon else "no",
        }


def best_result(results: Sequence[Result]) -> Result | None:
    """The lowest dev WER without an expert lexicon. An outdated model comes last."""
    learned = [result for result in results if not result.expert_lexicon]
    return min(learned, key=lambda result: (bool(result.changed), result.wer["dev"]["wer"]), default=None)


def result_warnings(results: Sequence[Result]) -> list[str]:
    return [
        *(f"Training has failed for {r.folder.name}: {r.failure}" for r in results if r.failure),
        *(f"{r.folder.name} is outdated: {r.changed} has changed. Run its recipe again." for r in results if r.changed),
    ]


def results_page(results: Sequence[Result], corpus: CorpusInfo, best: Result | None) -> list[str]:
    published, withheld = _published(results, corpus)
    rows = [
        {
            "System": result.folder.name + result.mark,
            "States": result.header["states"],
            "Dev WER": float(result.wer["dev"]["wer"]),
            **result.columns("test"),
            **({"Paper's WER": published.get(result.folder, "")} if published else {}),
        }
        for result in results
    ]
    bands: list[dict[str, object]] = [
        {"System": r.folder.name, **{name: f"{e} / {n}" for name, (e, n) in r.wer["test"]["by_frequency"].items()}}
        for r in results
    ]
    notes = [
        *result_warnings(results),
        "WER and CER are in percent. Sizes and weights were chosen on dev.",
        "The first pass is the test WER before speaker adaptation. A cross-entropy network's is its GMM's.",
        *corpus.notes,
        *withheld,
    ]
    if any(result.wer["test"]["lm"] == "ngram" for result in results):
        notes.append("For the test set, the n-gram model is estimated again from the text of train and dev together.")
    if pretrained := results[0].wer["test"]["pretrained"]:
        notes.append(f"The features come from {pretrained}, which learned from other speech than this corpus.")
    for result in results:
        if failed := result.wer["test"]["failed"]:
            notes.append(f"{result.folder.name}: test utterances with no path, counted as errors: {failed}.")
    if best:
        notes.append(f"exp/best is {best.folder.name}: the lowest dev WER without an expert lexicon.")
    return [
        *(f"# {escape(corpus.name)}", "", *_table(rows), ""),
        *(f"- {escape(note)}" for note in notes),
        *("", "Test words that were missed, by how often training saw them:", "", *_table(bands)),
        *_paired_tests(results),
    ]


def _published(results: Sequence[Result], corpus: CorpusInfo) -> tuple[dict[Path, str], list[str]]:
    """The paper's figure for each model that has its conditions, and a note for each that has not."""
    figures, notes = {}, []
    for result in results:
        folder, decoded = result.folder, result.wer["test"]
        if figure := corpus.paper_wer.get(decoded["lm"], {}).get(folder.name):
            if found := departures(folder, decoded):
                notes.append(f"{folder.name} is not comparable to its paper's: it has {', '.join(found)}.")
            else:
                figures[folder] = figure
    return figures, notes


def _paired_tests(results: Sequence[Result]) -> list[str]:
    """Each system against each baseline that is there. Without ``expert_gmm``, the papers' baselines count too."""
    scores = {result.folder.name: score(*result.transcripts("test")) for result in results}
    names = _BASELINES if "expert_gmm" in scores else _BASELINES + _PAPERS_BASELINES
    baselines = [name for name in names if name in scores] or list(scores)[:1]
    if len(scores) == 1:
        return []

    def cell(system: str, baseline: str) -> str:
        own, other = scores[system], scores[baseline]
        return "" if system == baseline else f"{own.errors - other.errors:+d} (p {paired_p_value(other, own):.3f})"

    rows: list[dict[str, object]] = [
        {"System": system, **{baseline: cell(system, baseline) for baseline in baselines}} for system in scores
    ]
    title = "Test errors more than each baseline's, with a two-sided paired permutation test over utterances:"
    return ["", title, "", *_table(rows)]


def comparison_page(results: Sequence[Result], name: str) -> list[str]:
    """Each experiment is tested against the first one that has the same references."""
    labels = _labels([result.folder for result in results])
    firsts: list[tuple[dict[str, list[str]], Score, str]] = []
    rows = []
    for result, label in zip(results, labels, strict=True):
        references, hypotheses = result.transcripts(name)
        own = score(references, hypotheses)
        against, p_value = "", ""
        if first := next((first for first in firsts if first[0] == references), None):
            against, p_value = first[2], f"{paired_p_value(first[1], own):.4f}"
        else:
            firsts.append((references, own, label))
        rows.append({"Experiment": label + result.mark, **result.columns(name), "Against": against, "p": p_value})
    return [
        *_table(rows),
        "",
        "p: two-sided paired permutation test over utterances, between equal references.",
        *(line for warning in result_warnings(results) for line in ("", escape(warning))),
    ]


def _labels(folders: Sequence[Path]) -> list[str]:
    common = os.path.commonpath([folder.absolute().parent for folder in folders])
    return [str(folder.absolute().relative_to(common)) for folder in folders]


def _table(rows: Sequence[dict[str, object]]) -> list[str]:
    return table(list(rows[0]), [list(row.values()) for row in rows])
