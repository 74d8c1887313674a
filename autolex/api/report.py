"""Gathering what the HTML report shows from a model and its work folder."""

import logging
from pathlib import Path

from autolex.api.paths import PathLike, without_lost_link
from autolex.api.results import read_packed_result, read_result, scored_models
from autolex.api.running import running
from autolex.base.errors import AutolexError
from autolex.base.files import read_text, write_lines
from autolex.corpus.sets import CorpusInfo
from autolex.features.dataset import load_dataset
from autolex.graphs.runtime import Runtime
from autolex.model.archive import as_folder
from autolex.model.files import read_model
from autolex.model.header import read_header
from autolex.model.model import Model
from autolex.report import content
from autolex.report.page import GENERATOR_MARK, render
from autolex.report.results import best_result, is_scored, rate_note, result_warnings
from autolex.report.sounds import Sounds
from autolex.report.tokens import choose_examples, word_tokens

MINUTES = 10.0
LETTER_SYSTEM = "grapheme_gmm"
log = logging.getLogger(__name__)


def write_report(
    experiment: PathLike, out: PathLike | None = None, *, minutes: float = MINUTES, nj: int | None = None
) -> Path:
    """Write the page for a model, or for a work folder's best one, and return its path.

    ``out`` is by default ``report.html`` in the work folder, or beside a packed model.
    ``minutes`` limits the sound examples of words and units; with 0 the page holds no sound at all.
    """
    if not minutes >= 0:
        raise AutolexError(f"--minutes: {minutes} is not 0 or more")
    folder = _model_folder(without_lost_link(Path(experiment)))
    work = folder.parents[1] if folder.parent.name == "exp" and folder.is_dir() else None
    out = Path(out or (folder.parent if folder.is_file() else work or folder) / "report.html")
    if out.is_dir():
        out /= "report.html"
    if out.exists() and out.stat().st_size and GENERATOR_MARK.encode() not in out.read_bytes()[:1000]:
        raise AutolexError(f"{out}: exists and is not a report, so it is left as it is")
    with running(nj) as runtime:
        data = _gather(folder, work, minutes, runtime)
    for warning in data["warnings"]:
        log.warning("%s", warning)
    write_lines(out, [render(data)])
    return out


def _model_folder(experiment: Path) -> Path:
    if experiment.is_file() or (experiment / "model.json").exists():
        return experiment.resolve()
    results = scored_models(experiment)
    return (best_result(results) or min(results, key=lambda result: result.wer["dev"]["wer"])).folder.resolve()


def _gather(folder: Path, work: Path | None, minutes: float, runtime: Runtime) -> content.Data:
    """``folder`` may be a packed model."""
    with as_folder(folder) as unpacked:
        model = read_model(unpacked)
        scored = is_scored(unpacked)
    results = [r for r in scored_models(work) if _same_data(r.folder, model)] if work and scored else []
    results = results or ([read_packed_result(folder) if folder.is_file() else read_result(folder)] if scored else [])
    rate = model.front_end.sampling_rate
    lexicon = model.system.lexicon
    info = CorpusInfo(folder.name)
    sounds = {}
    tokens = []
    warnings = []
    letter_model = None
    advice = None
    stamp = work / "data" / "fingerprint" if work else None
    if work and stamp and stamp.exists() and read_text(stamp).strip() == model.provenance.fingerprint:
        info = CorpusInfo.read(work / "data")
        letters = folder.with_name(LETTER_SYSTEM)
        if _same_data(letters, model):
            letter_model = model if letters == folder else read_model(letters)
        tokens = word_tokens(model, letter_model, load_dataset(work / "data" / "train"), runtime)
        sounds = {name: Sounds(work / "data" / name, rate) for name in ("train", "dev", "test") if minutes}
        if result := next((own for own in results if own.folder == folder and not own.changed), None):
            advice = content.advice(result, work / "data")
    else:
        warnings.append("The model is not beside the data that it was trained on, so there are no examples.")
    clips = content.clips(choose_examples(tokens, minutes), sounds["train"]) if sounds else []
    decoded = [name for name in ("dev", "test") if scored and (folder / f"decode_{name}" / "ref.txt").exists()]
    worst = {name: content.worst(folder / f"decode_{name}", sounds.get(name)) for name in decoded}
    if missing := [cause for part in sounds.values() for cause in part.missing]:
        warnings.append(f"Sounds that could not be read: {len(missing)}. The first: {missing[0]}")
    error_rate = results[0].rate if results else "WER"
    return {
        "corpus": info.name,
        "model": folder.name,
        "errorRate": error_rate,
        "notes": [rate_note(error_rate), *info.notes],
        "warnings": [*result_warnings(results), *warnings],
        "rate": rate,
        "letterSystem": LETTER_SYSTEM if letter_model else None,
        "systems": content.systems(results),
        "words": content.words(lexicon, tokens),
        "units": content.units(lexicon, tokens),
        "rules": list(content.rules(model.system, tokens).items()),
        "homophones": content.sound_alike(model.system),
        "clips": clips,
        "worst": worst,
        "advice": advice,
    }


def _same_data(folder: Path, model: Model) -> bool:
    found = (folder / "model.json").exists()
    return found and read_header(folder).provenance.fingerprint == model.provenance.fingerprint
