"""Replacing a system's acoustic model by a network trained on its alignments."""

import logging
from dataclasses import replace

from autolex.acoustic.dnn import Dnn
from autolex.acoustic.dnn_training import DnnConfig, Labelled, train_dnn
from autolex.engines import Runtime
from autolex.errors import AutolexError
from autolex.features.dataset import Dataset
from autolex.system import System
from autolex.training.align import Aligner

log = logging.getLogger(__name__)
_MIN_DEV_FRAMES = 500


def train_hybrid(system: System, train: Dataset, dev: Dataset, config: DnnConfig, runtime: Runtime) -> System:
    """If the system has a network already, its training goes on from there."""
    aligner = Aligner(system, runtime)

    def labelled(data: Dataset) -> Labelled:
        alignments = aligner.align(data)
        return [(u.features, alignments[u.id].pdfs) for u in data if u.id in alignments]

    frames, held_out = labelled(train), labelled(dev)
    if len(frames) < 2:
        raise AutolexError("fewer than two training utterances can be aligned, too few for a network")
    if sum(len(pdfs) for _, pdfs in held_out) < _MIN_DEV_FRAMES:
        log.info("little of dev can be aligned, so a tenth of training joins it to decide when to stop")
        frames, held_out = [pair for i, pair in enumerate(frames) if i % 10], [*held_out, *frames[::10]]
    start = system.acoustic if isinstance(system.acoustic, Dnn) else None
    network = train_dnn(frames, held_out, system.hmm.num_pdfs, config, runtime.seed, runtime.jobs.count, start)
    return replace(system, acoustic=network)
