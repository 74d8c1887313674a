"""From a GMM system to an LF-MMI network, and from that to one that has heard more."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain

import numpy as np

from autolex.acoustic.chain import SCALE, Chain, ChainArchitecture
from autolex.acoustic.chain_network import MIX, ChainNetwork
from autolex.acoustic.dnn_config import DnnConfig
from autolex.acoustic.layer_mix import LayerMix
from autolex.acoustic.mixer import LayerMixer
from autolex.alignment.aligner import Aligner
from autolex.base.errors import AutolexError
from autolex.compute.network import Network
from autolex.features.dataset import Dataset, Shard
from autolex.features.layers import Layers
from autolex.graphs.mmi import denominator_graph
from autolex.graphs.paths import Alignment
from autolex.graphs.runtime import Runtime
from autolex.lang.hmm import Hmm
from autolex.lang.low_rate import low_rate_hmm
from autolex.model.model import Model
from autolex.model.recognisers.lfmmi import LfmmiRecogniser
from autolex.model.system import Weights
from autolex.training.chain.examples import Criterion, Example, Sequences
from autolex.training.chain.topology import leaf_sequence, regrouped, tied_hmm
from autolex.training.em import Trainer
from autolex.training.epochs import Task, continue_network, train_network

_BLOCK_FRAMES = 300_000  # in memory at a time, or a third as many with a speech model's layers
_SAMPLE = 200  # utterances that give those layers' means and variances
_FURTHER_RATE = 0.5  # of the learning rate, for a network that is trained already
_USUAL_WEIGHTS = Weights(0.9 * SCALE, 0.3 * SCALE)


def train_chain(
    gmm_hmm: Hmm,
    alignments: Mapping[str, Alignment],
    unadapted: Dataset,
    layers: Layers | None,
    config: DnnConfig,
    trainer: Trainer,
) -> LfmmiRecogniser:
    """From a GMM system's HMMs and alignments. ``unadapted`` is the trainer's data without fMLLR."""
    if len(alignments) < 2:
        raise AutolexError("fewer than two training utterances can be aligned, too few for a network")
    leaves = min(config.lfmmi.max_leaves, trainer.data.num_frames // config.lfmmi.frames_per_leaf)
    hmm = tied_hmm(low_rate_hmm(gmm_hmm, config.stride), alignments, leaves, trainer)
    examples = aligned_examples(hmm, alignments, trainer.data, unadapted, trainer.runtime)
    architecture = chain_architecture(trainer.dim, hmm.num_pdfs, config, reads_mixture=layers is not None)
    tuned_layers = config.lfmmi.tuned_layers
    new_mix = partial(LayerMix, layers, tuned_layers, *_standardising(examples), config.hidden[0]) if layers else None
    task = _task(examples, architecture, new_mix, config, trainer.runtime)
    own, of_mix = _apart(train_network(task, config, trainer.runtime))
    acoustic = Chain(Network.exported(architecture, own), _log_priors(examples, hmm.num_pdfs))
    mixer = LayerMixer(layers, tuned_layers, config.stride, config.chunk, of_mix) if layers else None
    return LfmmiRecogniser(acoustic, _USUAL_WEIGHTS, hmm=hmm, mixer=mixer)


def chain_architecture(dim: int, num_pdfs: int, config: DnnConfig, reads_mixture: bool) -> ChainArchitecture:
    return ChainArchitecture(
        dim=dim,
        splice=config.context,
        stride=config.stride,
        hidden=config.hidden,
        delayed_layers=config.delayed_layers,
        bottleneck=config.lfmmi.bottleneck,
        recurrent_layers=config.lfmmi.recurrent_layers,
        num_pdfs=num_pdfs,
        reads_mixture=reads_mixture,
    )


def continue_chain(
    start: LfmmiRecogniser, examples: Sequence[Example], config: DnnConfig, runtime: Runtime
) -> LfmmiRecogniser:
    """Train the network further, with the architecture that it has."""
    network = start.acoustic.network
    mixer = start.mixer
    config = replace(config, context=network.architecture.splice, stride=network.architecture.stride)
    new_mix = partial(LayerMix.restored, mixer.layers, mixer.tuned_layers, mixer.parameters) if mixer else None
    task = _task(examples, network.architecture, new_mix, config, runtime)
    first = network.parameters | {MIX + name: array for name, array in (mixer.parameters if mixer else {}).items()}
    rate = _FURTHER_RATE * config.learning_rate
    own, of_mix = _apart(continue_network(task, first, config.lfmmi.further_epochs, rate, config, runtime))
    log_priors = _log_priors(examples, start.hmm.num_pdfs)
    acoustic = replace(start.acoustic, network=replace(network, parameters=own), log_priors=log_priors)
    return replace(start, acoustic=acoustic, mixer=mixer and replace(mixer, parameters=of_mix))


def transcribed_examples(model: Model, adapted: Dataset, plain: Dataset, runtime: Runtime) -> list[Example]:
    """For an LF-MMI model, from its aligner's alignments."""
    alignments = Aligner(model.aligner.system, runtime).align(adapted)
    unadapted = model.aligner.adapted(plain, {}, runtime.jobs)
    return aligned_examples(model.system.hmm, alignments, adapted if model.adapts else unadapted, unadapted, runtime)


