"""WER tables: one work folder's, or any experiments side by side."""

import hashlib
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from autolex.base.config import Natural, build
from autolex.base.errors import AutolexError
from autolex.base.files import read_json, write_json
from autolex.corpus.sets import CorpusInfo
from autolex.formats.kaldi import Transcripts, read_text_table
from autolex.model.header import Header, read_header
from autolex.report.markdown import escape, table
from autolex.report.papers import departures
from autolex.scoring.wer import Score, character_score, paired_p_value, score

_BASELINES = ("grapheme_gmm", "expert_gmm", "grapheme_dnn", "expert_dnn")
_PAPERS_BASELINES = ("phone_gmm", "phone_dnn", "phone5_gmm", "word_gmm")
_SETS = ("dev", "test")
_COUNTS = "counts.json"  # in a packed model, in place of ref.txt and hyp.txt


def is_scored(folder: Path) -> bool:
    return all((folder / f"decode_{name}" / "wer.json").is_file() for name in _SETS)


@dataclass(frozen=True)
class Counts:
    """What a paired test needs to know of a set, without its text."""

    references: str  # a digest of them
    utterances: list[tuple[Natural, Natural, Natural, Natural]]  # the rows of a ``Score``

    @classmethod
    def read(cls, folder: Path, by_characters: bool) -> "Counts":
        if (path := folder / _COUNTS).exists():
            return build(cls, read_json(path), str(path))
        return cls.of(read_text_table(folder / "ref.txt"), read_text_table(folder / "hyp.txt"), by_characters)

    @classmethod
    def of(cls, references: dict[str, list[str]], hypotheses: Transcripts, by_characters: bool) -> "Counts":
        digest = hashlib.sha256(repr(sorted(references.items())).encode()).hexdigest()
        if by_characters:
            return cls(f"{digest} by characters", character_score(references, hypotheses).counts.tolist())
        return cls(digest, score(references, hypotheses).counts.tolist())

    @property
    def score(self) -> Score:
        return Score(np.array(self.utterances, np.int64).reshape(-1, 4))


@dataclass(frozen=True)
class Result:
    """A model folder that has been decoded and scored."""

    folder: Path
    header: Header
    wer: dict[str, dict[str, Any]]  # by set
    counts: dict[str, Counts]
    changed: Path | None = None  # a file that it rests on, if that has changed since it was scored

    @classmethod
    def read(cls, folder: Path) -> "Result":
        header = read_header(folder)
        if not is_scored(folder):
            raise AutolexError(f"{folder}: not scored yet; run its recipe's decoding and scoring stages")
        wer = {name: read_json(folder / f"decode_{name}" / "wer.json") for name in _SETS}
        counts = {name: Counts.read(folder / f"decode_{name}", "by_characters" in wer[name]) for name in _SETS}
        return cls(folder, header, wer, counts)

    def write_counts(self, folder: Path) -> None:
        """All that ``read`` needs beside a model, and no transcript."""
        for name in _SETS:
            write_json(folder / f"decode_{name}" / "wer.json", self.wer[name])
            write_json(folder / f"decode_{name}" / _COUNTS, asdict(self.counts[name]))

    @property
    def expert_lexicon(self) -> bool:
        return self.header.provenance.expert_lexicon

    @property
    def seed(self) -> int | None:
        return self.header.provenance.seed

    @property
    def is_corrected(self) -> bool:
        """Whether it has a user's entries."""
        return bool(self.header.provenance.decisions.get("corrected"))

    @property
    def rate(self) -> str:
        """What the main figure is. A script without blanks is scored by characters."""
        return "CER" if "by_characters" in self.wer["test"] else "WER"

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

    def columns(self, name: str, rate: str) -> dict[str, object]:
        """``rate`` is that of the table's headings."""
        wer = self.wer[name]
        source = "machine-made" if wer["machine_made_lexicon"] else "yes"
        return {
            "First pass": wer.get("first_pass_wer", ""),
            **error_columns(wer, name, rate),
            "LM": _language_model(wer),
            "Adapt": wer["adapt"],
            "Expert lexicon": source if self.expert_lexicon else "no",
        }


def error_columns(wer: dict[str, Any], name: str, rate: str) -> dict[str, object]:
    """From the keys of a set's ``wer.json``."""
    return {
        f"{name.title()} {rate}": float(wer["wer"]),
        **({"CER": float(wer["cer"])} if rate == "WER" else {}),
        "95% interval": "{:.1f} to {:.1f}".format(*wer["interval"]),
        "Errors / words" if rate == "WER" else "Errors / characters": f"{wer['errors']} / {wer['words']}",
        "Ins / del / sub": f"{wer['insertions']} / {wer['deletions']} / {wer['substitutions']}",
    }


