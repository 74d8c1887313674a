"""Replacing a system's acoustic model by a network trained on its alignments."""

from dataclasses import replace

from autolex.acoustic.dnn import Dnn
from autolex.acoustic.dnn_training import DnnConfig, train_dnn
from autolex.engines import Runtime
from autolex.errors import AutolexError
from autolex.features.dataset import Dataset
from autolex.system import System
from autolex.training.align import Aligner


def train_hybrid(system: System, data: Dataset, config: DnnConfig, runtime: Runtime) -> System:
    """If the system has a network already, its training goes on from there."""
    alignments = Aligner(system, runtime).align(data)
    frames = [(u.features, alignments[u.id].pdfs) for u in data if u.id in alignments]
    if len(frames) < 2:
        raise AutolexError("fewer than two training utterances can be aligned, too few for a network")
    start = system.acoustic if isinstance(system.acoustic, Dnn) else None
    network = train_dnn(frames, system.hmm.num_pdfs, config, runtime.seed, runtime.jobs.count, start)
    return replace(system, acoustic=network)
