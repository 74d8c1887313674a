"""From the manifests of ``data/`` to Lhotse cuts with stored features. Memory holds a few minutes of them at a time."""

import gzip
import hashlib
import json
import logging
import zlib
from collections import defaultdict
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
from tqdm import tqdm

from autolex.corpus.audio import to_samples
from autolex.corpus.clips import Clip, read_pairs
from autolex.corpus.sets import SETS
from autolex.features.files import write_front_end
from autolex.features.frontend import FRAME_SHIFT, FeatureConfig, FrontEnd, Scaling, compute, fit_front_end
from autolex.features.pretrained import principal_components
from autolex.files import remove, replacing, write_lines, writing
from autolex.jobs import Jobs
from autolex.jobs.spool import Array, Spool
from autolex.resume.journal import Journal
from autolex.watch import note

log = logging.getLogger(__name__)
Raw = tuple[Array, Scaling]  # a clip's features, and what normalises its speaker's
_REDUCTION_UTTERANCES = 150
_JOB_SECONDS = 30  # of audio
_JOBS_IN_ENTRY = 64  # of the journal, or more where there are workers for more
_FILES_IN_JOB = 50


def extract_corpus(data: Path, config: FeatureConfig, jobs: Jobs, journal: Journal) -> None:
    """Write each set's ``cuts.jsonl.gz`` and ``feats/``, then ``frontend.json`` and ``fingerprint``."""
    sets = {name: read_pairs(data / name) for name in SETS}
    clips = {name: [Clip.of(*pair) for pair in pairs] for name, pairs in sets.items()}
    for clip in chain(*clips.values()):
        note("media", clip.audio)
    rate = common_rate(config, [recording["sampling_rate"] for recording, _ in sets["train"]])
    raw, front_end = fitted_features(clips["train"], config, rate, jobs, journal)
    identity = hashlib.sha256(repr(config).encode())
    with ExitStack() as stack:  # nothing is replaced until all is written
        for name in SETS:
            raw = raw if name == "train" else raw_features(clips[name], front_end, jobs, journal)
            stored = _store(raw, stack.enter_context(replacing(data / name / "feats")), jobs)
            cuts = [_cut(*pair, own, rate, data / name) for pair, own in zip(sets[name], stored, strict=True)]
            text = "".join(json.dumps(cut, ensure_ascii=False) + "\n" for cut in cuts)
            stack.enter_context(replacing(data / name / "cuts.jsonl.gz")).write_bytes(gzip.compress(text.encode(), 4))
            if name == "train":
                identity.update(json.dumps([(cut["supervisions"], cut["custom"]) for cut in cuts]).encode())
        remove(data / "fingerprint")
    write_front_end(front_end, data)
    write_lines(data / "fingerprint", [identity.hexdigest()[:16]])
    log.info("%d features a frame, from audio at %d Hz", len(front_end.mean), rate)


def common_rate(config: FeatureConfig, rates: Sequence[int]) -> int:
    """It gives a whole number of samples a frame."""
    return min(config.max_sampling_rate, *rates) // 100 * 100


def fitted_features(
    clips: Sequence[Clip], config: FeatureConfig, rate: int, jobs: Jobs, journal: Journal
) -> tuple[list[Raw], FrontEnd]:
    """The clips' features, from a front end that is fitted to them."""
    reduction = journal.once("reduction", lambda: _reduction(clips, config, rate, jobs)) if config.pretrained else None
    arrays = _computed(clips, config, rate, reduction, jobs, journal)
    front_end = replace(fit_front_end(config, rate, list(_by_speaker(clips, arrays).values())), reduction=reduction)
    return _with_scalings(clips, arrays, front_end, jobs), front_end


def raw_features(clips: Sequence[Clip], front_end: FrontEnd, jobs: Jobs, journal: Journal) -> list[Raw]:
    arrays = _computed(clips, front_end.config, front_end.sampling_rate, front_end.reduction, jobs, journal)
    return _with_scalings(clips, arrays, front_end, jobs)


