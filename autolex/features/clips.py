"""The features of a set of clips before normalisation, with each clip's speech and speaker."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import TypeVar

import numpy as np
from tqdm import tqdm

from autolex.base.errors import AutolexError
from autolex.compute.checkpoints import Checkpoints
from autolex.compute.jobs import Jobs
from autolex.compute.spool import Array, Rows, Spool
from autolex.corpus.clips import Clip
from autolex.features.frontend import Cmvn, FeatureConfig, FrontEnd, compute, detect_speech, fit_front_end
from autolex.features.pretrained import principal_components
from autolex.features.vad import Runs, heard_frames, true_runs
from autolex.features.voices import VoiceConfig, name_voices

T = TypeVar("T")
_REDUCTION_UTTERANCES = 150
_JOB_SECONDS = 30  # of audio
_JOBS_IN_CHECKPOINT = 64  # or more where there are workers for more


@dataclass(frozen=True, eq=False)
class Analysed:
    speaker: str
    features: Array  # (frames, dim) of the whole clip
    speech: Runs  # the frames that normalisation counts
    kept: Runs  # those that a model gets

    @property
    def speech_features(self) -> Rows:
        return Rows(self.features, self.speech)


def common_rate(config: FeatureConfig, rates: Sequence[int]) -> int:
    """It gives a whole number of samples a frame."""
    return min(config.max_sampling_rate, *rates) // 100 * 100


def analyse_training(
    clips: Sequence[Clip],
    config: FeatureConfig,
    rate: int,
    jobs: Jobs,
    checkpoints: Checkpoints,
    vad: bool,
    voices: VoiceConfig | None = None,
) -> tuple[list[Analysed], FrontEnd]:
    """The clips, and a front end that is fitted to them. Without ``voices``, the clips' speakers stand."""
    reduction = None
    if config.pretrained:
        reduction = checkpoints.once("reduction", lambda: _reduction(clips, config, rate, vad, jobs))
    found = in_batches(partial(_analyse, config, rate, reduction, vad), clips, jobs, checkpoints)
    if not any(clip.speech for clip in found):
        raise AutolexError(f"{clips[0].audio}: no speech is found in it, or in any other recording for training")
    found = _with_voices(found, config, voices, jobs)
    front_end = fit_front_end(config, rate, list(_speech_by_speaker(found).values()))
    return found, replace(front_end, reduction=reduction, vad=vad)


def analyse(
    clips: Sequence[Clip], front_end: FrontEnd, jobs: Jobs, checkpoints: Checkpoints, voices: VoiceConfig | None = None
) -> list[Analysed]:
    work = partial(_analyse, front_end.config, front_end.sampling_rate, front_end.reduction, front_end.vad)
    return _with_voices(in_batches(work, clips, jobs, checkpoints), front_end.config, voices, jobs)


def speaker_cmvns(clips: Sequence[Analysed], front_end: FrontEnd, jobs: Jobs) -> dict[str, Cmvn]:
    speakers = _speech_by_speaker(clips)
    return dict(zip(speakers, jobs.map(front_end.cmvn, speakers.values()), strict=True))


def _speech_by_speaker(clips: Sequence[Analysed]) -> dict[str, list[Array]]:
    speakers = defaultdict[str, list[Array]](list)
    for clip in clips:
        speakers[clip.speaker].append(clip.speech_features)
    return speakers


def _with_voices(
    clips: list[Analysed], config: FeatureConfig, voices: VoiceConfig | None, jobs: Jobs
) -> list[Analysed]:
    if voices is None:
        return clips
    names = name_voices(
        [clip.speaker for clip in clips], [clip.speech_features for clip in clips], config, voices, jobs
    )
    return [replace(clip, speaker=name) for clip, name in zip(clips, names, strict=True)]


def in_batches(
    work: Callable[[Spool, Sequence[Clip]], list[T]], clips: Sequence[Clip], jobs: Jobs, checkpoints: Checkpoints
) -> list[T]:
    """What ``work`` makes of each clip, with checkpoints on the way."""
    spool = checkpoints.spool() if checkpoints.folder else jobs.spool()
    ends = np.cumsum([clip.duration for clip in clips]) // _JOB_SECONDS
    batches = [
        clips[own[0] : own[-1] + 1] for own in np.split(np.arange(len(clips)), np.flatnonzero(np.diff(ends)) + 1)
    ]
    size = max(_JOBS_IN_CHECKPOINT, len(batches) // 50)
    found = list[T]()

    def entry(first: int) -> list[T]:
        return list(chain.from_iterable(jobs.map(partial(work, spool), batches[first : first + size])))

    for first in tqdm(range(0, len(batches), size), disable=None, leave=False):
        found += checkpoints.once("features", partial(entry, first))
    return found


def _analyse(
    config: FeatureConfig, rate: int, reduction: np.ndarray | None, vad: bool, spool: Spool, clips: Sequence[Clip]
) -> list[Analysed]:
    arrays, masks = zip(*(_features(clip, config, rate, reduction, vad) for clip in clips), strict=True)
    return [
        Analysed(clip.speaker, array, true_runs(speech), true_runs(heard_frames(speech)))
        for clip, array, speech in zip(clips, spool.keep(arrays), masks, strict=True)
    ]


def _features(
    clip: Clip, config: FeatureConfig, rate: int, reduction: np.ndarray | None, vad: bool
) -> tuple[np.ndarray, np.ndarray]:
    """(frames, dim) features, and (frames,) True for speech. Without VAD, all counts as speech."""
    samples = clip.samples(rate)
    speech = detect_speech(samples, rate) if vad else None
    features = compute(config, samples, rate, reduction, speech)
    return features, np.ones(len(features), bool) if speech is None else speech


def _reduction(clips: Sequence[Clip], config: FeatureConfig, rate: int, vad: bool, jobs: Jobs) -> np.ndarray:
    def layer(clip: Clip) -> np.ndarray:
        features, speech = _features(clip, config, rate, None, vad)
        return features[heard_frames(speech)][::2]

    sample = clips[:: -(-len(clips) // _REDUCTION_UTTERANCES)]
    return principal_components(np.concatenate(list(jobs.map(layer, sample))), config.pretrained_dim)
