"""The recogniser that is two LF-MMI networks: one of the lexicon's units, and one of letters, which rescores."""

from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from autolex.acoustic.chain import Chain, ChainArchitecture
from autolex.base.config import build
from autolex.base.files import write_arrays
from autolex.lang.g2p import LetterG2p
from autolex.lang.hmm import Hmm
from autolex.lang.lexicon import Lexicon
from autolex.lang.orthography import read_orthography
from autolex.model.aligner import GmmAligner
from autolex.model.checks import check_reals, require
from autolex.model.header import HEADER
from autolex.model.part_files import Arrays, read_hmm, read_network, write_hmm, write_network
from autolex.model.recognisers.base import Recogniser
from autolex.model.recognisers.lfmmi import LfmmiRecogniser
from autolex.model.system import System

_NETWORK = "letter_network.npz"
_HMM = "letter_hmm.npz"
_STATES = "letter_states.npz"


@dataclass(frozen=True)
class _LetterSettings:
    architecture: ChainArchitecture
    units: list[str]
    letters: list[str]  # the commonest first


@dataclass(frozen=True)
class _Settings:
    units: dict[str, Any]  # of an ``LfmmiRecogniser``
    letters: _LetterSettings


@dataclass(frozen=True, eq=False)
class LetterView:
    hmm: Hmm
    acoustic: Chain
    g2p: LetterG2p

    @property
    def system(self) -> System:
        """Its lexicon is empty, as it spells every word."""
        return System(self.hmm, Lexicon({}), self.acoustic, g2p=self.g2p)


@dataclass(frozen=True, eq=False)
class TwoViewRecogniser(LfmmiRecogniser):
    """Both networks read the aligner's adapted features."""

    letters: LetterView = field(kw_only=True)
    kind = "two_views"

    @classmethod
    def of(cls, units: LfmmiRecogniser, letters: LetterView) -> "TwoViewRecogniser":
        """The letters' network mixes its two heads as dev has chosen for the other."""
        acoustic = replace(letters.acoustic, frame_share=units.acoustic.frame_share)
        return cls(**vars(units), letters=replace(letters, acoustic=acoustic))

    def system(self, aligner: GmmAligner) -> System:
        return replace(super().system(aligner), letter_view=self.letters.system)

    def reading_transformed(self, rotation: np.ndarray, offset: np.ndarray) -> Recogniser:
        letters = replace(self.letters, acoustic=self.letters.acoustic.reading_transformed(rotation, offset))
        return replace(self, acoustic=self.acoustic.reading_transformed(rotation, offset), letters=letters)

    def write(self, folder: Path) -> dict[str, Any]:
        return asdict(_Settings(super().write(folder), _write_letters(self.letters, folder)))

    @classmethod
    def read(cls, settings: dict[str, Any], folder: Path, aligner: GmmAligner) -> "TwoViewRecogniser":
        own = build(_Settings, settings, f"{folder / HEADER}: recogniser")
        return cls.of(LfmmiRecogniser.read(own.units, folder, aligner), _read_letters(own.letters, folder, aligner))


def _write_letters(view: LetterView, folder: Path) -> _LetterSettings:
    network = view.acoustic.network
    write_network(network, folder / _NETWORK)
    write_hmm(view.hmm, folder / _HMM)
    write_arrays(folder / _STATES, {"log_priors": view.acoustic.log_priors})
    units = list(view.hmm.units)
    return _LetterSettings(network.architecture, units, list(view.g2p.letters))


def _read_letters(settings: _LetterSettings, folder: Path, aligner: GmmAligner) -> LetterView:
    architecture = settings.architecture
    source = folder / _NETWORK
    hmm = read_hmm(settings.units, folder / _HMM)
    log_priors = Arrays(folder / _STATES)["log_priors"]
    has_units = bool(settings.letters) and set(settings.letters) <= set(hmm.units)
    fits_hmm = architecture.num_pdfs == hmm.num_pdfs and architecture.stride == hmm.stride
    reads_aligner = architecture.dim == aligner.dim and not architecture.reads_mixture
    require(has_units, folder / HEADER, "the letters are not among their network's units")
    require(fits_hmm, source, "the network has other states than its HMMs")
    require(reads_aligner, source, "the network reads other features than the aligner")
    check_reals(log_priors, [hmm.num_pdfs], folder / _STATES, "log_priors")
    acoustic = Chain(read_network(architecture, source), log_priors)
    return LetterView(hmm, acoustic, LetterG2p(tuple(settings.letters), orthography=read_orthography(folder)))
