"""Back-off n-gram language models: the word loop, Kneser-Ney estimation and ARPA files."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from autolex.base.config import Count
from autolex.base.errors import AutolexError
from autolex.base.files import read_rows, write_lines

START, END = "<s>", "</s>"
TIE = "⁀"  # on a word piece, at each side where it joins another
_NEVER = -99 * math.log(10)  # ARPA's stand-in for the logarithm of zero
Ngram = tuple[str, ...]


@dataclass(frozen=True)
class NgramConfig:
    order: Count


@dataclass(frozen=True, eq=False)
class NgramModel:
    """Natural logarithms of P(last word | the others), and of each history's back-off weight."""

    log_probs: dict[Ngram, float]
    backoffs: dict[Ngram, float]

    @property
    def order(self) -> int:
        return max(map(len, self.log_probs))

    @property
    def words(self) -> list[str]:
        return sorted(gram[0] for gram in self.log_probs if len(gram) == 1 and gram[0] not in (START, END))

    def log_prob(self, history: Ngram, word: str) -> float:
        if (*history, word) in self.log_probs:
            return self.log_probs[(*history, word)]
        return self.backoffs.get(history, 0.0) + self.log_prob(history[1:], word) if history else -math.inf

    def respelled(self, vocabulary: Iterable[str]) -> "NgramModel":
        """Give the vocabulary's spelling to words that differ from it in case alone."""
        own = set(self.words)
        folded = {word.lower(): word for word in vocabulary if word not in own}
        spelling = {word: folded.pop(word.lower()) for word in sorted(own) if word.lower() in folded}

        def rename(table: dict[Ngram, float]) -> dict[Ngram, float]:
            return {tuple(spelling.get(word, word) for word in gram): value for gram, value in table.items()}

        return NgramModel(rename(self.log_probs), rename(self.backoffs))


def word_loop(words: Iterable[str]) -> NgramModel:
    """Every word, and the end, is equally likely everywhere."""
    vocabulary = [*sorted(set(words)), END]
    return NgramModel({(START,): _NEVER, **{(word,): -math.log(len(vocabulary)) for word in vocabulary}}, {})


def one_word(words: Iterable[str]) -> NgramModel:
    """Exactly one word an utterance, each equally likely."""
    vocabulary = sorted(set(words))
    return NgramModel(
        {
            **{(word,): _NEVER for word in (START, END, *vocabulary)},
            **{(START, word): -math.log(len(vocabulary)) for word in vocabulary},
            **{(word, END): 0.0 for word in vocabulary},
        },
        {(word,): _NEVER for word in (START, *vocabulary)},
    )


def kneser_ney(sentences: Iterable[Sequence[str]], order: int, words: Iterable[str] = ()) -> NgramModel:
    """Interpolated modified Kneser-Ney. Those of ``words`` that the sentences lack count as seen once.

    Follows Chen and Goodman, "An Empirical Study of Smoothing Techniques for Language Modeling".
    """
    counts: list[Counter[Ngram]] = [Counter() for _ in range(order + 1)]
    for sentence in sentences:
        padded = (START, *sentence, END)
        for end in range(2, len(padded) + 1):
            gram = padded[max(0, end - order) : end]
            counts[len(gram)][gram] += 1
    for size in range(order, 1, -1):  # lower orders count distinct predecessors
        counts[size - 1].update(gram[1:] for gram in counts[size])
    counts[1].update({(word,): 1 for word in words if (word,) not in counts[1]})

    probs: dict[Ngram, float] = {(): 1 / len(counts[1])}
    backoffs: dict[Ngram, float] = {}
    for table in counts[1:]:
        discount = _discounts(table.values())
        total: Counter[Ngram] = Counter()
        spare: dict[Ngram, float] = defaultdict(float)
        for gram, count in table.items():
            total[gram[:-1]] += count
            spare[gram[:-1]] += discount[min(count, 3)]
        for gram, count in table.items():
            kept = count - discount[min(count, 3)]
            probs[gram] = (kept + spare[gram[:-1]] * probs[gram[1:]]) / total[gram[:-1]]
        backoffs.update({history: math.log(spare[history] / total[history]) for history in total if history})
    return NgramModel({(START,): _NEVER, **{gram: math.log(p) for gram, p in probs.items() if gram}}, backoffs)


def _discounts(counts: Iterable[int]) -> dict[int, float]:
    """Discounts for counts of one, two and more. Fixed ones serve a text too small to estimate them."""
    n = Counter(counts)
    if all(n[k] for k in (1, 2, 3, 4)):
        y = n[1] / (n[1] + 2 * n[2])
        estimate = {k: k - (k + 1) * y * n[k + 1] / n[k] for k in (1, 2, 3)}
        if all(0 < value < k for k, value in estimate.items()):
            return estimate
    return {1: 0.5, 2: 1.0, 3: 1.5}


def write_arpa(model: NgramModel, path: Path) -> None:
    by_size = [sorted(g for g in model.log_probs if len(g) == size) for size in range(1, model.order + 1)]
    lines = ["\\data\\", *(f"ngram {size}={len(grams)}" for size, grams in enumerate(by_size, start=1))]
    for size, grams in enumerate(by_size, start=1):
        lines += ["", f"\\{size}-grams:"]
        for gram in grams:
            backoff = f"\t{model.backoffs[gram] / math.log(10):.7f}" if gram in model.backoffs else ""
            lines.append(f"{model.log_probs[gram] / math.log(10):.7f}\t{' '.join(gram)}{backoff}")
    write_lines(path, [*lines, "", "\\end\\"])


def read_arpa(path: Path) -> NgramModel:
    """Read any order. Remarks before the data section are passed over."""
    model = NgramModel({}, {})
    rows = read_rows(path)
    if not any(fields == ["\\data\\"] for _, fields in rows):
        raise AutolexError(f"{path}: not an ARPA file: it has no \\data\\ line")
    size = 0
    for number, fields in rows:
        if fields == ["\\end\\"]:
            break
        if heading := re.fullmatch(r"\\(\d+)-grams:", fields[0]):
            size = int(heading[1])
        elif size:
            values = _logarithms([fields[0], *fields[size + 1 :]])
            if len(fields) - size not in (1, 2) or values is None:
                raise AutolexError(f"{path}: line {number} is not a {size}-gram entry: {' '.join(fields)}")
            gram = tuple(word.lower() if word in ("<S>", "</S>") else word for word in fields[1 : size + 1])
            model.log_probs[gram] = values[0]
            if len(values) == 2:
                model.backoffs[gram] = values[1]
    else:
        raise AutolexError(f"{path}: the file is cut short: it has no \\end\\ line")
    if (END,) not in model.log_probs:
        raise AutolexError(f"{path}: there is no 1-gram for {END}, so no sentence can end")
    return model


def _logarithms(fields: list[str]) -> list[float] | None:
    try:
        values = [float(field) * math.log(10) for field in fields]
    except ValueError:
        return None
    return [max(value, _NEVER) for value in values] if all(value < math.inf for value in values) else None
