"""What ``autolex evaluate`` prints."""

import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any

from autolex.report.markdown import table
from autolex.scoring.sclite import score_of_alignments


def evaluation_page(scores: Mapping[str, Any]) -> list[str]:
    """The utterances that have errors, and then the figures, so that those stay in sight on a terminal."""
    rate, tokens = ("CER", "characters") if "by_characters" in scores else ("WER", "words")
    lines = [
        line
        for id, pairs in scores["alignments"].items()
        if any(said != heard for said, heard in pairs)
        for line in (*aligned_errors(id, pairs), "")
    ]
    rows = [
        [name, own["wer"], f"{own['errors']} / {own['words']}", _kinds(own)]
        for name, own in sorted(scores["by_speaker"].items(), key=lambda item: -item[1]["wer"])
    ]
    lines += table(["Speaker", rate, f"Errors / {tokens}", "Ins / del / sub"], rows)
    low, high = scores["interval"]
    counts = f"{scores['errors']} errors in {scores['words']} {tokens}; ins / del / sub {_kinds(scores)}"
    lines += ["", f"{rate} {scores['wer']:.2f}%, with a 95% interval of {low:.1f} to {high:.1f}: {counts}"]
    return [*lines, f"CER {scores['cer']:.2f}%"] if rate == "WER" else lines


def _kinds(scores: Mapping[str, Any]) -> str:
    return f"{scores['insertions']} / {scores['deletions']} / {scores['substitutions']}"


def aligned_errors(id: str, pairs: Sequence[tuple[str, str]]) -> list[str]:
    """As in sclite's ``pra``: errors are in capitals, and stars stand for a word that is missing."""
    [(words, insertions, deletions, substitutions)] = score_of_alignments([pairs]).counts.tolist()
    columns = [("REF: ", "HYP: ", "Eval:")]
    for said, heard in pairs:
        if said == heard:
            columns.append((said, heard, ""))
        else:
            stars = "*" * _width(said or heard)
            columns.append(
                (said.upper() or stars, heard.upper() or stars, "S" if said and heard else "D" if said else "I")
            )
    padded = [[cell + " " * (max(map(_width, column)) - _width(cell)) for cell in column] for column in columns]
    counts = f"{words - deletions - substitutions} {substitutions} {deletions} {insertions}"
    return [
        f"id: ({id})",
        f"Scores: (#C #S #D #I) {counts}",
        *(" ".join(row).rstrip() for row in zip(*padded, strict=True)),
    ]


def _width(text: str) -> int:
    """On a terminal."""
    return sum(0 if unicodedata.category(c) == "Mn" else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)
