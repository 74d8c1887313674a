"""Each word of the training set as a model hears it: its units in time, and the letters beside them."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from tqdm import tqdm

from autolex.alignment.aligner import Aligner
from autolex.features.dataset import Dataset, Shard, Span
from autolex.features.frontend import FRAME_SHIFT
from autolex.graphs.runtime import Runtime
from autolex.lang.text import spell
from autolex.model.model import Model
from autolex.training.sat import supervised_fmllr

MARGIN = 8  # frames of sound on each side of a word
_EXAMPLES = 6  # of a unit
_SURE_EXAMPLES = 2  # of a unit, before any word has its turn


@dataclass(frozen=True, eq=False)
class Token:
    utterance: str
    speaker: str
    word: str
    units: list[Span]  # in frames of the utterance's audio
    letters: list[Span]

    @property
    def start(self) -> int:
        return self.units[0].start

    @property
    def end(self) -> int:
        return self.units[-1].end

    @property
    def pronunciation(self) -> tuple[str, ...]:
        return tuple(unit.label for unit in self.units)


def word_tokens(model: Model, letter_model: Model | None, data: Dataset, runtime: Runtime) -> list[Token]:
    """The letters' times are those of ``letter_model``. Without one, a word's letters share its time equally."""
    own = _aligned(model, data, runtime)
    letters = own if letter_model is model else _aligned(letter_model, data, runtime) if letter_model else {}
    tokens = []
    for utterance in (utterance for utterance in data if utterance.id in own):
        frames = utterance.audio_frames.tolist()
        for index, (word, units) in enumerate(zip(utterance.words, own[utterance.id], strict=True)):
            timed = letters[utterance.id][index] if utterance.id in letters else _evenly(word, units)
            tokens.append(Token(utterance.id, utterance.speaker, word, _placed(units, frames), _placed(timed, frames)))
    return tokens


def _placed(spans: list[Span], frames: list[int]) -> list[Span]:
    """In the frames of the audio, of which the features lack the long pauses."""
    return [Span(label, frames[min(start, len(frames) - 1)], frames[end - 1] + 1) for label, start, end in spans]


def _aligned(model: Model, data: Dataset, runtime: Runtime) -> dict[str, list[list[Span]]]:
    """By utterance id, each word's units."""
    model = model.with_words(data.vocabulary)
    system = model.aligner.system
    found = {}
    aligner = Aligner(system, runtime)

    def align(shard: Shard) -> dict[str, list[list[Span]]]:
        alignments = aligner.align_shard(shard)
        words = {}
        for utterance in shard.utterances:
            if alignment := alignments.get(utterance.id):
                units = alignment.units(system.hmm)
                spans = alignment.words(utterance.words)
                words[utterance.id] = [[u for u in units if word.start <= u.start < word.end] for word in spans]
        return words

    with tqdm(desc="Aligning", total=len(data.shards), disable=None, leave=False) as bar:
        for words in runtime.jobs.map(align, supervised_fmllr(model.aligner, data, runtime).shards):
            found.update(words)
            bar.update()
    return found


def _evenly(word: str, units: list[Span]) -> list[Span]:
    letters = spell(word)
    edges = np.linspace(units[0].start, units[-1].end, len(letters) + 1).round().astype(int).tolist()
    return [Span(letter, edges[i], edges[i + 1]) for i, letter in enumerate(letters)]


def letter_frames(tokens: Sequence[Token]) -> dict[str, Counter[str]]:
    """unit → letter → the frames that they share."""
    shared: dict[str, Counter[str]] = defaultdict(Counter)
    for token in tokens:
        for unit in token.units:
            for letter in token.letters:
                if (frames := min(unit.end, letter.end) - max(unit.start, letter.start)) > 0:
                    shared[unit.label][letter.label] += frames
    return shared


def choose_examples(tokens: Sequence[Token], minutes: float) -> list[Token]:
    """Tokens of typical length that last ``minutes`` at most: a few for each unit, then one for each word from the
    commonest down, then more for each unit, then one for each further variant."""
    by_variant = defaultdict(list)
    by_unit = defaultdict(list)
    for token in tokens:
        by_variant[token.word, token.pronunciation].append(token)
    rank = {}
    for group in by_variant.values():
        usual = float(np.median([token.end - token.start for token in group]))
        group.sort(key=lambda token: abs(token.end - token.start - usual))
        rank.update({token: (place, -len(group)) for place, token in enumerate(group)})
    for token in sorted(tokens, key=rank.__getitem__):
        for unit in dict.fromkeys(token.pronunciation):
            by_unit[unit].append(token)

    chosen: dict[Token, None] = {}
    heard: Counter[str] = Counter()
    left = minutes * 60 / FRAME_SHIFT

    def take(token: Token | None) -> None:
        nonlocal left
        if token and token not in chosen and (frames := token.end - token.start + 2 * MARGIN) <= left:
            chosen[token] = None
            left = left - frames
            heard.update(set(token.pronunciation))

    def fill_units(wanted: int) -> None:
        for count in range(wanted):
            for unit, candidates in by_unit.items():
                if heard[unit] <= count:
                    take(next((token for token in candidates if token not in chosen), None))

    uses = Counter(token.word for token in tokens)
    variants = sorted(by_variant.values(), key=lambda group: (-uses[group[0].word], -len(group)))
    likeliest: dict[str, Token] = {}
    for group in variants:
        likeliest.setdefault(group[0].word, group[0])
    fill_units(_SURE_EXAMPLES)
    for token in likeliest.values():
        take(token)
    fill_units(_EXAMPLES)
    for group in variants:
        take(group[0])
    return sorted(chosen, key=rank.__getitem__)
