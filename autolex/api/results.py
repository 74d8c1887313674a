"""The scored models of a work folder, and whether their scores still hold."""

from dataclasses import replace
from pathlib import Path

from autolex.base.errors import AutolexError
from autolex.base.files import read_text
from autolex.model.archive import as_folder
from autolex.pipeline.records import Records
from autolex.report.results import Result


def scored_models(folder: Path) -> list[Result]:
    """Of a work folder, or of its ``exp`` folder, by name."""
    if not folder.is_dir():
        raise AutolexError(f"{folder}: no such folder")
    exp = folder / "exp" if (folder / "exp").is_dir() else folder
    models = [path.parents[1] for path in sorted(exp.glob("[!.]*/decode_test/wer.json"))]
    if not models:
        raise AutolexError(f"{folder}: not a model, and not a work folder with a scored one; run autolex train first")
    return [read_result(model) for model in models if not model.is_symlink()]


def read_packed_result(path: Path) -> Result:
    with as_folder(path) as folder:
        return replace(Result.read(folder), folder=path)


def read_result(model: Path) -> Result:
    result = Result.read(model)
    home = model.resolve()
    if home.parent.name != "exp":
        return result
    work = home.parents[1]
    stamp = work / "data" / "fingerprint"
    if stamp.exists() and read_text(stamp).strip() != result.header.provenance.fingerprint:
        return replace(result, changed=stamp)
    return replace(result, changed=Records(work).outdated_scores(home))
