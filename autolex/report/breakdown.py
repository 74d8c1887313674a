"""Where a scored set's errors are: by speaker, by recording, and on words that training never saw."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from autolex.corpus.sets import read_manifest
from autolex.formats.kaldi import read_text_table
from autolex.report.results import Result
from autolex.scoring.wer import Score


@dataclass(frozen=True, eq=False)
class Breakdown:
    total: Score
    speakers: dict[str, Score]  # the most errors first, as in the next
    recordings: dict[str, Score]
    new_words: int  # that are said
    missed_new_words: int

    @classmethod
    def of(cls, result: Result, name: str, data: Path) -> "Breakdown":
        """For the set of that name. ``data`` has the manifests."""
        total = result.counts[name].score
        references = read_text_table(result.folder / f"decode_{name}" / "ref.txt")
        rows = {row["id"]: row for row in read_manifest(data / name / "supervisions.jsonl.gz")}
        own = [rows.get(id, {}) for id in sorted(references)]
        speakers = _grouped(total, [row.get("speaker") or "unknown" for row in own])
        recordings = _grouped(total, [row.get("recording_id", "unknown") for row in own])
        missed, said = result.wer[name]["by_frequency"]["never"]
        return cls(total, speakers, recordings, said, missed)

    @property
    def new_words_note(self) -> str:
        share = self.missed_new_words / max(self.total.errors, 1)
        return (
            f"{self.missed_new_words} of its {self.total.errors} errors ({share:.0%}) are on words that training "
            f"never saw, which are said {self.new_words} times."
        )


def _grouped(total: Score, labels: Collection[str]) -> dict[str, Score]:
    rows = defaultdict(list)
    for row, label in enumerate(labels):
        rows[label].append(row)
    groups = {label: Score(total.counts[own]) for label, own in rows.items()}
    return dict(sorted(groups.items(), key=lambda item: -item[1].errors))
