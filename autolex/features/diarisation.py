"""Who speaks when within one recording. It needs no model: all is learned from the recording itself.

1. The frames of speech are shared among a few classes of sound, by their loudness and their deltas, which say little of
   the speaker. A speaker is an offset from each class's mean cepstra.
2. An HMM with a state for each speaker runs over blocks of a quarter of a second, and changes state mostly in pauses.
   Its posteriors and the offsets are estimated in turn, as in Diez, Burget and Matějka, "Speaker Diarization Based on
   Bayesian HMM with Eigenvoice Priors".
3. It starts with one speaker, who is split in two along each of the main directions of the blocks, and so on.

Departure: there are no eigenvoices. Instead a block is scored by offsets that are estimated without the seconds around
it. So a speaker must come back to be worth a state, and the likelihood can choose between splits.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d, uniform_filter1d

from autolex.compute.kernels import kernel
from autolex.features.frontend import FRAME_SHIFT, FrontEnd
from autolex.features.recordings import Piece
from autolex.features.voices import VoiceConfig

_BLOCK = 25  # frames of speech
_CLASSES = 8
_CLASS_FRAMES = 30_000  # from which they are learned
_PRIOR_FRAMES = 16  # that pull an offset towards none
_LEFT_OUT = 24  # blocks to each side
_SCALE = 0.15  # of the log-likelihoods, as neighbouring frames are far from independent
_CHANGE = 0.01  # the chance of a new turn at a block
_CHANGE_IN_PAUSE = 0.1
_SMOOTHINGS = (1, 3)  # blocks, before the main directions are sought
_DIRECTIONS = 3
_ROUNDS = 10
_FEWEST_BLOCKS = 8  # that can be split
_REACH = 40  # frames by which a change of speaker moves to a quiet place


@dataclass(frozen=True, eq=False)
class _Blocks:
    counts: np.ndarray  # (blocks, classes) frames
    sums: np.ndarray  # (blocks, classes, dim) of their whitened offsets
    changes: np.ndarray  # (blocks,) the chance that a turn begins there

    def part(self, chosen: np.ndarray) -> "_Blocks":
        """With offsets from its own mean."""
        counts = self.counts[chosen]
        sums = self.sums[chosen]
        mean = sums.sum(axis=0) / (counts.sum(axis=0)[:, None] + 1e-3)
        return _Blocks(counts, sums - counts[:, :, None] * mean, self.changes[chosen])


class _Split(NamedTuple):
    second: np.ndarray  # (blocks,) True for those of the new speaker
    gain: float  # in log-likelihood
    distance: float  # the gain for each frame that tells the two apart
    seconds: float  # of the one who speaks less


def find_speakers(pieces: Sequence[Piece], front_end: FrontEnd, config: VoiceConfig) -> list[list[tuple[int, Piece]]]:
    """Each of a recording's pieces as its turns. Speakers are numbered in the order in which they first speak."""
    sizes = [int(piece.speech.sum()) for piece in pieces]
    if sum(sizes) < _FEWEST_BLOCKS * _BLOCK or config.speakers == 1:
        return [[(0, piece)] for piece in pieces]
    speakers = _speakers_of(_blocks_of(pieces, front_end), config).repeat(_BLOCK)
    by_piece = np.split(speakers, np.cumsum(sizes))
    turns = [_turns(piece, own) for piece, own in zip(pieces, by_piece, strict=False)]
    numbers = {speaker: n for n, speaker in enumerate(dict.fromkeys(speaker for own in turns for speaker, _ in own))}
    return [[(numbers[speaker], part) for speaker, part in own] for own in turns]


