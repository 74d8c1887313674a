"""Reading formats 1 to 4, which had no named parts, and stored a network's arrays without its architecture.

The architecture is read from the arrays' names and shapes. The graph is then exported, which takes torch and a few
seconds, and so it is kept in the user's cache.
"""

from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from autolex.acoustic.chain import Chain, ChainArchitecture
from autolex.acoustic.dnn import Dnn, TdnnArchitecture
from autolex.base.cache import cache_path, keep_latest
from autolex.base.config import build
from autolex.base.errors import AutolexError
from autolex.base.files import read_arrays, read_json, write_arrays
from autolex.base.watch import watching
from autolex.compute.network import A, Network
from autolex.features.frontend import FrontEnd
from autolex.lang.g2p import PLACES, G2pArchitecture
from autolex.lang.orthography import Orthography
from autolex.model.aligner import GmmAligner
from autolex.model.aligner_files import AlignerLayout, AlignerSettings, read_aligner
from autolex.model.checks import MOST_STRIDE
from autolex.model.header import HEADER
from autolex.model.part_files import Arrays, read_hmm
from autolex.model.recognisers.base import Recogniser
from autolex.model.recognisers.gmm import GmmRecogniser
from autolex.model.recognisers.hybrid import HybridRecogniser
from autolex.model.recognisers.lfmmi import LfmmiRecogniser, MixerSettings, pooling_in, read_mixer
from autolex.model.system import Weights

_ACOUSTIC = "acoustic.npz"  # of whichever kind
_KEPT = 32  # graphs in the cache


def read_old_parts(
    kind: str, folder: Path, front_end: FrontEnd, orthography: Orthography
) -> tuple[GmmAligner, Recogniser]:
    fields = read_json(folder / HEADER)
    try:
        aligner = _read_aligner(fields, kind, folder, front_end, orthography)
        if kind == GmmRecogniser.kind:
            return aligner, GmmRecogniser()
        weights = build(Weights, fields["weights"], str(folder / HEADER))
        arrays = Arrays(folder / _ACOUSTIC)
        share = arrays.number("gmm_share") if "gmm_share" in arrays else 0.0
        if kind == HybridRecogniser.kind:
            hybrid = HybridRecogniser(_dnn(arrays, aligner.dim), weights, share)
            hybrid.check(aligner, folder)
            return aligner, hybrid
        return aligner, _read_lfmmi(fields, arrays, weights, share, aligner)
    except (KeyError, IndexError, TypeError, ValueError, ZeroDivisionError) as error:
        raise AutolexError(f"{folder}: the model is damaged: {error!r}") from error


def _read_aligner(
    fields: dict[str, Any], kind: str, folder: Path, front_end: FrontEnd, orthography: Orthography
) -> GmmAligner:
    """Beside a network, the GMM had no weights but those of its first pass."""
    is_final = kind == GmmRecogniser.kind
    settings = {
        "units": fields["units"],
        "weights": fields["weights"] if is_final else fields["adaptation"]["weights"] if fields["adaptation"] else {},
        "adaptation": fields["adaptation"],
        "monophones": fields.get("monophones"),
        "dictionary": fields.get("dictionary", False),
    }
    hmm = "gmm_hmm.npz" if kind == LfmmiRecogniser.kind else "hmm.npz"
    layout = AlignerLayout(hmm, _ACOUSTIC if is_final else "gmm.npz", _read_g2p)
    return read_aligner(build(AlignerSettings, settings, str(folder / HEADER)), folder, front_end, orthography, layout)


def _read_lfmmi(
    fields: dict[str, Any], arrays: Arrays, weights: Weights, gmm_share: float, aligner: GmmAligner
) -> LfmmiRecogniser:
    folder = arrays.path.parent
    acoustic = _chain(arrays, aligner.dim, reads_mixture=bool(fields["mixer"]))
    hmm = read_hmm(fields["units"], folder / "hmm.npz")
    pooling = pooling_in(arrays, aligner, hmm) if gmm_share else None
    mixer = None
    if fields["mixer"]:
        settings = build(MixerSettings, fields["mixer"], str(folder / HEADER))
        mixer = read_mixer(settings, acoustic.network.architecture, folder)
    recogniser = LfmmiRecogniser(acoustic, weights, gmm_share, pooling, mixer, hmm=hmm)
    recogniser.check(aligner, folder)
    return recogniser


