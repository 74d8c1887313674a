"""Generated speech with a known lexicon and known times. A phone is a pair of tones in noise."""

from dataclasses import dataclass
from itertools import combinations, product

import numpy as np
import soundfile

from autolex.features.dataset import Dataset, Span, Utterance
from autolex.features.frontend import FeatureConfig, compute, fit_front_end
from tests.support import config

LEXICON = {
    "bad": ["b", "a", "d"],
    "dab": ["d", "a", "b"],
    "kid": ["k", "i", "d"],
    "ski": ["s", "k", "i"],
    "bus": ["b", "u", "s"],
    "dusk": ["d", "u", "s", "k"],
}
_TONES = list(combinations([300, 550, 850, 1200, 1600, 2100, 2700, 3400], 2))


def deep_spelling(count):
    """Words in which c is s before i and otherwise k, x is k s, sh is one sound, and a final e is silent."""
    rng, words = np.random.default_rng(0), {}
    sounds = {"c": ["k"], "x": ["k", "s"]}
    while len(words) < count:
        onsets = rng.choice(["b", "d", "k", "s", "c", "c", "sh", "x"], 3, p=[0.14] * 7 + [0.02]).tolist()
        spelled, phones = "", []
        for onset, vowel in zip(onsets, [*rng.choice(list("aiu"), 2).tolist(), rng.choice(["", "e"])], strict=True):
            spelled += onset + vowel
            phones += (["s"] if onset + vowel == "ci" else sounds.get(onset, [onset])) + list(vowel.strip("e"))
        words[spelled] = phones
    return words


def umlaut_spelling():
    """The first vowel sounds like another where the second is i. No triphone of letters sees that far."""
    raised = {"a": "i", "i": "u", "u": "a"}
    return {
        onset + first + middle + second: [onset, raised[first] if second == "i" else first, middle, second]
        for onset, first, middle, second in product("bdks", "aiu", "bdks", "ai")
    }


@dataclass
class Speech:
    samples: np.ndarray
    words: list[Span]  # in samples
    phones: list[Span]  # with "sil"

    @property
    def text(self):
        return " ".join(word.label for word in self.words)


class Voice:
    def __init__(self, lexicon=LEXICON, rate=8000, seed=0):
        """A word has a list of phones, or a tuple of such lists to choose from."""
        self.lexicon = {word: v if isinstance(v, tuple) else (v,) for word, v in lexicon.items()}
        self.rate, self.rng = rate, np.random.default_rng(seed)
        phones = sorted({phone for variants in self.lexicon.values() for v in variants for phone in v})
        self.tones = {phone: _TONES[5 * i % len(_TONES)] for i, phone in enumerate(phones)}

    def sentence(self, low=2, high=5):
        return list(self.rng.choice(list(self.lexicon), self.rng.integers(low, high)))

    def say(self, words, pitch=1.0):
        pieces, word_spans, phone_spans = [], [], []

        def sound(phone, seconds):
            t = np.arange(int(seconds * self.rate)) / self.rate
            tones = [pitch * f * self.rng.uniform(0.98, 1.02) for f in self.tones.get(phone, ())]
            start = phone_spans[-1].end if phone_spans else 0
            pieces.append(0.01 * self.rng.normal(size=len(t)) + sum(0.2 * np.sin(2 * np.pi * f * t) for f in tones))
            phone_spans.append(Span(phone, start, start + len(t)))

        sound("sil", self.rng.uniform(0.1, 0.2))
        for index, word in enumerate(words):
            start, variants = phone_spans[-1].end, self.lexicon[word]
            for phone in variants[self.rng.integers(len(variants))]:
                sound(phone, self.rng.uniform(0.07, 0.13))
            word_spans.append(Span(str(word), start, phone_spans[-1].end))
            if index == len(words) - 1 or self.rng.random() < 0.4:
                sound("sil", self.rng.uniform(0.08, 0.2))
        return Speech(np.concatenate(pieces), word_spans, phone_spans)


def write_plain_corpus(folder, sizes=(("train", 8, 8), ("test", 2, 5)), lexicon=LEXICON):
    """``sizes`` has each set's name, speakers, and utterances a speaker."""
    voice = Voice(lexicon)
    for name, speakers, utterances in sizes:
        for speaker in range(speakers):
            home = folder / name / f"{name}{speaker}"
            home.mkdir(parents=True)
            pitch = voice.rng.uniform(0.98, 1.02)
            for number in range(utterances):
                speech = voice.say(voice.sentence(), pitch)
                soundfile.write(home / f"u{number}.wav", speech.samples, voice.rate)
                (home / f"u{number}.txt").write_text(speech.text.capitalize() + ".\n")
    (folder / "lexicon.txt").write_text("".join(f"{word} {' '.join(p)}\n" for word, p in lexicon.items()))
    return folder


def dataset(count, seed=0, lexicon=LEXICON):
    """Features of generated audio. The true times are in the tiers "true word" and "phone"."""
    voice, features = Voice(lexicon, seed=seed), config(FeatureConfig, "features")
    speeches = [voice.say(voice.sentence()) for _ in range(count)]
    raw = [compute(features, speech.samples, voice.rate) for speech in speeches]
    cmvn = fit_front_end(features, voice.rate, [raw]).cmvn(raw)

    def frames(spans):
        return [Span(label, round(start / 80), round(end / 80)) for label, start, end in spans]

    return Dataset(
        Utterance(
            f"u{i}",
            "one",
            tuple(s.text.split()),
            cmvn(x),
            {"true word": frames(s.words), "phone": frames(s.phones)},
        )
        for i, (s, x) in enumerate(zip(speeches, raw, strict=True))
    )
