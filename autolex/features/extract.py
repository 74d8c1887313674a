"""From the manifests of ``data/`` to Lhotse cuts with stored features. Memory holds a few minutes of them at a time."""

import hashlib
import json
import logging
import zlib
from collections.abc import Sequence
from contextlib import ExitStack
from itertools import chain
from pathlib import Path

import numpy as np

from autolex.base.files import remove, replacing, write_lines, writing
from autolex.base.watch import note
from autolex.compute.checkpoints import Checkpoints
from autolex.compute.jobs import Jobs
from autolex.corpus.clips import Clip, read_pairs
from autolex.corpus.sets import SETS
from autolex.features.clips import Analysed, analyse, analyse_training, common_rate, speaker_cmvns
from autolex.features.cuts import StoredFeatures, make_cuts
from autolex.features.files import write_front_end
from autolex.features.frontend import FeatureConfig, FrontEnd
from autolex.features.known_voices import learn_voices, write_voices
from autolex.features.voices import VoiceConfig

log = logging.getLogger(__name__)
_FILES_IN_JOB = 50


def extract_corpus(
    data: Path, config: FeatureConfig, voices: VoiceConfig, jobs: Jobs, checkpoints: Checkpoints
) -> list[Clip]:
    """Write each set's ``cuts.jsonl.gz`` and ``feats/``, then the voices, ``frontend.json`` and ``fingerprint``.

    Returns the clips in which no speech is found.
    """
    sets = {name: read_pairs(data / name) for name in SETS}
    clips = {name: [Clip.of(*pair) for pair in pairs] for name, pairs in sets.items()}
    for clip in chain(*clips.values()):
        note("media", clip.audio)
    rate = common_rate(config, [recording["sampling_rate"] for recording, _ in sets["train"]])
    train, front_end = analyse_training(clips["train"], config, rate, jobs, checkpoints, vad=True, voices=voices)
    identity = hashlib.sha256(repr(config).encode())
    silent = []
    with ExitStack() as stack:  # nothing is replaced until all is written
        for name in SETS:
            found = train if name == "train" else analyse(clips[name], front_end, jobs, checkpoints, voices)
            _log_summary(name, found)
            silent += [clip for clip, analysed in zip(clips[name], found, strict=True) if not analysed.speech]
            stored = _store(found, front_end, stack.enter_context(replacing(data / name / "feats")), jobs)
            cuts = make_cuts(sets[name], found, stored, rate, data / name)
            cuts.to_file(stack.enter_context(replacing(data / name / "cuts.jsonl.gz")))
            if name == "train":
                identity.update(json.dumps([(cut.supervisions[0].to_dict(), cut.custom) for cut in cuts]).encode())
        remove(data / "fingerprint")
    speakers = [clip.speaker for clip in clips["train"]]
    write_voices(learn_voices(speakers, [clip.speech_features for clip in train], config.spectral, voices), data)
    write_front_end(front_end, data)
    write_lines(data / "fingerprint", [identity.hexdigest()[:16]])
    log.info("%d features a frame, from audio at %d Hz", len(front_end.mean), rate)
    return silent


def _log_summary(name: str, clips: Sequence[Analysed]) -> None:
    frames = sum(len(clip.features) for clip in clips)
    kept = sum(end - start for clip in clips for start, end in clip.kept)
    speakers = len({clip.speaker for clip in clips})
    log.info("%s: long pauses left out: %.0f%% of the audio; speakers: %d", name, 100 - 100 * kept / frames, speakers)
    if silent := sum(not clip.speech for clip in clips):
        log.warning("%s: utterances in which no speech is found: %d, listed in problems.txt", name, silent)


def _store(clips: Sequence[Analysed], front_end: FrontEnd, folder: Path, jobs: Jobs) -> list[StoredFeatures]:
    """Write the normalised features as Lhotse's ``numpy_files``."""
    folder = folder.absolute()
    cmvn = speaker_cmvns(clips, front_end, jobs)
    keys = [f"{index // 1000:03d}/{index:06d}.npy" for index in range(len(clips))]
    for key in keys[::1000]:
        (folder / key).parent.mkdir(parents=True)

    def write(batch: Sequence[tuple[str, Analysed]]) -> list[StoredFeatures]:
        rows = []
        for key, clip in batch:
            x = np.ascontiguousarray(cmvn[clip.speaker](np.asarray(clip.features)))
            with writing(folder / key), (folder / key).open("wb") as file:
                np.lib.format.write_array_header_1_0(file, np.lib.format.header_data_from_array_1_0(x))
                file.write(x.data)
            rows.append(StoredFeatures(key, len(x), x.shape[1], zlib.crc32(x.data)))
        return rows

    named = list(zip(keys, clips, strict=True))
    batches = (named[first : first + _FILES_IN_JOB] for first in range(0, len(named), _FILES_IN_JOB))
    return list(chain.from_iterable(jobs.map(write, batches)))
