"""Writing the chosen forms into one folder."""

import tempfile
from collections.abc import Iterable
from pathlib import Path

from tqdm import tqdm

from autolex.api.running import PathLike, open_model
from autolex.base.config import defaults
from autolex.base.errors import AutolexError, some
from autolex.decoding.decoder import DecodeConfig
from autolex.formats.dictionaries import write_homophones, write_kaldi_dict, write_mfa_dictionary
from autolex.graphs.compiler import GraphCompiler
from autolex.lang.entropy_pruning import prune
from autolex.lang.g2p import SignG2p
from autolex.lang.homophones import homophones
from autolex.model.model import Model

FORMATS = {"kaldi": "dict", "mfa": "mfa.dict", "k2": "lang"}  # and what each is called in the folder


def export(
    model: PathLike, out: PathLike, *, formats: Iterable[str] | None = None, overwrite: bool = False
) -> list[Path]:
    """Write these ``formats``, or all of kaldi, mfa and k2, into the folder ``out``. Returns what was written."""
    out = Path(out)
    names = list(dict.fromkeys([formats] if isinstance(formats, str) else formats or FORMATS))
    if unknown := [name for name in names if name not in FORMATS]:
        raise AutolexError(f"unknown format {some(unknown)}; choose from {some(FORMATS)}")
    loaded = open_model(model)
    targets = [out / FORMATS[name] for name in names]
    if not overwrite and (taken := [target for target in targets if target.exists()]):
        raise AutolexError(f"{taken[0]}: already exists; choose another folder, or give --overwrite")
    out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".new-", dir=out) as temporary:
        for name in tqdm(names, "Exporting", disable=None, leave=False):
            _write(name, loaded, Path(temporary, FORMATS[name]))
        for file in sorted(filter(Path.is_file, Path(temporary).rglob("*"))):
            target = out / file.relative_to(temporary)
            target.parent.mkdir(exist_ok=True)
            file.replace(target)
    return targets


def _write(name: str, model: Model, path: Path) -> None:
    system = model.frame_system  # k2's graphs have no room for two words on an arc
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