def aligned_examples(
    hmm: Hmm, alignments: Mapping[str, Alignment], data: Dataset, unadapted: Dataset, runtime: Runtime
) -> list[Example]:
    """Of the utterances that a GMM has aligned, in the leaves of the network's ``hmm``."""
    spool = runtime.jobs.spool()

    def examples(shards: tuple[Shard, Shard]) -> list[Example]:
        pairs = [(u, plain) for u, plain in zip(*(s.utterances for s in shards), strict=True) if u.id in alignments]
        units = spool.keep([leaf_sequence(regrouped(alignments[u.id], hmm), hmm) for u, _ in pairs])
        return [
            Example(u.source, own, plain.source, u.layers, other_layers=u.other_layers)
            for (u, plain), own in zip(pairs, units, strict=True)
        ]

    return list(chain.from_iterable(runtime.jobs.map(examples, zip(data.shards, unadapted.shards, strict=True))))


def _new_network(architecture: ChainArchitecture, new_mix: Callable[[], LayerMix] | None) -> ChainNetwork:
    return ChainNetwork(architecture, new_mix() if new_mix else None)


def _task(
    examples: Sequence[Example],
    architecture: ChainArchitecture,
    new_mix: Callable[[], LayerMix] | None,
    config: DnnConfig,
    runtime: Runtime,
) -> Task[Example]:
    sequences = (np.asarray(example.units)[0] for example in examples)
    criterion = Criterion(denominator_graph(sequences, architecture.num_pdfs), runtime.engine, config)
    frames = np.array([len(example.features) for example in examples])
    block = _BLOCK_FRAMES // (3 if architecture.reads_mixture else 1)
    new_network = partial(_new_network, architecture, new_mix)
    return Task("LF-MMI loss", examples, frames, block, new_network, partial(Sequences, criterion))


def _apart(parameters: Mapping[str, np.ndarray]) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
    """The network's own, and those of its mixture of layers."""
    own = {name: array for name, array in parameters.items() if not name.startswith(MIX)}
    return own, {name.removeprefix(MIX): array for name, array in parameters.items() if name not in own}


def _log_priors(examples: Sequence[Example], num_pdfs: int) -> np.ndarray:
    frames = np.zeros(num_pdfs)
    for example in examples:
        leaves, starts = np.asarray(example.units)
        frames += np.bincount(leaves, np.diff(starts, append=len(example.features)), num_pdfs)
    frames[frames == 0] = frames.max()  # a leaf with no frames must not win through a tiny prior
    return np.log(frames / frames.sum()).astype(np.float32)


def _standardising(examples: Sequence[Example]) -> tuple[np.ndarray, np.ndarray]:
    """(layers, width) each: the mean, and the inverse of the standard deviation."""
    sample = examples[:: -(-len(examples) // _SAMPLE)]
    steps = np.concatenate([np.asarray(example.layers)[::5].astype(np.float32) for example in sample])
    return steps.mean(axis=0), 1 / (steps.std(axis=0) + 1e-5)