def _blocks_of(pieces: Sequence[Piece], front_end: FrontEnd) -> _Blocks:
    statics = front_end.statics
    frames = np.concatenate([piece.speech_features[:, : 2 * statics] for piece in pieces])
    frames = (frames - frames.mean(axis=0)) / (frames.std(axis=0) + 1e-6)
    cepstra = frames[:, 1 : front_end.config.spectral]
    shares = _class_shares(frames[:, [0, *range(statics, 2 * statics)]])
    means = shares.T @ cepstra / (shares.sum(axis=0)[:, None] + 1e-3)
    scatter = np.atleast_2d(np.cov((cepstra - shares @ means).T)) + 1e-6 * np.eye(cepstra.shape[1])
    whitening = np.linalg.inv(np.linalg.cholesky(scatter)).T.astype(np.float32)
    shares, cepstra = (_in_blocks(x) for x in (shares, cepstra))
    counts = shares.sum(axis=1)
    sums = (shares.transpose(0, 2, 1) @ cepstra - counts[:, :, None] * means) @ whitening
    starts = np.concatenate([piece.frames[piece.speech] for piece in pieces])[::_BLOCK]
    follows_pause = np.diff(starts, prepend=0) > 2 * _BLOCK
    return _Blocks(counts, sums, np.where(follows_pause, _CHANGE_IN_PAUSE, _CHANGE))


def _in_blocks(x: np.ndarray) -> np.ndarray:
    return np.pad(x, ((0, -len(x) % _BLOCK), (0, 0))).reshape(-1, _BLOCK, x.shape[1])


