"""The recogniser that is an LF-MMI network: two heads, over states of its own at a lower frame rate."""

from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from autolex.acoustic.chain import Chain, ChainArchitecture
from autolex.acoustic.mixer import LayerMixer
from autolex.base.config import Count, Natural, Share, build
from autolex.base.files import write_arrays
from autolex.compute.jobs import Jobs
from autolex.features.dataset import Dataset
from autolex.features.layers import Layers
from autolex.lang.hmm import Hmm
from autolex.lang.low_rate import with_units_of
from autolex.model.aligner import GmmAligner
from autolex.model.checks import check_indices, check_reals, require
from autolex.model.header import HEADER
from autolex.model.part_files import NETWORK_HMM, Arrays, read_hmm, read_network, write_hmm, write_network
from autolex.model.recognisers.base import Recogniser
from autolex.model.recognisers.network import NETWORK, STATES, NetworkRecogniser
from autolex.model.system import System, Weights

_MIXER = "mixer.npz"


@dataclass(frozen=True)
class MixerSettings:
    model: str
    depths: tuple[Share, ...]
    tuned_layers: Natural
    stride: Count
    chunk: Count


@dataclass(frozen=True)
class _Settings:
    architecture: ChainArchitecture
    weights: Weights
    frame_share: Share
    gmm_share: Share
    mixer: MixerSettings | None


@dataclass(frozen=True, eq=False)
class LfmmiRecogniser(NetworkRecogniser[Chain]):
    hmm: Hmm = field(kw_only=True)
    pooling: np.ndarray | None = None  # as a ``Blend`` has it, if the GMM has a share
    mixer: LayerMixer | None = None  # if the network also reads whole layers of a speech model
    kind = "lfmmi"
    shares_states = False

    def system(self, aligner: GmmAligner) -> System:
        return replace(aligner.system, hmm=self.hmm, acoustic=self.blended(aligner, self.pooling), weights=self.weights)

    @property
    def layers(self) -> Layers | None:
        return self.mixer.layers if self.mixer else None

    @property
    def needs_gmm_graph(self) -> bool:
        """Where the GMM leads, fMLLR on the network's words would only confirm the network's errors."""
        return self.gmm_share > 0.5

    def inputs(self, adapted: Dataset, jobs: Jobs) -> Dataset:
        return self.mixer.appended(adapted, jobs) if self.mixer else adapted

    def with_units_of(self, hmm: Hmm) -> Recogniser:
        return replace(self, hmm=with_units_of(self.hmm, hmm))

    def write(self, folder: Path) -> dict[str, Any]:
        network = self.acoustic.network
        write_network(network, folder / NETWORK)
        write_hmm(self.hmm, folder / NETWORK_HMM)
        pooling = {} if self.pooling is None else {"pooling": _sparse(self.pooling)}
        write_arrays(folder / STATES, {"log_priors": self.acoustic.log_priors, **pooling})
        mixer = _write_mixer(self.mixer, folder) if self.mixer else None
        return asdict(_Settings(network.architecture, self.weights, self.acoustic.frame_share, self.gmm_share, mixer))

    @classmethod
    def read(cls, settings: dict[str, Any], folder: Path, aligner: GmmAligner) -> "LfmmiRecogniser":
        own = build(_Settings, settings, f"{folder / HEADER}: recogniser")
        states = Arrays(folder / STATES)
        acoustic = Chain(read_network(own.architecture, folder / NETWORK), states["log_priors"], own.frame_share)
        hmm = read_hmm(list(aligner.system.hmm.units), folder / NETWORK_HMM)
        pooling = pooling_in(states, aligner, hmm) if own.gmm_share else None
        mixer = read_mixer(own.mixer, own.architecture, folder) if own.mixer else None
        recogniser = cls(acoustic, own.weights, own.gmm_share, pooling, mixer, hmm=hmm)
        recogniser.check(aligner, folder)
        return recogniser

    def check(self, aligner: GmmAligner, source: object) -> None:
        super().check(aligner, source)
        architecture = self.acoustic.network.architecture
        require(architecture.stride == self.hmm.stride, source, "the network and its HMMs have different strides")
        require(architecture.reads_mixture == bool(self.mixer), source, "the network and its mixer do not go together")


def _sparse(pooling: np.ndarray) -> np.ndarray:
    """(3, entries): the GMM's pdf, the leaf, and the share."""
    return np.stack([*pooling.nonzero(), pooling[pooling > 0]]).astype(np.float32)


def pooling_in(arrays: Arrays, aligner: GmmAligner, hmm: Hmm) -> np.ndarray:
    check_reals(arrays["pooling"], [3, None], arrays.path, "pooling", above=-1e-9)
    pdfs, leaves = arrays["pooling"][:2].astype(np.int64)
    dense = np.zeros((aligner.system.hmm.num_pdfs, hmm.num_pdfs), np.float32)
    for indices, size in zip((pdfs, leaves), dense.shape, strict=True):
        check_indices(indices, [None], 0, size, arrays.path, "pooling")
    dense[pdfs, leaves] = arrays["pooling"][2]
    return dense


def _write_mixer(mixer: LayerMixer, folder: Path) -> MixerSettings:
    write_arrays(folder / _MIXER, mixer.parameters)
    return MixerSettings(mixer.layers.model, mixer.layers.depths, mixer.tuned_layers, mixer.stride, mixer.chunk)


def read_mixer(settings: MixerSettings, architecture: ChainArchitecture, folder: Path) -> LayerMixer:
    """torch checks any tuned layers, once the speech model is loaded."""
    arrays = Arrays(folder / _MIXER)
    num_layers = len(settings.depths)
    check_reals(arrays["mean"], [num_layers, None], arrays.path, "mean")
    shapes = {
        "scale": arrays["mean"].shape,
        "shares": (num_layers + (settings.tuned_layers > 0),),
        "projection.weight": (architecture.hidden[0], arrays["mean"].shape[1]),
    }
    for name, shape in shapes.items():
        check_reals(arrays[name], shape, arrays.path, name)
    layers = Layers(settings.model, settings.depths)
    return LayerMixer(layers, settings.tuned_layers, settings.stride, settings.chunk, dict(arrays))
