"""How a model says its words: the lexicon, the chances of pauses, and the G2P."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from autolex.base.config import Share, build
from autolex.base.files import read_json, write_json
from autolex.compute.network import Network
from autolex.lang.g2p import G2pArchitecture, LearnedG2p, LetterG2p, SignG2p
from autolex.lang.hmm import Hmm
from autolex.lang.lexicon import Lexicon, read_lexicon
from autolex.lang.orthography import Orthography
from autolex.lang.rewrites import Rewrite
from autolex.model.checks import check_units, require
from autolex.model.part_files import read_network, write_network

DICTIONARY = "dictionary"  # the folder of an expert's whole lexicon
_WORDS = "words.json"
_G2P = "g2p.npz"
_READINGS = "readings"


@dataclass(frozen=True)
class _Spelling:
    letters: list[str]
    units: list[str] | None = None  # if the G2P is learned, as for the rest
    min_probability: Share = 0.0
    architecture: G2pArchitecture | None = None
    readings: bool = False  # whether the letters are signs, with a lexicon of their own


@dataclass(frozen=True)
class _Words:
    spelling: _Spelling | None
    pauses: dict[str, Share]
    rewrites: list[tuple[str, str, str, str, Share]] = field(default_factory=list)  # with blanks between the units


G2pReader = Callable[[G2pArchitecture | None, Path], Network[G2pArchitecture]]


def write_words(lexicon: Lexicon, g2p: LetterG2p | None, folder: Path) -> None:
    lexicon.write(folder)
    spelling = _Spelling(list(g2p.letters)) if g2p else None
    if isinstance(g2p, LearnedG2p):
        write_network(g2p.network, folder / _G2P)
        spelling = _Spelling(list(g2p.letters), list(g2p.units), g2p.min_probability, g2p.network.architecture)
    elif isinstance(g2p, SignG2p):
        g2p.readings.write(folder / _READINGS)
        spelling = _Spelling(list(g2p.letters), min_probability=g2p.min_probability, readings=True)
    rewrites = [_as_row(rule) for rule in g2p.rewrites] if g2p else []
    write_json(folder / _WORDS, asdict(_Words(spelling, lexicon.pauses, rewrites)))


def _as_row(rule: Rewrite) -> tuple[str, str, str, str, float]:
    return " ".join(rule.left), " ".join(rule.old), " ".join(rule.right), " ".join(rule.new), rule.share


def _from_row(left: str, old: str, right: str, new: str, share: float) -> Rewrite:
    return Rewrite(tuple(left.split()), tuple(old.split()), tuple(right.split()), tuple(new.split()), share)


def read_checked_lexicon(folder: Path, hmm: Hmm) -> Lexicon:
    lexicon = read_lexicon(folder / "lexiconp.txt")
    check_units(lexicon.units, hmm, folder / "lexiconp.txt")
    return lexicon


def read_g2p_network(architecture: G2pArchitecture | None, path: Path) -> Network[G2pArchitecture]:
    require(architecture, path.with_name(_WORDS), "the G2P has no architecture")
    assert architecture
    return read_network(architecture, path)


def read_words(
    folder: Path, hmm: Hmm, orthography: Orthography, read_g2p: G2pReader
) -> tuple[Lexicon, LetterG2p | None]:
    path = folder / _WORDS
    words = build(_Words, read_json(path), str(path))
    lexicon = replace(read_checked_lexicon(folder, hmm), pauses=words.pauses)
    if words.spelling is None:
        return lexicon, None
    rewrites = tuple(_from_row(*row) for row in words.rewrites)
    check_units([unit for rule in rewrites for unit in rule.new], hmm, path)
    g2p = _read_g2p(words.spelling, folder, hmm, read_g2p)
    return lexicon, replace(g2p, orthography=orthography, rewrites=rewrites)


def _read_g2p(spelling: _Spelling, folder: Path, hmm: Hmm, read_g2p: G2pReader) -> LetterG2p:
    path = folder / _WORDS
    letters = tuple(spelling.letters)
    require(letters, path, "the G2P has no letters")
    if spelling.readings:
        readings = read_checked_lexicon(folder / _READINGS, hmm)
        require(readings.entries.keys() >= set(letters), path, "a sign has no reading")
        return SignG2p(letters, readings, spelling.min_probability)
    check_units(letters if spelling.units is None else spelling.units, hmm, path)
    if spelling.units is None:
        return LetterG2p(letters)
    network = read_g2p(spelling.architecture, folder / _G2P)
    sizes = (network.architecture.symbols, network.architecture.num_units)
    require(sizes == (len(letters) + 2, len(spelling.units) + 1), path, "the G2P has other letters or units")
    return LearnedG2p(letters, tuple(spelling.units), network, spelling.min_probability)
