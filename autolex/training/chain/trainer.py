"""From a GMM system to an LF-MMI network, and from that to one that has heard more."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain

import numpy as np
import torch

from autolex.acoustic.blend import unblended, with_network
from autolex.acoustic.chain import SCALE, Chain
from autolex.acoustic.chain_network import ChainNetwork, sized_like
from autolex.acoustic.layer_mix import LayerMix
from autolex.acoustic.mixer import LayerMixer
from autolex.acoustic.network import DnnConfig, TrainingState
from autolex.base.errors import AutolexError
from autolex.features.dataset import Dataset, Shard
from autolex.features.layers import Layers
from autolex.graphs.mmi import denominator_graph
from autolex.graphs.paths import Alignment
from autolex.graphs.runtime import Runtime
from autolex.lang.hmm import Hmm
from autolex.model.system import Model, Weights
from autolex.training.chain.examples import Criterion, Example, Sequences
from autolex.training.chain.topology import leaf_sequence, low_rate_hmm, regrouped, tied_hmm
from autolex.training.em import Trainer
from autolex.training.epochs import Task, continue_network, train_network

_BLOCK_FRAMES = 300_000  # in memory at a time, or a third as many with a speech model's layers
_SAMPLE = 200  # utterances that give those layers' means and variances
_FURTHER_RATE = 0.5  # of the learning rate, for a network that is trained already
_USUAL_WEIGHTS = Weights(0.9 * SCALE, 0.3 * SCALE)


def train_chain(
    gmm: Model,
    alignments: Mapping[str, Alignment],
    unadapted: Dataset,
    layers: Layers | None,
    config: DnnConfig,
    trainer: Trainer,
) -> Model:
    """The model with a network in its GMM's place. ``unadapted`` is the trainer's data without fMLLR."""
    if len(alignments) < 2:
        raise AutolexError("fewer than two training utterances can be aligned, too few for a network")
    source, runtime, tuned = gmm.system, trainer.runtime, config.lfmmi.tuned_layers
    leaves = min(config.lfmmi.max_leaves, trainer.data.num_frames // config.lfmmi.frames_per_leaf)
    hmm = tied_hmm(low_rate_hmm(source.hmm, config.stride), alignments, leaves, trainer)
    examples = aligned_examples(hmm, alignments, trainer.data, unadapted, runtime)
    new_mix = partial(LayerMix, layers, tuned, *_standardising(examples), config.hidden[0]) if layers else None
    new_network = partial(_made, partial(ChainNetwork, trainer.dim, hmm.num_pdfs, config), new_mix)
    task = _task(examples, hmm, new_network, config, runtime)
    network, mix = _exported(task, train_network(task, config, runtime), hmm)
    system = replace(source, hmm=hmm, acoustic=network, weights=_USUAL_WEIGHTS)
    mixer = LayerMixer(layers, tuned, config.stride, config.chunk, mix) if layers else None
    return replace(gmm, system=system, gmm=source.gmm, gmm_hmm=source.hmm, mixer=mixer)


def continue_chain(model: Model, examples: Sequence[Example], config: DnnConfig, runtime: Runtime) -> Model:
    """Train an LF-MMI model's network further, with the sizes that it has."""
    old, mixer, hmm = unblended(model.system.acoustic), model.mixer, model.system.hmm
    assert isinstance(old, Chain)
    config = sized_like(old, config)
    new_mix = partial(LayerMix.restored, mixer.layers, mixer.tuned_layers, mixer.parameters) if mixer else None
    task = _task(examples, hmm, partial(_made, partial(ChainNetwork.restored, old, config), new_mix), config, runtime)
    first, rate = TrainingState.of(task.new_network(), []).parameters, _FURTHER_RATE * config.learning_rate
    network, mix = _exported(
        task, continue_network(task, first, config.lfmmi.further_epochs, rate, config, runtime), hmm
    )
    acoustic = with_network(model.system.acoustic, replace(network, frame_share=old.frame_share))
    return replace(
        model, system=replace(model.system, acoustic=acoustic), mixer=mixer and replace(mixer, parameters=mix)
    )


def aligned_examples(
    hmm: Hmm, alignments: Mapping[str, Alignment], data: Dataset, unadapted: Dataset, runtime: Runtime
) -> list[Example]:
    """Of the utterances that a GMM has aligned, in the leaves of the network's ``hmm``."""
    spool = runtime.jobs.spool()

    def examples(shards: tuple[Shard, Shard]) -> list[Example]:
        pairs = [(u, plain) for u, plain in zip(*(s.utterances for s in shards), strict=True) if u.id in alignments]
        units = spool.keep([leaf_sequence(regrouped(alignments[u.id], hmm), hmm) for u, _ in pairs])
        return [Example(u.source, own, plain.source, u.layers) for (u, plain), own in zip(pairs, units, strict=True)]

    return list(chain.from_iterable(runtime.jobs.map(examples, zip(data.shards, unadapted.shards, strict=True))))


def _made(network: Callable[[LayerMix | None], ChainNetwork], mix: Callable[[], LayerMix] | None) -> ChainNetwork:
    return network(mix() if mix else None)


def _task(
    examples: Sequence[Example], hmm: Hmm, new_network: Callable[[], ChainNetwork], config: DnnConfig, runtime: Runtime
) -> Task[Example]:
    sequences = (np.asarray(example.units)[0] for example in examples)
    criterion = Criterion(denominator_graph(sequences, hmm.num_pdfs), runtime.engine, config)
    frames = np.array([len(example.features) for example in examples])
    block = _BLOCK_FRAMES // (1 if examples[0].layers is None else 3)
    return Task("LF-MMI loss", examples, frames, block, new_network, partial(Sequences, criterion))


def _exported(task: Task[Example], parameters: list[np.ndarray], hmm: Hmm) -> tuple[Chain, dict[str, np.ndarray]]:
    frames = np.zeros(hmm.num_pdfs)
    for example in task.utterances:
        leaves, starts = np.asarray(example.units)
        frames += np.bincount(leaves, np.diff(starts, append=len(example.features)), hmm.num_pdfs)
    frames[frames == 0] = frames.max()  # a leaf with no frames must not win through a tiny prior
    network = task.new_network()
    assert isinstance(network, ChainNetwork)
    TrainingState(parameters, []).restore(network, torch.device("cpu"))
    return network.exported(np.log(frames / frames.sum()).astype(np.float32))


def _standardising(examples: Sequence[Example]) -> tuple[np.ndarray, np.ndarray]:
    """(layers, width) each: the mean, and the inverse of the standard deviation."""
    sample = examples[:: -(-len(examples) // _SAMPLE)]
    steps = np.concatenate([np.asarray(example.layers)[::5].astype(np.float32) for example in sample])
    return steps.mean(axis=0), 1 / (steps.std(axis=0) + 1e-5)