def _dnn(arrays: Arrays, dim: int) -> Dnn:
    """A time-delay layer has three times as many inputs as the layer below has outputs."""
    matrices = [arrays[f"weight{index}"] for index in range(sum(name.startswith("weight") for name in arrays))]
    delayed = sum(above.shape[1] != len(below) for below, above in zip(matrices, matrices[1:], strict=False))
    hidden = tuple(len(matrix) for matrix in matrices[: -1 - delayed])
    names = [*(f"plain.{i}" for i in range(len(hidden))), *(f"delayed.{i}" for i in range(delayed)), "frame_head"]
    parameters = {f"{name}.{own}": arrays[f"{own}{i}"] for i, name in enumerate(names) for own in ("weight", "bias")}
    architecture = TdnnArchitecture(
        dim, *_splice_and_stride(arrays, matrices[0], dim), hidden, delayed, len(matrices[-1])
    )
    return Dnn(_network(architecture, parameters, arrays.path), arrays["log_priors"])


def _chain(arrays: Arrays, dim: int, reads_mixture: bool) -> Chain:
    def count(layers: str) -> int:
        return len({name.split(".")[1] for name in arrays if name.startswith(f"{layers}.")})

    architecture = ChainArchitecture(
        dim,
        *_splice_and_stride(arrays, arrays["plain.0.weight"], dim),
        hidden=tuple(len(arrays[f"plain.{index}.weight"]) for index in range(count("plain"))),
        delayed_layers=count("up"),
        bottleneck=len(arrays["bottleneck.weight"]) // 2,
        recurrent_layers=count("lstm"),
        num_pdfs=len(arrays["sequence_head.weight"]),
        reads_mixture=reads_mixture,
    )
    parameters = {name: array for name, array in arrays.items() if "." in name}
    return Chain(_network(architecture, parameters, arrays.path), arrays["log_priors"], arrays.number("frame_share"))


def _splice_and_stride(arrays: Arrays, first_layer: np.ndarray, dim: int) -> tuple[int, int]:
    splice = int(arrays.number("splice"))
    stride = int(arrays.number("stride"))
    if first_layer.shape[1:] != (dim * (2 * splice + 1),) or not 0 < stride <= MOST_STRIDE:
        raise AutolexError(f"{arrays.path}: the model is damaged: splice or stride does not fit the rest")
    return splice, stride


def _read_g2p(_: G2pArchitecture | None, path: Path) -> Network[G2pArchitecture]:
    """The bypass has its gain within its weights."""
    arrays = Arrays(path)
    symbols, embedding = arrays["embedding.weight"].shape
    hidden, inputs = arrays["first.weight"].shape
    num_units = len(arrays["last.bias"]) // PLACES
    architecture = G2pArchitecture(symbols, inputs // embedding // 2, embedding, hidden, num_units, own_gain=1.0)
    return _network(architecture, dict(arrays), path)


def _network(architecture: A, parameters: dict[str, np.ndarray], source: Path) -> Network[A]:
    build(type(architecture), vars(architecture), str(source))  # torch is not to be given a size of zero
    with watching(None):
        network = Network(architecture, parameters, _cached_graph(architecture))
    network.check(source)
    return network


def _cached_graph(architecture: A) -> np.ndarray:
    path = cache_path("networks", [], repr(architecture))
    with suppress(AutolexError, KeyError):
        if path:
            return read_arrays(path)["graph"]
    graph = Network.exported(architecture, {}).graph
    with suppress(AutolexError, OSError):
        if path:
            write_arrays(path, {"graph": graph})
            keep_latest(path.parent, _KEPT)
    return graph
