from dataclasses import replace

import numpy as np
import pytest
import torch

from autolex.acoustic.blend import Blend
from autolex.acoustic.dnn_config import AugmentConfig, DnnConfig
from autolex.alignment.aligner import Aligner
from autolex.compute.checkpoints import Checkpoints
from autolex.decoding.decoder import Decoder
from autolex.decoding.frame_posteriors import FramePosteriors
from autolex.graphs.compiler import GraphCompiler
from autolex.graphs.engines.native import NativeEngine
from autolex.graphs.runtime import Runtime
from autolex.model.aligner import GmmAligner
from autolex.model.files import read_model, write_model
from autolex.model.model import Model
from autolex.training.chain.examples import Example
from autolex.training.chain.trainer import train_chain
from autolex.training.chain.untranscribed import balanced
from autolex.training.em import Trainer
from tests.support import ROOT, config


def train(system, trainer, runtime, **changes):
    alignments = Aligner(system, Runtime()).align(trainer.data)
    settings, trainer = config(DnnConfig, "lfmmi/dnn", **changes), Trainer(trainer.data, trainer.config, runtime)
    recogniser = train_chain(system.hmm, alignments, trainer.data, None, settings, trainer)
    return Model(None, GmmAligner(system), recogniser, None, None)


def weights_of(model):
    return np.concatenate([array.ravel() for array in model.system.acoustic.network.parameters.values()])


@pytest.fixture(scope="module")
def model(monophones, trainer):
    return train(monophones, trainer, Runtime())


def test_on_either_engine_it_learns_to_recognise_and_times_the_words(monophones, trainer, evaluator, engine):
    system = train(monophones, trainer, Runtime(engine), epochs=10).system
    decoder = Decoder.of(system, evaluator.lm, evaluator.config, Runtime(engine))
    found, misses = dict(decoder.hypotheses(evaluator.dev)), []
    for utterance in evaluator.dev:
        spans, truth = found[utterance.id].timed_words(utterance.num_frames), utterance.times["true word"]
        if [span.label for span in spans] == list(utterance.words):
            misses.append(np.abs([np.subtract(a[1:], b[1:]) for a, b in zip(spans, truth, strict=True)]).mean())
    assert len(misses) >= 13 and np.mean(misses) < 4


def test_a_blend_scores_a_leaf_by_the_mixture_of_its_pdfs(model, trainer):
    network, gmm, x = model.system.acoustic, model.aligner.system.gmm, next(iter(trainer.data)).features[:31]
    shares = np.random.default_rng(0).dirichlet(np.ones(gmm.num_pdfs), network.num_pdfs).T.astype(np.float32)
    frames = np.logaddexp.reduce(gmm.scores(x[np.minimum(np.arange(33), 30)])[:, :, None] + np.log(shares), 1)
    expected = 0.75 * network.scores(x) + 0.25 * frames.reshape(11, 3, -1).sum(axis=1)
    assert np.ptp(Blend(network, gmm, 0.25, shares).scores(x) - expected, axis=1).max() < 0.01


def test_a_blended_model_with_grouped_units_is_read_as_it_was_written(model, evaluator, tmp_path):
    stored, own = read_model(ROOT / "tests" / "stored" / "format3"), model.recogniser
    shares = np.eye(model.aligner.system.hmm.num_pdfs, own.hmm.num_pdfs, dtype=np.float32)
    hmm = replace(own.hmm, lengths=np.linspace(0.2, 1, len(own.hmm.units)))
    own = replace(own, acoustic=replace(own.acoustic, frame_share=0.3), hmm=hmm, gmm_share=0.25, pooling=shares)
    write_model(replace(stored, aligner=model.aligner, recogniser=own), tmp_path)
    read, x = read_model(tmp_path), next(iter(evaluator.dev)).features
    assert np.array_equal(read.system.acoustic.scores(x), own.system(model.aligner).acoustic.scores(x))
    assert (read.system.hmm.stride, read.aligner.system.hmm.stride) == (3, 1)
    assert np.array_equal(read.system.hmm.lengths, hmm.lengths)


