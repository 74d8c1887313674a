"""Experiments side by side, found from the folders that a user names."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from autolex.api.paths import PathLike, is_model, without_lost_link
from autolex.api.results import read_packed_result, read_result, scored_models
from autolex.base.errors import AutolexError
from autolex.formats.hypotheses import read_hypotheses
from autolex.formats.kaldi import read_text_table
from autolex.lang.orthography import read_orthography
from autolex.report.comparison import SEEDS, Experiment, Outside, comparison_csv, comparison_page
from autolex.report.results import Counts, Result
from autolex.scoring.wer import character_score


def compare(experiments: PathLike | Iterable[PathLike], *, set: str = "test", format: str = "markdown") -> str:
    """A table of scored models, as Markdown or CSV. A work folder stands for all of its own, with every seed.

    Another recogniser's file of hypotheses is scored on the set of the first model that is in a work folder.
    """
    if set not in ("dev", "test"):
        raise AutolexError(f"there is no set {set!r} to compare on; choose dev or test")
    if format not in ("markdown", "csv"):
        raise AutolexError(f"there is no format {format!r}; choose markdown or csv")
    names = [experiments] if isinstance(experiments, str | os.PathLike) else experiments
    paths = [without_lost_link(Path(name)) for name in names]
    models = {path: _results(path) for path in paths if not path.is_file() or is_model(path)}
    results = [result for own in models.values() for result in own]
    rows: list[Experiment] = []
    for path in paths:
        rows += models.get(path) or [_outside(path, results, set)]
    if not rows:
        raise AutolexError("there is no experiment to compare")
    return comparison_csv(rows, set) if format == "csv" else "\n".join(comparison_page(rows, set))


def _results(path: Path) -> list[Result]:
    if path.is_file():
        return [read_packed_result(path)]
    if (path / "model.json").exists():
        return [read_result(path)]
    further = {file.parents[3] for file in path.glob(f"{SEEDS}/*/exp/*/decode_test/wer.json")}
    works = [path, *sorted(further, key=lambda work: (len(work.name), work.name))]
    return [result for work in works for result in scored_models(work)]


def _outside(path: Path, results: Sequence[Result], name: str) -> Outside:
    from autolex.corpus.reader import read_corpus  # they take time to import
    from autolex.scoring.matching import by_utterance

    heard = read_hypotheses(path)
    homes = ((result, result.folder.resolve().parent.parent / "data") for result in results)
    result, data = next(((r, data) for r, data in homes if (data / name).is_dir() and r.folder.is_dir()), (None, None))
    if result is None or data is None:
        raise AutolexError(f"{path}: to score these hypotheses, name a work folder too, or use autolex evaluate")
    orthography = read_orthography(data)
    segments = [own for part in read_corpus(data / name, stored=orthography).segments.values() for own in part]
    found = by_utterance(heard, segments, orthography, path)
    hypotheses = {segment.entry.name: found.get(segment.id, []) for segment in segments}
    references = read_text_table(result.folder / f"decode_{name}" / "ref.txt")
    counts = Counts.of(references, hypotheses, result.rate == "CER")
    cer = round(character_score(references, hypotheses).wer, 2)
    return Outside(path, {**counts.score.summary(), "cer": cer}, counts)