def _computed(
    clips: Sequence[Clip], config: FeatureConfig, rate: int, reduction: np.ndarray | None, jobs: Jobs, journal: Journal
) -> list[Array]:
    spool = journal.spool() if journal.folder else jobs.spool()
    work = partial(_compute, config, rate, reduction, spool)
    ends = np.cumsum([clip.duration for clip in clips]) // _JOB_SECONDS
    batches = [
        clips[own[0] : own[-1] + 1] for own in np.split(np.arange(len(clips)), np.flatnonzero(np.diff(ends)) + 1)
    ]
    size, arrays = max(_JOBS_IN_ENTRY, len(batches) // 50), list[Array]()

    def entry(first: int) -> list[Array]:
        return list(chain.from_iterable(jobs.map(work, batches[first : first + size])))

    for first in tqdm(range(0, len(batches), size), disable=None, leave=False):
        arrays += journal.once("features", partial(entry, first))
    return arrays


def _compute(
    config: FeatureConfig, rate: int, reduction: np.ndarray | None, spool: Spool, clips: Sequence[Clip]
) -> list[Array]:
    return spool.keep([compute(config, clip.samples(rate), rate, reduction) for clip in clips])


def _reduction(clips: Sequence[Clip], config: FeatureConfig, rate: int, jobs: Jobs) -> np.ndarray:
    sample = clips[:: -(-len(clips) // _REDUCTION_UTTERANCES)]
    layers = jobs.map(lambda clip: compute(config, clip.samples(rate), rate)[::2], sample)
    return principal_components(np.concatenate(list(layers)), config.pretrained_dim)


def _by_speaker(clips: Sequence[Clip], arrays: Sequence[Array]) -> dict[str, list[Array]]:
    speakers = defaultdict(list)
    for clip, array in zip(clips, arrays, strict=True):
        speakers[clip.speaker].append(array)
    return speakers


def _with_scalings(clips: Sequence[Clip], arrays: Sequence[Array], front_end: FrontEnd, jobs: Jobs) -> list[Raw]:
    speakers = _by_speaker(clips, arrays)
    scalings = dict(zip(speakers, jobs.map(front_end.scaling, speakers.values()), strict=True))
    return [(array, scalings[clip.speaker]) for clip, array in zip(clips, arrays, strict=True)]


def _store(raw: Sequence[Raw], folder: Path, jobs: Jobs) -> list[dict[str, Any]]:
    """Write the normalised features as Lhotse's ``numpy_files``."""
    folder = folder.absolute()
    keys = [f"{index // 1000:03d}/{index:06d}.npy" for index in range(len(raw))]
    for key in keys[::1000]:
        (folder / key).parent.mkdir(parents=True)

    def write(batch: Sequence[tuple[str, Raw]]) -> list[dict[str, Any]]:
        rows = []
        for key, (array, scaling) in batch:
            x = np.ascontiguousarray(scaling(np.asarray(array)))
            with writing(folder / key), (folder / key).open("wb") as file:
                np.lib.format.write_array_header_1_0(file, np.lib.format.header_data_from_array_1_0(x))
                file.write(x.data)
            rows.append(
                {"num_frames": len(x), "num_features": x.shape[1], "storage_key": key, "crc": zlib.crc32(x.data)}
            )
        return rows

    named = list(zip(keys, raw, strict=True))
    batches = (named[first : first + _FILES_IN_JOB] for first in range(0, len(named), _FILES_IN_JOB))
    return list(chain.from_iterable(jobs.map(write, batches)))


def _cut(
    recording: dict[str, Any], supervision: dict[str, Any], stored: dict[str, Any], rate: int, folder: Path
) -> dict[str, Any]:
    """A row of Lhotse's. The checksum makes the cuts differ whenever their features do."""
    span = {"start": supervision["start"], "duration": supervision["duration"]}
    hidden = ("text", "alignment") if folder.name == "test" else ()
    if rate != recording["sampling_rate"]:
        rates = {"source_sampling_rate": recording["sampling_rate"], "target_sampling_rate": rate}
        count = to_samples(recording["duration"], rate)
        resampled = {"num_samples": count, "duration": count / rate, "sampling_rate": rate}
        recording = {**recording, **resampled, "transforms": [{"name": "Resample", "kwargs": rates}]}
    return {
        "id": supervision["id"],
        **span,
        "channel": 0,
        "supervisions": [{**{k: v for k, v in supervision.items() if k not in hidden}, "start": 0.0, "channel": 0}],
        "features": {
            "type": "autolex",
            **{name: value for name, value in stored.items() if name != "crc"},
            "frame_shift": FRAME_SHIFT,
            "sampling_rate": rate,
            **span,
            "storage_type": "numpy_files",
            "storage_path": str((folder / "feats").absolute()),
            "recording_id": recording["id"],
            "channels": 0,
        },
        "recording": recording,
        "custom": {"features_crc": stored["crc"]},
        "type": "MonoCut",
    }
