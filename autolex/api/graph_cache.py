"""Large decoding graphs are kept in the user's cache folder: building one takes longer than a short file does."""

import contextlib
import hashlib
import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from autolex.api.running import PathLike, model_folder, warn_if_failed
from autolex.base.config import defaults
from autolex.base.errors import AutolexError
from autolex.base.files import read_arrays, write_arrays
from autolex.base.installation import DEFAULTS
from autolex.decoding.decoder import DecodeConfig, Decoder
from autolex.decoding.recogniser import Recogniser
from autolex.graphs.fsa import Fsa
from autolex.graphs.lattices.rescoring import Rescorer
from autolex.graphs.runtime import Runtime
from autolex.lang.ngram import NgramModel, word_loop
from autolex.model.files import TUNED, read_header, read_model

_SMALL = 200_000  # arcs of a graph that is not worth keeping
_KEPT = 4  # graphs, those used last
_MODEL_FILES = ("model.json", "hmm.npz", "lexiconp.txt", "words.json", "lm.arpa")


def open_recogniser(model: PathLike, runtime: Runtime) -> Recogniser:
    """A cache that is damaged, or cannot be written, only costs time."""
    folder, config = model_folder(model), defaults(DecodeConfig, "decode")
    warn_if_failed(folder)
    path = _cache_path(folder)
    if path and (kept := _read(path)):
        graph, words, lm = kept
        loaded = read_model(folder, word_loop([])).for_recognition()  # the graph holds the language model
        decoder = Decoder.in_graph(graph, words, Rescorer(lm, words) if lm else None, loaded.system, config, runtime)
        return Recogniser(loaded, config, runtime, decoder)
    recogniser = Recogniser(read_model(folder).for_recognition(), config, runtime)
    if path and len(recogniser.decoder.graph.arcs) > _SMALL:
        with contextlib.suppress(OSError, AutolexError):
            _write(path, recogniser.decoder)
            for old in sorted(path.parent.glob("*.npz"), key=lambda file: file.stat().st_mtime)[:-_KEPT]:
                old.unlink()
    return recogniser


def _cache_path(folder: Path) -> Path | None:
    """Named after all that a graph depends on: the model's files, and this package's code and settings."""
    read_header(folder)
    package, digest = Path(__file__).parents[1], hashlib.sha256()
    try:
        for file in [
            *(folder / name for name in _MODEL_FILES),
            *sorted(folder.glob(f"{TUNED}/*")),
            *sorted(package.rglob("*.py")),
            DEFAULTS / "decode.yaml",
        ]:
            digest.update(hashlib.sha256(file.read_bytes()).digest())
        home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    except (OSError, RuntimeError):
        return None
    return home / "autolex" / "graphs" / f"{digest.hexdigest()[:32]}.npz"


def _write(path: Path, decoder: Decoder) -> None:
    arrays = {**vars(decoder.graph), "vocabulary": _packed(decoder.words)}
    if decoder.rescorer:
        lm = decoder.rescorer.model
        arrays.update(lm_vocabulary=_packed(lm.vocabulary), keys=lm.keys, log_probs=lm.log_probs, backoffs=lm.backoffs)
    write_arrays(path, arrays)


def _packed(words: Sequence[str]) -> np.ndarray:
    return np.frombuffer("\n".join(words).encode(), np.uint8)


def _unpacked(array: np.ndarray) -> list[str]:
    return array.tobytes().decode().split("\n")


def _read(path: Path) -> tuple[Fsa, list[str], NgramModel | None] | None:
    """The graph, its words, and the language model if that rescores."""
    try:
        arrays = read_arrays(path)  # a checksum covers each array
        words, lm = _unpacked(arrays.pop("vocabulary")), None
        if "keys" in arrays:
            tables = map(arrays.pop, ("keys", "log_probs", "backoffs"))
            lm = NgramModel(tuple(_unpacked(arrays.pop("lm_vocabulary"))), *tables)
        graph = Fsa(**arrays)
    except (AutolexError, KeyError, TypeError):
        return None
    with contextlib.suppress(OSError):
        os.utime(path)
    return graph, words, lm
