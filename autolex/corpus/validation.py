"""A corpus in figures, with all that training would lose or take for granted."""

import os
import unicodedata
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from autolex.corpus.findings import Problem, ReaderOptions, as_notes
from autolex.corpus.language_files import Speller, read_extra_text, read_language_model
from autolex.corpus.reader import survey_corpus
from autolex.corpus.training import for_training, lexicon_problems, read_expert_lexicon, with_even_cuts

RARE = 2  # a word is rare if it is said this often or less
_TOKENS = "In a script that needs no blanks, each sign or syllable counts as a word."


@dataclass(frozen=True)
class Size:
    utterances: int
    speakers: int
    hours: float


@dataclass(frozen=True)
class Validation:
    """``words`` and ``alphabet`` count the transcripts outside a test set that the corpus gives."""

    total: Size
    sets: dict[str, Size]  # as training would have them
    notes: list[str]
    words: dict[str, int]  # the commonest first
    alphabet: dict[str, int]
    problems: list[Problem]

    @property
    def ok(self) -> bool:
        """Whether training would lose nothing."""
        return not any(problem.lost for problem in self.problems)

    def __str__(self) -> str:
        lines = [f"{'':6}{'utterances':>11}{'speakers':>10}{'hours':>8}"]
        for name, size in {**self.sets, "all": self.total}.items():
            lines.append(f"{name:6}{size.utterances:11,}{size.speakers:10,}{size.hours:8.2f}")
        lines += self.notes
        if self.words:
            rare = [count for count in self.words.values() if count <= RARE]
            tokens = sum(self.words.values())
            lines += [
                "",
                f"Vocabulary: {len(self.words):,} words, said {tokens:,} times.",
                f"Rare words, said once or twice: {len(rare) / len(self.words):.1%} of the vocabulary, "
                f"{sum(rare) / tokens:.1%} of what is said.",
                "",
                f"Alphabet: {len(self.alphabet)} letters.",
                *_alphabet(self.alphabet),
            ]
        kinds = {
            "Notes": [p for p in self.problems if not p.lost],
            "Left out of training": [p for p in self.problems if p.lost and not p.stops],
            "To settle before training": [p for p in self.problems if p.stops],
        }
        for title, problems in kinds.items():
            lines += ["", f"{title}: {len(problems)}", *(f"  {problem}" for problem in problems)] if problems else []
        return "\n".join([*lines, "", "Training would lose nothing."] if self.ok else lines)


def validate(
    corpus: str | os.PathLike[str],
    *,
    options: ReaderOptions | None = None,
    lexicon: str | os.PathLike[str] | None = None,
    extra_text: str | os.PathLike[str] | None = None,
    lm: str | os.PathLike[str] | None = None,
) -> Validation:
    """Read a corpus as training would. ``lexicon`` is an expert's, which must have every training word.

    ``extra_text`` and the ARPA file ``lm`` are checked against the corpus's alphabet.
    """
    options = options or ReaderOptions()
    expert, notes = read_expert_lexicon(Path(lexicon), options) if lexicon else (None, [])
    read = survey_corpus(Path(corpus), options, expert_words=expert.entries if expert else ())
    planned = for_training(with_even_cuts(read))
    everything = [segment for part in read.segments.values() for segment in part]
    sizes = {
        name: Size(len(part), len({s.speaker for s in part}), sum(s.duration for s in part) / 3600)
        for name, part in {**planned.segments, "all": everything}.items()
    }
    words = Counter(word for s in everything if s.entry.set != "test" for word in s.words)
    letters: Counter[str] = Counter()
    for word, count in words.items():
        for letter in read.orthography.spell(word):
            letters[letter] += count
    problems = planned.problems + (lexicon_problems(planned, expert, Path(lexicon)) if expert and lexicon else [])
    speller = Speller(words, read.orthography)
    if extra_text:
        notes += as_notes(Path(extra_text), read_extra_text(Path(extra_text), options.encoding, speller)[1])
    if lm:
        notes += as_notes(Path(lm), read_language_model(Path(lm), speller)[1])
    remarks = [*planned.notes, _TOKENS] if read.orthography.find_tokens else planned.notes
    return Validation(sizes.pop("all"), sizes, remarks, _ranked(words), _ranked(letters), problems + notes)


def _ranked(counts: Counter[str]) -> dict[str, int]:
    return dict(sorted(counts.items(), key=lambda item: (-item[1], item[0])))


def _alphabet(counts: dict[str, int]) -> list[str]:
    """Letters outside ASCII are given their code points, since many look like others."""
    cells = []
    for letter, count in counts.items():
        codes = "" if letter.isascii() else " ".join(f"U+{ord(char):04X}" for char in letter)
        marks = sum(unicodedata.category(char) == "Mn" for char in letter)
        cells.append(f"{letter:{2 + marks}}{count:>9,} {codes}".ljust(27 + marks))
    return ["  " + "".join(cells[start : start + 4]).rstrip() for start in range(0, len(cells), 4)]