def _language_model(wer: dict[str, Any]) -> str:
    parts = {
        wer["lm"]: True,
        "LSTM": wer.get("neural_lm") is not None,
        "open": wer["vocabulary"] == "open",
        "extra text": wer["extra_text"],
    }
    return ", ".join(name for name, used in parts.items() if used)


def best_result(results: Sequence[Result]) -> Result | None:
    """The lowest dev WER without an expert lexicon. A corrected model comes first, and an outdated one last."""
    learned = [result for result in results if not result.expert_lexicon]
    return min(learned, key=lambda r: (bool(r.changed), not r.is_corrected, r.wer["dev"]["wer"]), default=None)


def rate_note(rate: str) -> str:
    if rate == "WER":
        return "WER and CER are in percent. Sizes and weights were chosen on dev."
    return (
        "This script needs no blanks, so it is scored by characters, and blanks do not count. CER is in percent. "
        "Sizes and weights were chosen on dev."
    )


def result_warnings(results: Sequence[Result]) -> list[str]:
    return [
        *(f"Training has failed for {r.folder.name}: {r.failure}" for r in results if r.failure),
        *(f"{r.folder.name} is outdated: {r.changed} has changed. Run its recipe again." for r in results if r.changed),
    ]


def results_page(results: Sequence[Result], corpus: CorpusInfo, best: Result | None) -> list[str]:
    published, withheld = _published(results, corpus)
    rate = results[0].rate
    rows = [
        {
            "System": result.folder.name + result.mark,
            "States": result.header.states,
            f"Dev {rate}": float(result.wer["dev"]["wer"]),
            **result.columns("test", rate),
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
        rate_note(rate),
        f"The first pass is the test {rate} before speaker adaptation. A cross-entropy network's is its GMM's.",
        *corpus.notes,
        *withheld,
    ]
    if seeds := sorted({result.seed for result in results if result.seed is not None}):
        notes.append(
            f"The seed is {' or '.join(map(str, seeds))}. Another may move a figure by a point or two: see --seeds."
        )
    if any(result.wer["test"]["lm"] == "ngram" for result in results):
        notes.append("For the test set, the language model has read the text of train and dev together.")
    for pretrained in filter(None, dict.fromkeys(result.wer["test"]["pretrained"] for result in results)):
        notes.append(f"The marked rows read {pretrained}, which learned from other speech than this corpus.")
    for result in results:
        if failed := result.wer["test"]["failed"]:
            notes.append(f"{result.folder.name}: test utterances with no path, counted as errors: {failed}.")
    if best:
        among = "with your corrections" if best.is_corrected else "without an expert lexicon"
        notes.append(f"exp/best is {best.folder.name}: the lowest dev {rate} {among}.")
    counted = "words" if rate == "WER" else "tokens"
    return [
        *(f"# {escape(corpus.name)}", "", *_table(rows), ""),
        *(f"- {escape(note)}" for note in notes),
        *("", f"Test {counted} that were missed, by how often training saw them:", "", *_table(bands)),
        *_paired_tests(results),
    ]


def _published(results: Sequence[Result], corpus: CorpusInfo) -> tuple[dict[Path, str], list[str]]:
    """The paper's figure for each model that has its conditions, and a note for each that has not."""
    figures = {}
    notes = []
    for result in results:
        folder = result.folder
        decoded = result.wer["test"]
        if figure := corpus.paper_wer.get(decoded["lm"], {}).get(folder.name):
            if found := departures(folder, decoded):
                notes.append(f"{folder.name} is not comparable to its paper's: it has {', '.join(found)}.")
            else:
                figures[folder] = figure
    return figures, notes


def _paired_tests(results: Sequence[Result]) -> list[str]:
    """Each system against each baseline that is there. Without ``expert_gmm``, the papers' baselines count too."""
    scores = {result.folder.name: result.counts["test"].score for result in results}
    names = _BASELINES if "expert_gmm" in scores else _BASELINES + _PAPERS_BASELINES
    baselines = [name for name in names if name in scores] or list(scores)[:1]
    if len(scores) == 1:
        return []

    def cell(system: str, baseline: str) -> str:
        own = scores[system]
        other = scores[baseline]
        return "" if system == baseline else f"{own.errors - other.errors:+d} (p {paired_p_value(other, own):.3f})"

    rows: list[dict[str, object]] = [
        {"System": system, **{baseline: cell(system, baseline) for baseline in baselines}} for system in scores
    ]
    title = "Test errors more than each baseline's, with a two-sided paired permutation test over utterances:"
    return ["", title, "", *_table(rows)]


def _table(rows: Sequence[dict[str, object]]) -> list[str]:
    return table(list(rows[0]), [list(row.values()) for row in rows])
