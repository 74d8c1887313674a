"""Large decoding graphs are kept in the user's cache folder: building one takes longer than a short file does."""

import contextlib
import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from autolex.api.additions import NO_ADDITIONS, Additions
from autolex.api.paths import PathLike, model_folder, warn_if_failed
from autolex.base.cache import cache_path, keep_latest
from autolex.base.config import defaults
from autolex.base.errors import AutolexError
from autolex.base.files import read_arrays, write_arrays
from autolex.base.installation import DEFAULTS
from autolex.decoding.decoder import DecodeConfig, Decoder
from autolex.decoding.passes import AdaptiveDecoder
from autolex.graphs.fsa import Fsa
from autolex.graphs.lattices.rescoring import NgramRescorer
from autolex.graphs.runtime import Runtime
from autolex.lang.ngram import NgramModel, word_loop
from autolex.model.files import read_model
from autolex.model.header import model_files

_SMALL = 200_000  # arcs of a graph that is not worth keeping
_KEPT = 4  # graphs, those used last


def open_decoder(model: PathLike, runtime: Runtime, additions: Additions = NO_ADDITIONS) -> AdaptiveDecoder:
    """A cache that is damaged, or cannot be written, only costs time. A graph with ``additions`` is not kept."""
    config = defaults(DecodeConfig, "decode")
    with model_folder(model) as folder:
        warn_if_failed(folder, model)
        path = None if additions else cache_path("graphs", [*model_files(folder), DEFAULTS / "decode.yaml"])
        kept = _read(path) if path else None
        loaded = read_model(folder, word_loop([]) if kept else None).for_recognition()  # a graph holds the LM
    if kept:
        graph, words, lm = kept
        rescorers = (NgramRescorer(lm, words),) if lm else ()
        decoder = Decoder.in_graph(graph, words, rescorers, loaded.system, config, runtime)
        return AdaptiveDecoder(loaded, config, runtime, decoder)
    passes = AdaptiveDecoder(additions.added_to(loaded), config, runtime)
    if path and len(passes.decoder.graph.arcs) > _SMALL and not loaded.recogniser.needs_gmm_graph:  # from the LM
        with contextlib.suppress(OSError, AutolexError):
            _write(path, passes.decoder, loaded.lm)
            keep_latest(path.parent, _KEPT)
    return passes


def _write(path: Path, decoder: Decoder, lm: NgramModel) -> None:
    arrays = {**vars(decoder.graph), "vocabulary": _packed(decoder.words)}
    if any(isinstance(rescorer, NgramRescorer) for rescorer in decoder.rescorers):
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
        words = _unpacked(arrays.pop("vocabulary"))
        lm = None
        if "keys" in arrays:
            tables = map(arrays.pop, ("keys", "log_probs", "backoffs"))
            lm = NgramModel(tuple(_unpacked(arrays.pop("lm_vocabulary"))), *tables)
        graph = Fsa(**arrays)
    except (AutolexError, KeyError, TypeError):
        return None
    with contextlib.suppress(OSError):
        os.utime(path)
    return graph, words, lm
