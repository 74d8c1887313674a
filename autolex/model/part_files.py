"""The files that several parts of a model have: HMMs, Gaussians and networks. All are checked as they are read."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from autolex.base.files import read_arrays, read_bytes, write_arrays, writing
from autolex.compute.network import A, Network
from autolex.lang.hmm import Hmm, Tying
from autolex.model.checks import check_hmm, require

ALIGNER_HMM = "hmm.npz"
NETWORK_HMM = "network_hmm.npz"  # of a recogniser with states of its own


class Arrays(dict[str, np.ndarray]):
    """Those of one file, which is named if one is missing."""

    def __init__(self, path: Path) -> None:
        super().__init__(read_arrays(path))
        self.path = path

    def __missing__(self, name: str) -> None:
        require(False, self.path, f"it has no array {name}")

    def number(self, name: str) -> float:
        array = self[name]
        require(not array.ndim and array.dtype.kind in "bif" and np.isfinite(array), self.path, f"{name} is no number")
        return array.item()


def write_hmm(hmm: Hmm, path: Path) -> None:
    states = {"first_state": hmm.first_state, "self_loop": hmm.self_loop, "origins": hmm.context_unit}
    rate = {"stride": hmm.stride} if hmm.stride > 1 else {}
    lengths = {} if hmm.lengths is None else {"lengths": hmm.lengths}
    write_arrays(path, {**states, **vars(hmm.tying), **rate, **lengths})


def read_hmm(units: list[str], path: Path) -> Hmm:
    arrays = Arrays(path)
    tying = Tying(arrays["roots"], arrays["nodes"], arrays["questions"], bool(arrays.number("within_word")))
    hmm = Hmm(tuple(units), arrays["first_state"], tying, arrays["self_loop"], arrays["origins"])
    hmm = replace(hmm, stride=int(arrays.number("stride")) if "stride" in arrays else 1, lengths=arrays.get("lengths"))
    check_hmm(hmm, path)
    return hmm


def write_network(network: Network[A], path: Path) -> None:
    """The parameters go to ``path``, and the graph beside them with the suffix ``.onnx``."""
    write_arrays(path, network.parameters)
    with writing(graph := path.with_suffix(".onnx")):
        graph.write_bytes(network.graph.tobytes())


def read_network(architecture: A, path: Path) -> Network[A]:
    network = Network(architecture, read_arrays(path), np.frombuffer(read_bytes(path.with_suffix(".onnx")), np.uint8))
    network.check(f"{path} and {path.stem}.onnx")
    return network
