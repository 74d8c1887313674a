"""From the manifests of ``data/`` to Lhotse cuts with stored features."""

import hashlib
import json
import logging
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from lhotse import CutSet, Features, MonoCut, NumpyFilesWriter, fastcopy
from tqdm import tqdm

from autolex.corpus.manifests import Item, read_items
from autolex.corpus.sets import SETS
from autolex.features.files import write_front_end
from autolex.features.frontend import FRAME_SHIFT, FeatureConfig, FrontEnd, compute, fit_front_end
from autolex.features.pretrained import principal_components
from autolex.files import remove, replacing, write_lines
from autolex.jobs import Jobs

log = logging.getLogger(__name__)
_REDUCTION_UTTERANCES = 150


def extract_corpus(data: Path, config: FeatureConfig, jobs: Jobs) -> None:
    """Write each set's ``cuts.jsonl.gz`` and ``feats/``, then ``frontend.json`` and ``fingerprint``."""
    remove(data / "fingerprint")
    sets = {name: read_items(data / name) for name in SETS}
    features, front_end = compute_features(sets["train"], config, jobs)
    rate = front_end.sampling_rate
    for name, items in sets.items():
        features = features if name == "train" else compute_features(items, front_end, jobs)[0]
        _store(data / name, items, features, rate, transcripts=name != "test")
    write_front_end(front_end, data)
    log.info("%d features a frame, from audio at %d Hz", len(front_end.mean), rate)
    identity = [repr(config), front_end.mean.round(3).tolist(), [(i.id, i.words) for i in sets["train"]]]
    write_lines(data / "fingerprint", [hashlib.sha256(json.dumps(identity).encode()).hexdigest()[:16]])


def compute_features(
    items: Sequence[Item], known: FrontEnd | FeatureConfig, jobs: Jobs
) -> tuple[dict[str, np.ndarray], FrontEnd]:
    """Normalised features by utterance id. Given only settings, the front end is fitted to these items."""
    if isinstance(known, FrontEnd):
        config, rate, reduction = known.config, known.sampling_rate, known.reduction
    else:
        lowest = min(known.max_sampling_rate, *(item.recording.sampling_rate for item in items))
        config, rate = known, lowest - lowest % 100  # a whole number of samples a frame
        reduction = _reduction(items, config, rate, jobs) if config.pretrained else None
    speakers: dict[str, dict[str, np.ndarray]] = defaultdict(dict)
    arrays = jobs.map(lambda item: compute(config, item.samples(rate), rate, reduction), items)
    for item, array in zip(items, tqdm(arrays, total=len(items), disable=None, leave=False), strict=True):
        speakers[item.speaker][item.id] = array
    raw = [list(speaker.values()) for speaker in speakers.values()]
    front_end = known if isinstance(known, FrontEnd) else replace(fit_front_end(config, rate, raw), reduction=reduction)
    ids = (id for speaker in speakers.values() for id in speaker)
    return dict(zip(ids, (x for speaker in raw for x in front_end.normalise(speaker)), strict=True)), front_end


def _reduction(items: Sequence[Item], config: FeatureConfig, rate: int, jobs: Jobs) -> np.ndarray:
    sample = items[:: -(-len(items) // _REDUCTION_UTTERANCES)]
    layers = jobs.map(lambda item: compute(config, item.samples(rate), rate)[::2], sample)
    return principal_components(np.concatenate(list(layers)), config.pretrained_dim)


def _store(folder: Path, items: Sequence[Item], features: dict[str, np.ndarray], rate: int, transcripts: bool) -> None:
    cuts = []
    with replacing(folder / "feats") as storage, NumpyFilesWriter(storage) as writer:
        for index, item in enumerate(items):
            supervision, array = item.supervision, features[item.id]
            stored = Features(
                type="autolex",
                num_frames=array.shape[0],
                num_features=array.shape[1],
                frame_shift=FRAME_SHIFT,
                sampling_rate=rate,
                start=supervision.start,
                duration=supervision.duration,
                channels=0,
                recording_id=item.recording.id,
                storage_type=writer.name,
                storage_path=str((folder / "feats").absolute()),
                storage_key=writer.write(f"{index:06d}", array),
            )
            if not transcripts:
                supervision = fastcopy(supervision, text=None, alignment=None)
            cuts.append(
                MonoCut(
                    id=item.id,
                    start=supervision.start,
                    duration=supervision.duration,
                    channel=0,
                    supervisions=[fastcopy(supervision, start=0.0, channel=0)],
                    features=stored,
                    recording=item.recording.resample(rate),
                )
            )
    with replacing(folder / "cuts.jsonl.gz") as path:
        CutSet.from_cuts(cuts).to_file(path)
