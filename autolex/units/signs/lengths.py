"""How many beats each sign has, from how long its recordings last.

A beat is as long as the usual short sign: a syllable in Chinese, a mora in Japanese. A recording's log length is its
sign's, plus its utterance's pace, plus a slowing before a pause. For a sign of k beats with n recordings,

    the sign's log length ~ N(log(k * beat), spread² + noise² / n)

EM finds the beat, the spread and the share of each k. So where nearly all signs are one syllable, a single slow
recording does not make two of one. Longer signs are in fact said faster, so the count errs low, and ``by_ear`` adds
what a frequent sign lacks.
"""

import numpy as np
from scipy.special import softmax

_BEATS = np.array([0.5, 1, 2, 3, 4, 5, 6])  # a sign much shorter than a beat starts as one, and may lose a unit by ear
_SPREADS = (0.12, 0.25)  # of the log lengths of signs with as many beats, at least and at most
_SHORT = 0.3  # the first guess at the beat is longer than this share of all recordings
_SHORTEST = np.log(12)  # frames of a beat. With less it would be a phone, and no syllable
_PRIOR_RECORDINGS = 3.0  # at the usual pace, in each utterance
_ITERATIONS = 20


def count_beats(
    signs: np.ndarray, frames: np.ndarray, utterances: np.ndarray, before_pause: np.ndarray, num_signs: int
) -> np.ndarray:
    """(signs,) from each recording's sign, length and utterance, and whether a pause follows it."""
    counts = np.bincount(signs, minlength=num_signs)
    lengths, noise = _sign_lengths(signs, np.log(frames), utterances, before_pause, counts)
    spread = _SPREADS[0]
    offsets = lengths[:, None] - np.log(_BEATS)
    beat = max(np.quantile(lengths[signs], _SHORT), _SHORTEST)
    prior = np.ones(len(_BEATS))
    for _ in range(_ITERATIONS):
        precisions = counts / (spread**2 * counts + noise)
        posteriors = softmax(np.log(prior) - precisions[:, None] * (offsets - beat) ** 2 / 2, axis=1)
        prior = posteriors.sum(axis=0) + 0.1
        beat = max(np.average(offsets, weights=posteriors * precisions[:, None]), _SHORTEST)
        excess = (offsets - beat) ** 2 - noise / np.maximum(counts, 1)[:, None]
        spread = np.clip(np.average(excess, weights=posteriors * precisions[:, None] ** 2), *np.square(_SPREADS)) ** 0.5
    return np.ceil(_BEATS[posteriors.argmax(axis=1)]).astype(int)


def _sign_lengths(
    signs: np.ndarray, lengths: np.ndarray, utterances: np.ndarray, before_pause: np.ndarray, counts: np.ndarray
) -> tuple[np.ndarray, float]:
    """(signs,) mean log lengths without the pace and the slowing, and the variance of a recording about those."""

    def effect(groups: np.ndarray, residuals: np.ndarray) -> np.ndarray:
        return (np.bincount(groups, residuals) / (np.bincount(groups) + _PRIOR_RECORDINGS))[groups]

    pace = slowing = np.zeros(len(signs))
    for _ in range(_ITERATIONS):
        means = np.bincount(signs, lengths - pace - slowing, len(counts)) / np.maximum(counts, 1)
        slowing = effect(before_pause.astype(int), lengths - means[signs] - pace)
        pace = effect(utterances, lengths - means[signs] - slowing)
    squares = ((lengths - means[signs] - pace - slowing) ** 2).sum()
    return means, max(squares / max(len(signs) - np.count_nonzero(counts), 1), 1e-4)
