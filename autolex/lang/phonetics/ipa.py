"""A phonetic table from IPA symbols, by way of panphon's distinctive features."""

import unicodedata
from collections.abc import Iterable, Mapping

import panphon

from autolex.base.errors import AutolexError
from autolex.lang.phonetics.table import Phone, Table

# Common symbols that panphon lacks, and marks that say nothing of articulation.
_RESPELLING = str.maketrans({"g": "ɡ", "ɚ": "ə˞", "ɝ": "ɜ˞", "ᵻ": "ɨ", "ʧ": "tʃ", "ʤ": "dʒ", "ˈ": "", "ˌ": ""})
_TIE = "\u0361"
Features = Mapping[str, bool]


def table_from_ipa(phones: Iterable[str]) -> Table:
    """A phone is one segment, an affricate, a doubled consonant, or a vowel and what it moves into."""
    chart = panphon.FeatureTable()
    table = {}
    for phone in phones:
        symbol = unicodedata.normalize("NFD", phone.translate(_RESPELLING))
        parts = chart.ipa_segs(symbol)
        known = bool(parts) and "".join(parts) == symbol
        if len(parts) == 2 and chart.seg_known(_TIE.join(parts)):
            parts = [_TIE.join(parts)]
        values = [{name: value > 0 for name, value in chart.fts(part).items()} for part in parts]
        if not known or (len(set(parts)) > 1 and not any(part["syl"] for part in values)):
            raise AutolexError(f"the phone {phone} is not one IPA segment; describe it in a table, with --table")
        vowel = next((part for part in values if part["syl"] and not part["cons"]), None)
        features = _vowel(vowel, len(parts) > 1) if vowel else _consonant(values[0], parts[0][0])
        long = len(parts) > 1 or values[0]["long"]
        features |= {"long" if long else "short"}
        features |= {"rhotic"} if any(mark in symbol for mark in "˞rɾɹʁʀɻ") else set()
        features |= {"palatalised"} if "ʲ" in symbol else set()
        states = 4 if long or "affricate" in features else 2 if "tap" in features else 3
        table[phone] = Phone(states, frozenset(features))
    return table


def _vowel(f: Features, moving: bool) -> set[str]:
    central = f["back"] and not f["round"]
    return {
        "diphthong" if moving else "vowel",
        "voiced",
        "continuant",
        "high" if f["hi"] else "low" if f["lo"] else "mid",
        "central" if central else "back" if f["back"] else "front",
        "rounded" if f["round"] else "unrounded",
        "tense" if f["tense"] else "lax",
        *(["nasalised"] if f["nas"] else []),
    }


def _consonant(f: Features, letter: str) -> set[str]:
    manner = _manner(f, letter)
    place = _place(f, letter)
    return {
        "semivowel" if manner in ("glide", "lateral", "approximant") else "consonant",
        manner,
        place,
        "front"
        if place in ("bilabial", "labiodental", "dental")
        else "back"
        if place in ("velar", "uvular", "glottal")
        else "central",
        "voiced" if f["voi"] else "unvoiced",
        "continuant" if f["cont"] else "interrupted",
        *(["rounded"] if f["round"] else []),
        *(["strident"] if f["cor"] and not f["son"] and (f["cont"] or f["delrel"]) and place != "dental" else []),
    }


def _manner(f: Features, letter: str) -> str:
    """Distinctive features do not tell trills and taps from other liquids, so the letter does."""
    if letter in "rʀʙɾɽ":
        return "tap" if letter in "ɾɽ" else "trill"
    if f["nas"]:
        return "nasal"
    if f["lat"]:
        return "lateral"
    if letter in "hɦ" or (f["cont"] and not f["son"]):
        return "fricative"
    if f["cont"]:
        return "approximant" if f["cor"] or f["cons"] else "glide"
    return "affricate" if f["delrel"] else "stop"


def _place(f: Features, letter: str) -> str:
    if letter in "hɦʔ":
        return "glottal"
    if f["lab"]:
        return "labiodental" if letter in "fvɱʋ" else "bilabial"
    if letter in "θð":
        return "dental"
    if letter in "ɹɻ" or (f["cor"] and f["ant"]):
        return "alveolar"
    if f["cor"]:
        return "postalveolar"
    return "palatal" if not f["back"] else "velar" if f["hi"] else "uvular"
