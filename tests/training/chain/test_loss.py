"""The LF-MMI loss and its gradient on each engine: against a sum over every path, and against each other."""

from dataclasses import replace

import numba
import numpy as np
import pytest
import torch

from autolex.acoustic.dnn_config import AugmentConfig, DnnConfig
from autolex.graphs.engines import choose_engine, lanes
from autolex.graphs.mmi import denominator_graph, numerator_graph
from autolex.training.chain.examples import Criterion, Example, Sequences
from tests.support import all_paths, config

SETTINGS = config(DnnConfig, "lfmmi/dnn")


def case(seed, leaves, frames, count, spread=2.0):
    rng = np.random.default_rng(seed)
    texts = [rng.integers(leaves, size=frames) for _ in range(count)]
    starts = [np.cumsum(rng.integers(1, 4, frames)) - 3 for _ in texts]
    numerators = [numerator_graph(text, own, frames, 1) for text, own in zip(texts, starts, strict=True)]
    scores = torch.tensor(spread * rng.normal(size=(frames, count, leaves)), dtype=torch.float32)
    return denominator_graph(texts, leaves), numerators, scores


def log_total(graph, scores):
    """Of all paths, so that torch can differentiate it."""
    paths = all_paths(graph, np.zeros(scores.shape))
    columns = torch.tensor(np.array([graph.labels[arcs[:-1]] - 1 for arcs, _ in paths])).long()
    return (scores[torch.arange(len(scores)), columns].sum(dim=1) + torch.tensor([s for _, s in paths])).logsumexp(0)


@pytest.mark.parametrize("seed", range(4))
def test_loss_and_gradients_equal_brute_force(engine, seed):
    denominator, numerators, scores = case(seed, leaves=3, frames=5, count=3)
    scores, logits, weights = scores.requires_grad_(), torch.randn(5, 3, 3, requires_grad=True), torch.ones(5, 3)
    loss = Criterion(denominator, engine, SETTINGS).loss(scores, logits, numerators, weights)
    said = sum(log_total(graph, scores[:, i]) for i, graph in enumerate(numerators))
    expected = sum(log_total(denominator, scores[:, i]) for i in range(3)) - said
    (posteriors,) = torch.autograd.grad(said, scores, retain_graph=True)
    entropy = -SETTINGS.lfmmi.cross_entropy * (posteriors * logits.log_softmax(dim=2)).sum()
    assert loss.item() == pytest.approx(expected.item(), abs=1e-3)
    found, wanted = (torch.autograd.grad(own, [scores, logits]) for own in (loss, expected + entropy))
    torch.testing.assert_close(found, wanted, atol=1e-3, rtol=0)


def test_a_step_s_weight_scales_its_gradient(engine):
    denominator, numerators, scores = case(0, leaves=4, frames=6, count=2)
    criterion, logits = Criterion(denominator, engine, SETTINGS), torch.zeros(6, 2, 4)
    scores, weights = scores.requires_grad_(), torch.linspace(0, 1, 12).view(6, 2)
    whole, weighted = (
        torch.autograd.grad(criterion.loss(scores, logits, numerators, own), scores)[0]
        for own in (torch.ones(6, 2), weights)
    )
    torch.testing.assert_close(weighted, whole * weights[:, :, None], atol=1e-3, rtol=0)


@pytest.mark.k2
def test_the_engines_agree_on_a_batch_of_real_size():
    denominator, numerators, scores = case(0, leaves=40, frames=64, count=37)
    for graphs in (denominator, numerators):
        native, other = (choose_engine(name).occupancies(graphs, scores, 2) for name in ("native", "k2"))
        torch.testing.assert_close(native, other, atol=2e-3, rtol=1e-4)


def test_the_lanes_equal_the_search_in_logarithms_on_any_number_of_threads():
    denominator, _, scores = case(1, leaves=40, frames=64, count=37, spread=4.0)
    native = choose_engine("native")
    one, three = (native.occupancies(denominator, scores, threads) for threads in (1, 3))
    assert all(map(torch.equal, one, three))
    torch.testing.assert_close(one, native.occupancies([denominator] * 37, scores, 1), atol=2e-3, rtol=1e-4)


def test_wild_scores_still_give_posteriors():
    denominator, _, scores = case(2, leaves=40, frames=64, count=3, spread=300.0)
    totals, posteriors = choose_engine("native").occupancies(denominator, scores, 1)
    assert totals.isfinite().all()
    torch.testing.assert_close(posteriors.sum(dim=2), torch.ones(64, 3), atol=1e-3, rtol=0)


@pytest.mark.parametrize("tempo", [0, 0.3])
def test_a_chunk_s_numerator_and_layers_stay_with_its_frames_at_any_tempo_and_across_the_end(tempo):
    """Features and layers hold their frame's leaf. Scores that believe them must then be a path of the numerator."""
    rng, examples, totals = np.random.default_rng(0), [], []
    for lengths in (2 * rng.integers(3, 9, count) for count in (9, 1, 14)):
        leaves = rng.permutation(14)[: len(lengths)]
        frames = leaves.repeat(lengths).astype(np.float32)[:, None]
        examples.append(Example(frames, np.stack([leaves, np.cumsum(lengths) - lengths]), layers=frames[::2, None]))

    class Checking(Criterion):
        def loss(self, scores, logits, numerators, weights):
            totals.append(self.engine.occupancies(numerators, scores, 1)[0])

    def believe(inputs, layers):
        assert torch.equal(layers[:, :, 0, 0], inputs[:, :, 2])
        return 50.0 * (torch.nn.functional.one_hot(inputs[:, :, 2].long(), 14) - 1), None

    settings = replace(
        SETTINGS, chunk=20, augment=AugmentConfig(tempo, 0, 0, 0), lfmmi=replace(SETTINGS.lfmmi, tolerance=1)
    )
    block = Sequences(Checking(None, choose_engine("native"), settings), examples, torch.device("cpu"))
    block.loss(believe, torch.arange(block.frames + 50))
    assert totals[0].min() > -1


def test_the_lanes_are_scaled_to_the_same_bits_wherever_their_arrays_lie():
    """With fast math, a division's instructions depend on whether its result is allocated just behind the divisor."""
    values = np.random.default_rng(0).random((30, 16), np.float32)
    allocate, found = numba.njit(lambda: np.empty(16, np.float32)), set()
    held = sorted((allocate() for _ in range(4000)), key=lambda array: array.ctypes.data)
    for place in range(0, 4000, 2):
        scaled = values.copy()
        held += [allocate() for _ in range(8)]  # fills the other holes in the heap
        held[place + 1] = None
        lanes._normalise(scaled, held[place])
        found.add(scaled.tobytes())
    assert len(found) == 1