def _class_shares(points: np.ndarray) -> np.ndarray:
    """(frames, classes) posteriors of a diagonal GMM, which starts from the first column's quantiles."""
    sample = points[:: 1 + len(points) // _CLASS_FRAMES]
    shares = np.eye(_CLASSES, dtype=np.float32)[np.argsort(np.argsort(sample[:, 0])) * _CLASSES // len(sample)]
    for x in [sample] * (_ROUNDS - 1) + [points]:
        sizes = shares.sum(axis=0)[:, None] + 1e-3
        means = shares.T @ sample / sizes
        variances = (shares.T @ sample**2 - sizes * means**2 + _PRIOR_FRAMES) / (sizes + _PRIOR_FRAMES)
        constants = np.log(sizes[:, 0]) - (np.log(variances) + means**2 / variances).sum(axis=1) / 2
        scores = constants + x @ (means / variances).T - x**2 @ (0.5 / variances).T
        shares = np.exp(scores - scores.max(axis=1, keepdims=True))
        shares /= shares.sum(axis=1, keepdims=True)
    return shares


def _speakers_of(blocks: _Blocks, config: VoiceConfig) -> np.ndarray:
    """(blocks,) Each time, the split that gains most is made."""
    speakers = np.zeros(len(blocks.counts), np.int64)
    splits = {0: _best_split(blocks)}
    while len(splits) != config.speakers:
        worthy = {
            speaker: split for speaker, split in splits.items() if split and _is_worthy(split, len(splits), config)
        }
        if not worthy:
            break
        old = max(worthy, key=lambda speaker: worthy[speaker].gain)
        new = len(splits)
        speakers[np.flatnonzero(speakers == old)[worthy[old].second]] = new
        for speaker in (old, new):
            is_last = new + 1 == config.speakers
            splits[speaker] = None if is_last else _best_split(blocks.part(speakers == speaker))
    if len(splits) <= 2:
        return speakers
    return _refined(blocks, np.eye(len(splits), dtype=np.float32)[speakers], _ROUNDS // 2)[0].argmax(axis=1)


def _is_worthy(split: _Split, speakers: int, config: VoiceConfig) -> bool:
    """For a few seconds, one speaker may sound like two. An interviewer says little, but a third must say more."""
    least = config.min_seconds * (0.5 if speakers == 1 else 2)
    return bool(config.speakers) or (split.distance >= config.speaker_gain and split.seconds >= least)


def _best_split(blocks: _Blocks) -> _Split | None:
    size = len(blocks.counts)
    if size < _FEWEST_BLOCKS:
        return None
    tries = (
        _refined(blocks, np.column_stack([start, ~start]).astype(np.float32), _ROUNDS) for start in _starts(blocks)
    )
    posteriors, evidence = max(tries, key=lambda found: found[1])
    second = posteriors[:, 1] > posteriors[:, 0]
    fewer = min(second.sum(), size - second.sum())
    if not fewer:
        return None
    gain = (evidence - _refined(blocks, np.ones((size, 1), np.float32), 1)[1]) / _SCALE
    return _Split(second, gain, gain / (_BLOCK * fewer * (size - fewer) / size), fewer * _BLOCK * FRAME_SHIFT)


def _starts(blocks: _Blocks) -> list[np.ndarray]:
    """(blocks,) each: the side of a principal direction on which they lie."""
    starts = []
    scaled = (blocks.sums / np.sqrt(blocks.counts.mean(axis=0) + 1e-3)[:, None]).reshape(len(blocks.sums), -1)
    for smoothing in _SMOOTHINGS:
        vectors = gaussian_filter1d(scaled, smoothing, axis=0)
        vectors /= np.linalg.norm(vectors, axis=1, keepdims=True) + 1e-6
        vectors -= vectors.mean(axis=0)
        starts += list((vectors @ np.linalg.eigh(vectors.T @ vectors)[1][:, -_DIRECTIONS:] > 0).T)
    return starts


def _refined(blocks: _Blocks, posteriors: np.ndarray, rounds: int) -> tuple[np.ndarray, float]:
    """(blocks, speakers) posteriors after so many rounds, and the log-likelihood."""
    evidence = 0.0
    for _ in range(rounds):
        scores = np.column_stack([_log_likelihoods(blocks, own) for own in posteriors.T]).astype(np.float64)
        priors = (posteriors.sum(axis=0, dtype=np.float64) + 1) / (len(posteriors) + posteriors.shape[1])
        posteriors, evidence = _forward_backward(_SCALE * scores, blocks.changes, priors)
    return posteriors, evidence


def _log_likelihoods(blocks: _Blocks, weights: np.ndarray) -> np.ndarray:
    """(blocks,) under the speaker who has those shares of them, less those under no offset."""
    counts = _elsewhere(weights[:, None] * blocks.counts)
    offsets = _elsewhere(weights[:, None, None] * blocks.sums) / (counts + _PRIOR_FRAMES)[:, :, None]
    return (offsets * (blocks.sums - blocks.counts[:, :, None] * offsets / 2)).sum(axis=(1, 2))


def _elsewhere(x: np.ndarray) -> np.ndarray:
    """For each block, the sum over those that are not near it. A short recording can spare fewer."""
    width = 2 * min(_LEFT_OUT, len(x) // 8) + 1
    return x.sum(axis=0) - width * uniform_filter1d(x, width, axis=0, mode="constant")


@kernel
def _forward_backward(scores: np.ndarray, changes: np.ndarray, priors: np.ndarray) -> tuple[np.ndarray, float]:
    """At a change, the next speaker is drawn from the ``priors``."""
    likelihoods = np.empty_like(scores)
    alphas = np.empty_like(scores)
    alpha = priors.copy()
    evidence = 0.0
    for block in range(len(scores)):
        peak = scores[block].max()
        likelihoods[block] = np.exp(scores[block] - peak)
        alpha = likelihoods[block] * (alpha + changes[block] * (priors - alpha))
        evidence += peak + np.log(alpha.sum())
        alpha /= alpha.sum()
        alphas[block] = alpha
    posteriors = np.empty(scores.shape, np.float32)
    beta = np.ones(len(priors))
    for block in range(len(scores) - 1, -1, -1):
        posteriors[block] = alphas[block] * beta / (alphas[block] * beta).sum()
        beta *= likelihoods[block]
        beta += changes[block] * ((beta * priors).sum() - beta)
        beta /= beta.sum()
    return posteriors, evidence


def _turns(piece: Piece, speakers: np.ndarray) -> list[tuple[int, Piece]]:
    """``speakers`` has one for each frame of speech. A cut goes to the quietest place near the change."""
    if not len(speakers):
        return [(0, piece)]
    places = np.flatnonzero(piece.speech)
    loudness = uniform_filter1d(piece.features[:, 0], 9)
    cuts = [0]
    for change in np.flatnonzero(np.diff(speakers)):
        first = max(places[change] - _REACH, 0)
        cut = first + int(loudness[first : places[change + 1] + _REACH].argmin())
        if min(piece.speech[cuts[-1] : cut].sum(), piece.speech[cut:].sum()) >= _BLOCK:
            cuts.append(cut)
    turns: list[tuple[int, int, int]] = []
    for start, end in pairwise([*cuts, len(piece.frames)]):
        speaker = int(np.bincount(speakers[slice(*np.searchsorted(places, [start, end]))]).argmax())
        turns.append((speaker, turns.pop()[1] if turns and turns[-1][0] == speaker else start, end))
    return [(speaker, piece.part(start, end)) for speaker, start, end in turns]
