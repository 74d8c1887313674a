"""Features from files that have no manifests: audio, or arrays of any measurements."""

from pathlib import Path

import numpy as np

from autolex.base.errors import AutolexError
from autolex.compute.checkpoints import Checkpoints
from autolex.compute.jobs import Jobs
from autolex.corpus.audio import audio_info
from autolex.corpus.clips import Clip
from autolex.corpus.sets import AUDIO_SUFFIXES
from autolex.features.clips import analyse, analyse_training, common_rate, speaker_cmvns
from autolex.features.dataset import Dataset, Utterance
from autolex.features.frontend import FeatureConfig, FrontEnd


def find_inputs(folder: Path) -> dict[str, Path]:
    """By id: the path below the folder, with blanks as underscores and without the extension."""
    paths: dict[str, Path] = {}
    for path in sorted(folder.rglob("*")):
        below = path.relative_to(folder)
        if path.suffix.lower() in (*AUDIO_SUFFIXES, ".npy") and not any(p.startswith(".") for p in below.parts):
            id = "_".join(str(below.with_suffix("")).split())
            if paths.setdefault(id, path) != path:
                raise AutolexError(f"{path} and {paths[id]} would both have the id {id}")
    kinds = {path.suffix == ".npy" for path in paths.values()}
    if len(kinds) != 1:
        raise AutolexError(f"{folder}: expected audio files or .npy arrays, but found {'both' if kinds else 'none'}")
    return paths


def audio_features(paths: dict[str, Path], known: FrontEnd | FeatureConfig, jobs: Jobs) -> tuple[Dataset, FrontEnd]:
    """Files in one folder count as one speaker. Given only settings, the front end is fitted to these files."""
    infos = {id: audio_info(path) for id, path in paths.items()}
    clips = [Clip(id, str(path.parent), path, 0, infos[id].duration) for id, path in paths.items()]
    if isinstance(known, FrontEnd):
        found = analyse(clips, known, jobs, Checkpoints())
        front_end = known
    else:
        rate = common_rate(known, [info.sampling_rate for info in infos.values()])
        found, front_end = analyse_training(clips, known, rate, jobs, Checkpoints(), vad=False)
    cmvns = speaker_cmvns(found, front_end, jobs)
    data = Dataset(Utterance(id, own.speaker, (), own.features) for id, own in zip(paths, found, strict=True))
    return data.mapped(lambda utterance, x: cmvns[utterance.speaker](x), jobs), front_end


def array_features(paths: dict[str, Path], scaling: dict[str, np.ndarray]) -> tuple[Dataset, dict[str, np.ndarray]]:
    """Columns are standardised by ``scaling``'s offset and scale; if it is empty, by these arrays' own."""
    arrays = {id: _read_array(path) for id, path in paths.items()}
    width = len(scaling["offset"]) if scaling else next(iter(arrays.values())).shape[1]
    for id, x in arrays.items():
        if x.shape[1] != width:
            raise AutolexError(f"{paths[id]}: has {x.shape[1]} columns where {width} are expected")
    if not scaling:
        rows = np.concatenate(list(arrays.values()))
        scaling = {
            "offset": rows.mean(axis=0),
            "scale": np.where(np.ptp(rows, axis=0) > 0, rows.std(axis=0), 1),
        }
    return Dataset(
        Utterance(id, "", (), (x - scaling["offset"]) / scaling["scale"]) for id, x in arrays.items()
    ), scaling


def _read_array(path: Path) -> np.ndarray:
    try:
        x = np.load(path, allow_pickle=False).astype(float)
    except (ValueError, EOFError, TypeError) as error:
        raise AutolexError(f"{path}: not an array of numbers: {error}") from error
    if x.ndim != 2 or not x.size:
        raise AutolexError(f"{path}: expected the shape (frames, features), but found {x.shape}")
    if not np.isfinite(x).all():
        raise AutolexError(f"{path}: holds values that are not finite")
    return x
