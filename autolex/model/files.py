"""The model folder. Training writes it whole, and decoding adds ``tuned/``: no file has two writers."""

import math
from collections.abc import Callable, Collection
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any

from autolex.base.config import build
from autolex.base.errors import AutolexError, some
from autolex.base.files import read_json, replacing, write_json
from autolex.base.watch import watching
from autolex.features.files import read_front_end, write_front_end
from autolex.features.frontend import FrontEnd
from autolex.features.known_voices import read_voices, write_voices
from autolex.lang.arpa import read_arpa, write_arpa
from autolex.lang.ngram import NgramModel
from autolex.lang.orthography import Orthography, read_orthography, write_orthography
from autolex.lang.pieces import is_piece
from autolex.lang.style import read_style, write_style
from autolex.model.aligner import GmmAligner
from autolex.model.aligner_files import AlignerLayout, AlignerSettings, read_aligner, write_aligner
from autolex.model.checks import check_front_end, check_weights
from autolex.model.header import FAILURE, FORMAT, HEADER, TUNED, Header, Part, check_format, read_failure, read_header
from autolex.model.model import Model
from autolex.model.neural_lm_files import read_neural_lm, write_neural_lm
from autolex.model.old_formats import read_old_parts
from autolex.model.recognisers import KINDS
from autolex.model.recognisers.base import Recogniser
from autolex.model.system import Weights

_NGRAM = "ngram"  # the kinds of language model
_WITH_LSTM = "ngram_and_lstm"
_LM = "lm.arpa"


def write_model(model: Model, folder: Path) -> None:
    """Into a new folder."""
    write_front_end(model.front_end, folder)
    write_orthography(model.orthography, folder)
    _write_habits(model, folder)
    header = Header(
        format=FORMAT,
        states=model.system.hmm.num_pdfs,
        files=sorted(_files_in(folder)),
        aligner=_write_part(model.aligner.kind, partial(write_aligner, model.aligner), folder),
        recogniser=_write_part(model.recogniser.kind, model.recogniser.write, folder),
        language_model=_write_part(_WITH_LSTM if model.neural_lm else _NGRAM, partial(_write_language, model), folder),
        adapts=model.adapts,
        provenance=model.provenance,
    )
    write_json(folder / HEADER, asdict(header))


def _write_habits(model: Model, folder: Path) -> None:
    """How its corpus is typed, and how its speakers sound."""
    write_style(model.style, folder)
    write_voices(model.voices, folder)


def with_habits(model: Model, folder: Path) -> Model:
    """Those in a model's folder, in its ``tuned``, or in a corpus's ``data``."""
    return replace(model, style=read_style(folder), voices=read_voices(folder))


def _write_part(kind: str, write: Callable[[Path], dict[str, Any]], folder: Path) -> Part:
    """A part's files are those that it writes, so no list of them can fall behind."""
    before = _files_in(folder)
    settings = write(folder)
    return Part(kind, sorted(_files_in(folder) - before), settings)


def _files_in(folder: Path) -> set[str]:
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def _write_language(model: Model, folder: Path) -> dict[str, Any]:
    write_arpa(model.lm, folder / _LM)
    if model.neural_lm:
        write_neural_lm(model.neural_lm, folder)
    return {}


def _read_ngram(folder: Path) -> NgramModel:
    """Training has held this one in memory, so it is not refused for its size."""
    return read_arpa(folder / _LM, limit=math.inf)


def write_tuning(model: Model, folder: Path) -> None:
    """The language models, the weights and the choice of adaptation that decoding has settled on."""
    with replacing(folder / TUNED) as new:
        _write_language(model, new)
        _write_habits(model, new)
        write_json(new / "weights.json", asdict(model.recogniser.system(model.aligner).weights))
        write_json(new / "adapts.json", model.adapts)


def check_replaceable(folder: Path) -> None:
    """Training may replace a model, even a damaged one, but not one that it could not have made."""
    if not folder.is_dir() or not any(folder.iterdir()):
        return
    if not (folder / HEADER).exists():
        raise AutolexError(f"{folder}: holds files that are not a model, so it is left as it is")
    try:
        with watching(None):
            fields = read_json(folder / HEADER)
    except AutolexError:
        return
    check_format(fields, folder / HEADER)


def read_model(folder: Path, lm: NgramModel | None = None) -> Model:
    """As decoding has tuned it, if it has. ``lm`` takes the place of the model's own, which is then not read."""
    tuned = folder / TUNED
    if not tuned.is_dir():
        return read_trained(folder, lm)
    read_header(folder)
    model = read_trained(folder, lm or _read_ngram(tuned))
    weights = build(Weights, read_json(tuned / "weights.json"), str(tuned / "weights.json"))
    model = replace(with_habits(model, tuned).with_weights(weights), neural_lm=read_neural_lm(tuned))
    check_weights(model.system, tuned / "weights.json")
    if (tuned / "adapts.json").exists():
        model = replace(model, adapts=build(bool, read_json(tuned / "adapts.json"), str(tuned / "adapts.json")))
    whole_words = (word for word in model.lm.words if not is_piece(word))
    return model.with_dictionary_words(model.lm.words).for_decoding(whole_words)


def with_failure_mark(model: Model, folder: Path) -> Model:
    """For a model from which another is to be made, as that will have no scores to tell that training has failed."""
    failure = read_failure(folder)
    return replace(model, provenance=model.provenance.deciding(**{FAILURE: failure})) if failure else model


def read_trained(folder: Path, lm: NgramModel | None = None) -> Model:
    """As training left it. Later stages build on this, so they do not depend on what has been decoded."""
    header = read_header(folder)
    _check_kind("aligner", header.aligner, [GmmAligner.kind], folder)
    _check_kind("recogniser", header.recogniser, KINDS, folder)
    _check_kind("language model", header.language_model, [_NGRAM, _WITH_LSTM], folder)
    if missing := [name for name in header.files if not (folder / name).is_file()]:
        raise AutolexError(f"{folder / missing[0]}: missing, though {HEADER} lists it")
    front_end = read_front_end(folder)
    check_front_end(front_end, folder / "frontend.json")
    orthography = read_orthography(folder)
    aligner, recogniser = _read_parts(header, folder, front_end, orthography)
    for system in (aligner.system, aligner.unadapted, recogniser.system(aligner)):
        check_weights(system, folder / HEADER)
    lm = lm or _read_ngram(folder)
    neural_lm = read_neural_lm(folder) if header.language_model.kind == _WITH_LSTM else None
    model = Model(front_end, aligner, recogniser, lm, header.provenance, orthography, header.adapts, neural_lm)
    return with_habits(model, folder)


def _check_kind(name: str, part: Part, known: Collection[str], folder: Path) -> None:
    if part.kind not in known:
        cause = f"its {name} is of the kind {part.kind!r}, but this autolex knows {some(known)}"
        raise AutolexError(f"{folder / HEADER}: {cause}; upgrade autolex")


def _read_parts(
    header: Header, folder: Path, front_end: FrontEnd, orthography: Orthography
) -> tuple[GmmAligner, Recogniser]:
    if header.format < FORMAT:
        return read_old_parts(header.recogniser.kind, folder, front_end, orthography)
    settings = build(AlignerSettings, header.aligner.settings, f"{folder / HEADER}: aligner")
    aligner = read_aligner(settings, folder, front_end, orthography, AlignerLayout())
    return aligner, KINDS[header.recogniser.kind].read(header.recogniser.settings, folder, aligner)