def test_a_stopped_training_goes_on_to_the_same_network(monophones, trainer, tmp_path, monkeypatch):
    """In single precision, where a difference of rounding stays near 1e-6. Losing the optimiser's state gives 0.1."""
    monkeypatch.setattr(torch.cpu, "_is_avx512_bf16_supported", bool, raising=False)
    whole = weights_of(train(monophones, trainer, Runtime()))
    written = []

    def stop_once():
        written.append(None)
        if len(written) == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        train(monophones, trainer, Runtime(checkpoints=Checkpoints(tmp_path, stop_once)))
    resumed = train(monophones, trainer, Runtime(checkpoints=Checkpoints(tmp_path, stop_once)))
    assert len(written) == config(DnnConfig, "lfmmi/dnn").epochs + 1
    assert np.linalg.norm(weights_of(resumed) - whole) < 0.01 * np.linalg.norm(whole)


def test_two_processes_train_the_network_that_one_does(monophones, trainer, monkeypatch):
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "")  # two cannot share a GPU
    plain = {"dropout": 0, "augment": AugmentConfig(0, 0, 0, 0), "optimiser": "momentum", "epochs": 1, "batch_size": 64}
    start, one, two = (
        weights_of(train(monophones, trainer, Runtime(), **plain, learning_rate=rate, processes=processes))
        for rate, processes in [(0, 1), (0.05, 1), (0.05, 2)]
    )
    assert np.linalg.norm(one - two) < 0.05 * np.linalg.norm(one - start)


def compiler_of(model, evaluator):
    return GraphCompiler(model.system.hmm, model.system.graph_lexicon(evaluator.lm.words))


def test_given_words_make_the_path_and_the_lattice_says_how_sure_it_is(model, evaluator, engine):
    decoder = Decoder.of(model.system, evaluator.lm, evaluator.config, Runtime(engine))
    recognise, x = FramePosteriors(decoder, compiler_of(model, evaluator)), next(iter(evaluator.dev)).features
    free = recognise(x)
    same = recognise(x, free.symbols)
    assert np.array_equal(same.alignment.pdfs, free.alignment.pdfs) and np.allclose(same.posteriors, free.posteriors)
    other = [next(word for word in decoder.words if word != free.symbols[0]), *free.symbols[1:]]
    forced = recognise(x, other)
    assert forced.symbols == other and forced.posteriors.min() < 0.1 < forced.posteriors[-10:].min()
    assert recognise(x, []).symbols == []


def test_frame_posteriors_are_those_of_the_whole_graph(model, evaluator, engine):
    wide = replace(evaluator.config, beam=1e4, lattice_beam=14, first_pass_active=10**6)
    decoder, hmm = Decoder.of(model.system, evaluator.lm, wide, Runtime(engine)), model.system.hmm
    x = np.random.default_rng(0).normal(size=(45, model.aligner.dim)).astype(np.float32)
    path = FramePosteriors(decoder, compiler_of(model, evaluator))(x)
    best, found = path.alignment, path.posteriors
    graph, scale = decoder.weighted_graph, np.float32(decoder.weights.lm_weight)
    [whole] = engine.posteriors([replace(graph, scores=graph.scores / scale)], [decoder.score(x) / scale], np.inf)
    units = np.zeros((15, len(hmm.units)))
    np.add.at(units, (whole.frames, hmm.pdf_unit[graph.labels[whole.arcs] - 1]), whole.weights)
    assert found.min() < 0.9
    np.testing.assert_allclose(found, units[np.arange(15), hmm.pdf_unit[best.pdfs]], atol=0.01)


def test_a_lattice_node_that_nothing_leads_to_is_no_start(model, evaluator):
    class Rounding(NativeEngine):
        def lattices(self, *arguments):
            [whole] = super().lattices(*arguments)
            orphan = [whole.links.max() + 1, *whole.links[len(whole.links) // 2, 1:]]
            return [replace(whole, links=np.vstack([whole.links, orphan]))]

    decoders = (
        Decoder.of(model.system, evaluator.lm, evaluator.config, Runtime(e)) for e in (NativeEngine(), Rounding())
    )
    whole, ragged = (
        FramePosteriors(d, compiler_of(model, evaluator))(next(iter(evaluator.dev)).features) for d in decoders
    )
    assert np.array_equal(whole.alignment.pdfs, ragged.alignment.pdfs)
    assert np.allclose(whole.posteriors, ragged.posteriors)
    assert whole.symbols == list(next(iter(evaluator.dev)).words)


@pytest.mark.parametrize(("extra", "repeats"), [(1, 1), (2, 1), (20, 10)])
def test_transcribed_speech_is_repeated_beside_much_more_of_the_other(extra, repeats):
    own, other = (Example(np.zeros((100, 1)), None) for _ in range(2))
    assert balanced([own], [other] * extra) == [own] * repeats + [other] * extra
