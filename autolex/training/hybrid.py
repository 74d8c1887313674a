"""Replacing a system's acoustic model by a network trained on its alignments."""

from dataclasses import replace

from autolex.acoustic.blend import Blend
from autolex.acoustic.dnn import Dnn
from autolex.acoustic.dnn_config import DnnConfig
from autolex.acoustic.gmm import Gmm
from autolex.alignment.aligner import Aligner
from autolex.base.errors import AutolexError
from autolex.compute.spool import Array
from autolex.features.dataset import Dataset
from autolex.graphs.runtime import Runtime
from autolex.model.system import System, Weights
from autolex.training.dnn import continue_dnn, train_dnn
from autolex.training.em import doublings
from autolex.training.selection import Candidate, DevEvaluator, best_of

_SCALE = 1.7  # a GMM's log-likelihoods spread about this much wider than a network's
_PATIENCE = 2  # doublings in a row without a gain. One can fail by chance, with points still to come


def train_hybrid(system: System, data: Dataset, config: DnnConfig, runtime: Runtime) -> System:
    """If the system has a network already, its training goes on from there."""
    alignments = Aligner(system, runtime).align(data)
    spool = runtime.jobs.spool()
    frames = list[tuple[Array, Array]]()
    for shard in data.shards:
        aligned = [utterance for utterance in shard.utterances if utterance.id in alignments]
        frames += zip((u.source for u in aligned), spool.keep([alignments[u.id].pdfs for u in aligned]), strict=True)
    if len(frames) < 2:
        raise AutolexError("fewer than two training utterances can be aligned, too few for a network")
    if isinstance(system.acoustic, Dnn):
        return replace(system, acoustic=continue_dnn(system.acoustic, frames, config, runtime))
    weights = Weights(system.weights.lm_weight / _SCALE, system.weights.word_penalty / _SCALE)
    return replace(system, acoustic=train_dnn(frames, system.hmm.num_pdfs, config, runtime), weights=weights)


def best_hybrid(system: System, data: Dataset, config: DnnConfig, evaluator: DevEvaluator) -> Candidate:
    """New networks for a GMM system, each trained twice as long as the last, until dev stops improving.

    One network cannot simply be stopped early, as it is only good once its learning rate has fallen.
    """

    def candidate(factor: int) -> Candidate:
        longer = replace(config, epochs=factor * config.epochs, min_steps=factor * config.min_steps)
        settings = {"epochs": longer.epochs} if config.doublings else {}
        return evaluator.evaluate(train_hybrid(system, data, longer, evaluator.runtime), **settings)

    return best_of(map(candidate, doublings(2**config.doublings)), _PATIENCE)


def interpolate_with_gmm(alone: Candidate, gmm: Gmm, config: DnnConfig, evaluator: DevEvaluator) -> Candidate:
    """The network with the GMM's scores mixed in, if dev prefers that."""
    network = alone.system.acoustic
    if not config.gmm_share or not isinstance(network, Dnn):
        return alone
    system = replace(alone.system, acoustic=Blend(network, gmm, config.gmm_share))
    return best_of([alone, evaluator.evaluate(system, gmm_share=config.gmm_share)])
