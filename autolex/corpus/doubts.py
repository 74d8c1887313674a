"""What shows only across a corpus's transcripts: speakers' labels, capitals that are letters, and twin spellings."""

import re
import unicodedata
from collections import Counter, defaultdict
from dataclasses import replace

from autolex.base.errors import some
from autolex.corpus.findings import Entry, Findings

_LABEL = re.compile(r"(?m)^[ \t]*(?:>> ?)?([^\W\d_][\w.'-]{0,24}(?: [\w.'-]{1,24}){0,2})(?::[ \t]+|:$|：)")
_ROLE = re.compile(
    r"(?i:speaker|spk|interview|host|guest|participant|narrator|sprecher|locuteur|entrevista)|[A-Z]+\d*$"
)
_LEAST_LABELLED = 3  # transcripts of one line, that begin with the same label
_MIXED_CASE = 0.05  # of the words. Fewer may be names such as McKay
_CHILLUS = dict(zip("ണനരലളക", "ൺൻർൽൾൿ", strict=True))
_JOINED_CHILLU = re.compile(f"[\u0d00-\u0d7f]{{0,40}}[{''.join(_CHILLUS)}]\u0d4d\u200d")
_EARLY_TONE = re.compile("^([b-dđghk-np-tvx]{0,3})(o(?=.[ae])|u(?=.y))([\u0300\u0301\u0303\u0309\u0323])(.)$")
_ALIKE = str.maketrans(
    {
        **dict.fromkeys("\u200c\u200d\ufe0e\ufe0f"),
        **dict.fromkeys("\u02bc\u02bb\u02b9\ua78c", "'"),
        **dict(zip("аеорсухіјәοɡǝșțيىكː꞉", "aeopcyxijəogəşţییک::", strict=True)),
    }
)


def take_off_labels(found: Findings) -> None:
    """A name and a colon before each turn of a transcript are dropped. Before a lone line they may be spoken."""
    if ":" in found.orthography.signs:
        return
    labels = [list(filter(_is_name, _LABEL.findall(entry.text))) for entry in found.entries]
    uses = Counter(label for own in labels for label in own)
    for index, (entry, own) in enumerate(zip(found.entries, labels, strict=True)):
        lines = sum(bool(line.strip()) for line in entry.text.split("\n"))
        if len(own) > 1 and (2 * len(own) >= lines or len(own) >= 2 * len(set(own))):
            found.entries[index] = replace(entry, text=_LABEL.sub(lambda m: "" if _is_name(m[1]) else m[0], entry.text))
            found.note(entry.file, f"speakers' labels are taken as not spoken: {some(dict.fromkeys(own))}", entry.place)
        elif likely := [label for label in own if uses[label] >= _LEAST_LABELLED or _ROLE.match(label)]:
            cause = f"{likely[0]}: is read as a word; if it names the speaker, take it out or put it in brackets"
            found.note(entry.file, cause, entry.place)


def _is_name(label: str) -> bool:
    return not any(word[0].islower() for word in label.split()) or bool(_ROLE.match(label))


def note_twin_speakers(found: Findings) -> None:
    names: dict[str, str] = {}
    for entry in {entry.speaker: entry for entry in found.entries}.values():
        plain = unicodedata.normalize("NFKC", entry.speaker).strip(" .,;").lower()
        first = names.setdefault(plain, entry.speaker)
        if unicodedata.normalize("NFC", first).split() != unicodedata.normalize("NFC", entry.speaker).split():
            found.note(entry.file, f"{first!r} and {entry.speaker!r} count as two speakers", entry.place)


def note_spellings(found: Findings) -> None:
    typed = replace(found.orthography, keep_case=True)
    first = dict[str, Entry]()
    for entry in found.entries:
        for word in typed.words(entry.text):
            first.setdefault(word, entry)
    if not found.orthography.keep_case:
        _note_capitals(first, found)
        _note_dotless_i(first, found)
    _note_joined_chillus(found)
    _note_twins({found.orthography.folded(word): entry for word, entry in first.items()}, found)


def _note_capitals(first: dict[str, Entry], found: Findings) -> None:
    mixed = [word for word in first if any(a.islower() and b.isupper() for a, b in zip(word, word[1:], strict=False))]
    merged = [word for word in mixed if word.lower() in first]
    if cases := merged or (mixed if len(mixed) > max(1, _MIXED_CASE * len(first)) else []):
        cause = f"capitals inside words are read as small letters: {some(cases)}; if they differ, give --keep-case"
        found.note(first[cases[0]].file, cause, first[cases[0]].place)


def _note_dotless_i(first: dict[str, Entry], found: Findings) -> None:
    if any("ı" in word for word in first) and (cases := [word for word in first if "I" in word]):
        cause = f"I is read as i, though the corpus has ı: {some(cases)}; write ı where that is meant"
        found.note(first[cases[0]].file, cause, first[cases[0]].place)


def _note_joined_chillus(found: Findings) -> None:
    """Older Malayalam keyboards write a chillu as a consonant, a virama and a joiner, which a word's end loses."""
    for entry in found.entries:
        if match := _JOINED_CHILLU.search(entry.text):
            typed = match[0]
            meant = typed[:-3] + _CHILLUS[typed[-3]]
            cause = f"{typed[:-1]} is typed with a joiner, and counts as another word than {meant}; write it as that"
            found.note(entry.file, cause, entry.place)


def _note_twins(first: dict[str, Entry], found: Findings) -> None:
    twins = defaultdict(list)
    for word in first:
        twins[_tone_last(unicodedata.normalize("NFKC", word).translate(_ALIKE))].append(word)
    for one, other, *_ in (words for words in twins.values() if len(words) > 1):
        if _is_a_contrast(one, other):
            continue
        codes = " and ".join(f"U+{ord(char):04X}" for char in sorted(set(one) ^ set(other))[:4])
        cause = f"{one} and {other} look alike but count as two words, as they differ in {codes}; write them one way"
        found.note(first[other].file, cause, first[other].place)


def _tone_last(word: str) -> str:
    """Vietnamese puts the tone of a syllable in oa, oe or uy on either vowel."""
    return _EARLY_TONE.sub(r"\1\2\4\3", unicodedata.normalize("NFD", word))


def _is_a_contrast(one: str, other: str) -> bool:
    """Superscripts such as ʰ fold to plain letters, and Arabic has both kinds of yeh."""
    differing = set(one) ^ set(other)
    if one.isascii() != other.isascii() and not any(a == b for a, b in zip(one, other, strict=False)):
        return True  # a Cyrillic word and a Latin one
    return differing == set("يى") or any(unicodedata.decomposition(char).startswith("<su") for char in differing)
