"""A model's aligner on disk."""

from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from autolex.acoustic.gmm import Gmm
from autolex.acoustic.projection import Projection
from autolex.acoustic.speakers import FmllrConfig
from autolex.base.config import Count, Natural
from autolex.base.files import write_arrays
from autolex.features.frontend import FrontEnd
from autolex.lang.g2p import LetterG2p
from autolex.lang.hmm import Hmm, Tying
from autolex.lang.lexicon import Lexicon
from autolex.lang.orthography import Orthography
from autolex.model.aligner import Adaptation, GmmAligner
from autolex.model.checks import check_gmm, check_gmm_fits, check_hmm, check_reals, check_units, require
from autolex.model.lexicon_files import (
    DICTIONARY,
    G2pReader,
    read_checked_lexicon,
    read_g2p_network,
    read_words,
    write_words,
)
from autolex.model.part_files import ALIGNER_HMM, Arrays, read_hmm, write_hmm
from autolex.model.system import System, Weights

_GMM = "gmm.npz"
_ADAPTATION = "adaptation.npz"
_MONOPHONES = "monophones.npz"


@dataclass(frozen=True)
class AdaptationSettings:
    statics: Count
    reach: Natural
    weights: Weights
    fmllr: FmllrConfig


@dataclass(frozen=True)
class AlignerSettings:
    """Its part of ``model.json``."""

    units: list[str]
    weights: Weights
    adaptation: AdaptationSettings | None
    monophones: list[str] | None  # their units
    dictionary: bool


@dataclass(frozen=True)
class AlignerLayout:
    """What older formats have otherwise."""

    hmm: str = ALIGNER_HMM
    gmm: str = _GMM
    read_g2p: G2pReader = read_g2p_network


def write_aligner(aligner: GmmAligner, folder: Path) -> dict[str, Any]:
    """Returns its settings."""
    system = aligner.system
    write_words(system.lexicon, system.g2p, folder)
    write_hmm(system.hmm, folder / ALIGNER_HMM)
    write_arrays(folder / _GMM, system.gmm.arrays())
    if aligner.dictionary:
        aligner.dictionary.write(folder / DICTIONARY)
    settings = AlignerSettings(
        units=list(system.hmm.units),
        weights=system.weights,
        adaptation=_write_adaptation(aligner.adaptation, folder / _ADAPTATION) if aligner.adaptation else None,
        monophones=_write_monophones(aligner.monophones, folder / _MONOPHONES) if aligner.monophones else None,
        dictionary=aligner.dictionary is not None,
    )
    return asdict(settings)


def read_aligner(
    settings: AlignerSettings, folder: Path, front_end: FrontEnd, orthography: Orthography, layout: AlignerLayout
) -> GmmAligner:
    hmm = read_hmm(settings.units, folder / layout.hmm)
    require(hmm.stride == 1 and hmm.lengths is None, folder / layout.hmm, "these HMMs are not a GMM's")
    adaptation = None
    if settings.adaptation:
        adaptation = _read_adaptation(settings.adaptation, hmm, front_end, folder / _ADAPTATION)
    gmm = gmm_in(Arrays(folder / layout.gmm))
    dim = len(adaptation.projection.matrix) if adaptation else len(front_end.mean)
    check_gmm_fits(gmm, hmm, dim, folder / layout.gmm)
    lexicon, g2p = read_words(folder, hmm, orthography, layout.read_g2p)
    monophones = None
    if settings.monophones and g2p:
        monophones = _read_monophones(settings.monophones, g2p, front_end, folder / _MONOPHONES)
    dictionary = read_checked_lexicon(folder / DICTIONARY, hmm) if settings.dictionary else None
    return GmmAligner(System(hmm, lexicon, gmm, settings.weights, g2p), adaptation, monophones, dictionary)


def gmm_in(arrays: Arrays) -> Gmm:
    gmm = Gmm(arrays["offsets"], arrays["weights"], arrays["means"], arrays["variances"])
    check_gmm(gmm, arrays.path)
    return gmm


def _write_adaptation(adaptation: Adaptation, path: Path) -> AdaptationSettings:
    projection = adaptation.projection
    write_arrays(path, {"projection": projection.matrix, **adaptation.first_pass.arrays()})
    return AdaptationSettings(projection.statics, projection.reach, adaptation.weights, adaptation.config)


def _read_adaptation(settings: AdaptationSettings, hmm: Hmm, front_end: FrontEnd, path: Path) -> Adaptation:
    arrays = Arrays(path)
    dim = len(front_end.mean)
    require(settings.statics == front_end.statics, path, "it is for other features than frontend.json has")
    inputs = (2 * settings.reach + 1) * settings.statics + dim - 3 * settings.statics
    check_reals(arrays["projection"], [None, inputs], path, "projection")
    first_pass = gmm_in(arrays)
    check_gmm_fits(first_pass, hmm, dim, path)
    projection = Projection(settings.statics, settings.reach, arrays["projection"])
    return Adaptation(projection, first_pass, settings.weights, settings.fmllr)


def _write_monophones(system: System, path: Path) -> list[str]:
    hmm = system.hmm
    states = {"first_state": hmm.first_state, "self_loop": hmm.self_loop}
    if not np.array_equal(~hmm.tying.roots, np.arange(hmm.num_pdfs)):  # signs share their states
        states["roots"] = hmm.tying.roots
    write_arrays(path, {**states, **system.gmm.arrays()})
    return list(hmm.units)


def _read_monophones(units: list[str], g2p: LetterG2p, front_end: FrontEnd, path: Path) -> System:
    """Their lexicon is empty, as they spell every word."""
    arrays = Arrays(path)
    tying = Tying.untied(arrays["self_loop"].size)
    if "roots" in arrays:
        tying = replace(tying, roots=arrays["roots"])
    hmm = Hmm(tuple(units), arrays["first_state"], tying, arrays["self_loop"])
    check_hmm(hmm, path)
    check_units(g2p.letters, hmm, path)
    gmm = gmm_in(arrays)
    check_gmm_fits(gmm, hmm, len(front_end.mean), path)
    return System(hmm, Lexicon({}), gmm, g2p=LetterG2p(g2p.letters, orthography=g2p.orthography))
