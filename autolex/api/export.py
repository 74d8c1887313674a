"""Writing the chosen forms into one folder."""

import re
import tempfile
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

from tqdm import tqdm

from autolex.api.entries import dictionary_entries, write_examples
from autolex.api.paths import PathLike, model_folder, warn_if_failed
from autolex.base.config import defaults
from autolex.base.errors import AutolexError, some
from autolex.decoding.decoder import DecodeConfig
from autolex.formats.dictionaries import write_homophones, write_kaldi_dict, write_mfa_dictionary
from autolex.formats.entries import AUDIO, write_entry_table, write_lift, write_unit_table
from autolex.graphs.compiler import GraphCompiler
from autolex.lang.entropy_pruning import prune
from autolex.lang.g2p import SignG2p
from autolex.lang.homophones import homophones
from autolex.lang.unit_names import read_unit_names
from autolex.model.files import read_model
from autolex.model.model import Model

_FOR_TOOLKITS = {"kaldi": "dict", "mfa": "mfa.dict", "k2": "lang"}  # and what each is called in the folder
_FOR_PEOPLE = {"csv": "dictionary.csv", "lift": "dictionary.lift"}
FORMATS = _FOR_TOOLKITS | _FOR_PEOPLE
UNLISTED_LANGUAGE = "qaa"
_UNITS = "units.csv"
_LANGUAGE_TAG = re.compile(r"[A-Za-z]{2,8}(-[A-Za-z0-9]{1,8})*")


def export(
    model: PathLike,
    out: PathLike,
    *,
    formats: Iterable[str] | None = None,
    overwrite: bool = False,
    unit_names: PathLike | None = None,
    language: str = UNLISTED_LANGUAGE,
) -> list[Path]:
    """Write these ``formats``, or all of kaldi, mfa and k2, into the folder ``out``. Returns what was written.

    The formats csv and lift show the units by the names in the file ``unit_names``. ``language`` is LIFT's tag.
    """
    out = Path(out)
    names = list(dict.fromkeys([formats] if isinstance(formats, str) else formats or _FOR_TOOLKITS))
    if unknown := [name for name in names if name not in FORMATS]:
        raise AutolexError(f"unknown format {some(unknown)}; choose from {some(FORMATS)}")
    if not _LANGUAGE_TAG.fullmatch(language):
        raise AutolexError(f"--language: {language!r} is not a language tag, such as mdw or qaa-x-mine")
    if unit_names and not _FOR_PEOPLE.keys() & names:
        raise AutolexError("--unit-names is for the formats csv and lift")
    targets = [out / FORMATS[name] for name in names]
    if not overwrite and (taken := [target for target in targets if target.exists()]):
        raise AutolexError(f"{taken[0]}: already exists; choose another folder, or give --overwrite")
    with model_folder(model) as folder:
        warn_if_failed(folder, model)
        loaded = read_model(folder)
        named = read_unit_names(Path(unit_names), loaded.aligner.system.hmm) if unit_names else {}
        out.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".new-", dir=out) as temporary:
            for name in tqdm(_FOR_TOOLKITS.keys() & names, "Exporting", disable=None, leave=False):
                _write_for_toolkit(name, loaded, Path(temporary, FORMATS[name]))
            if _FOR_PEOPLE.keys() & names:
                _write_for_people(names, loaded, folder, named, language, Path(temporary))
            _move_files(Path(temporary), out)
    return targets


def _move_files(source: Path, out: Path) -> None:
    """A table of units that is there already stays, as the user may have named them in it."""
    for file in sorted(filter(Path.is_file, source.rglob("*"))):
        target = out / file.relative_to(source)
        target.parent.mkdir(exist_ok=True)
        if target != out / _UNITS or not target.exists():
            file.replace(target)


def _write_for_people(
    formats: Collection[str], model: Model, folder: Path, names: Mapping[str, str], language: str, out: Path
) -> None:
    entries = dictionary_entries(model, folder, names)
    write_examples(entries, out / AUDIO)
    hmm = model.aligner.system.hmm
    write_unit_table(out / _UNITS, [hmm.units[unit] for unit in sorted(set(hmm.context_unit) - {0})], names, entries)
    if "csv" in formats:
        write_entry_table(out / FORMATS["csv"], entries)
    if "lift" in formats:
        write_lift(out / FORMATS["lift"], entries, language)


def _write_for_toolkit(name: str, model: Model, path: Path) -> None:
    system = model.system if name == "k2" else model.frame_system
    if name == "kaldi":
        write_kaldi_dict(path, system.lexicon)
        if isinstance(system.g2p, SignG2p) and (groups := homophones(system.g2p, system.lexicon)):
            write_homophones(path / "homophones.txt", groups, system.lexicon)
    elif name == "mfa":
        write_mfa_dictionary(path, system.lexicon)
    else:
        from autolex.graphs.lang import write_lang  # it imports torch

        lexicon = system.graph_lexicon(model.lm.words)  # the G2P pronounces its word pieces
        graph = GraphCompiler(system.hmm, lexicon).hclg(prune(model.lm, defaults(DecodeConfig, "decode").graph_ngrams))
        write_lang(path, system.hmm, lexicon, graph.reweighted(system.weights.lm_weight, system.weights.word_penalty))
