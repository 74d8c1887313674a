"""Finding the phonetic table of a lexicon or of a reference model."""

from dataclasses import replace
from pathlib import Path

from autolex.base.errors import AutolexError
from autolex.base.files import read_text
from autolex.features.frontend import FrontEnd
from autolex.lang.phonetics.table import Articulation, Table, read_table
from autolex.model.archive import as_folder
from autolex.model.files import read_model
from autolex.pipeline.model_folder import text_file
from autolex.units.triphones import Reference

TABLE_FILE = "phonetic_table.txt"  # in a model folder


def table_to_keep(path: Path | None) -> dict[str, bytes]:
    """As a further file of a model folder, so that the model can seed another."""
    return {TABLE_FILE: text_file(read_text(path).splitlines())} if path else {}


def find_table(path: Path | None, articulation: Articulation, phones: list[str]) -> Table:
    """Without a file, the phones must be IPA symbols."""
    if path:
        return read_table(path, articulation, phones)
    from autolex.lang.phonetics.ipa import table_from_ipa  # panphon takes a second to load

    return table_from_ipa(phones)


def read_reference(path: Path, articulation: Articulation, front_end: FrontEnd) -> Reference:
    """``path`` is a model folder, or a packed model."""
    with as_folder(path) as folder:
        return replace(_read_reference(folder, articulation, front_end), name=str(path))


def _read_reference(folder: Path, articulation: Articulation, front_end: FrontEnd) -> Reference:
    model = read_model(folder)
    if model.system.hmm.has_context or not model.system.has_gmm:
        raise AutolexError(f"{folder}: a reference must be a GMM system of monophones, such as phone_gmm")
    ours, theirs = ({**vars(f.config), "sampling_rate": f.sampling_rate} for f in (front_end, model.front_end))
    for name in (name for name in ours if name != "max_sampling_rate" and ours[name] != theirs[name]):
        raise AutolexError(f"{folder}: its features have {name} {theirs[name]}, but the target's have {ours[name]}")
    whitenings = front_end.whitening, model.front_end.whitening
    if whitenings[0] is not None and (whitenings[0] != whitenings[1]).any():
        raise AutolexError(f"{folder}: its features are whitened for another corpus than the target's")
    path = folder / TABLE_FILE
    try:
        table = find_table(path if path.exists() else None, articulation, list(model.system.hmm.units[1:]))
    except AutolexError as error:
        raise AutolexError(f"reference {folder}: {error}") from error
    return Reference(str(folder), model.aligner.unadapted, table)
