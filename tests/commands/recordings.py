"""Generated recordings with known words and times, and the comparison of results with them."""

import numpy as np
import soundfile

from tests.synthetic import LEXICON, Voice

RATE = 8000
UNSEEN = {"disk": ["d", "i", "s", "k"], "sub": ["s", "u", "b"]}


def voice(seed, **words):
    return Voice({**LEXICON, **UNSEEN, **words}, RATE, seed)


def sentences(count, seed):
    known = Voice(seed=seed)
    return [[str(word) for word in known.sentence()] for _ in range(count)]


def record(path, speaker, said, written=None, pause=0.0, pitch=1.0):
    """Write sentences with pauses between, and a transcript. Returns each word with its start and its end."""
    parts, truth, offset = [], [], 0
    for words in said:
        speech = speaker.say(words, pitch)
        truth += [(label, (offset + start) / RATE, (offset + end) / RATE) for label, start, end in speech.words]
        parts += [speech.samples, 0.01 * speaker.rng.normal(size=int(pause * RATE))]
        offset += len(parts[-2]) + len(parts[-1])
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, np.concatenate(parts), RATE)
    path.with_suffix(".txt").write_text("\n".join(" ".join(words) for words in written or said))
    return truth


def share_found(truth, found, tolerance=0.04):
    """Of the true words, those that are among ``found`` with both their times."""
    return np.mean(
        [
            any(word == label and max(abs(a - start), abs(b - end)) <= tolerance for word, a, b in found)
            for label, start, end in truth
        ]
    )


def triples(intervals):
    return [(interval.label, interval.start, interval.end) for interval in intervals]
