"""Lattices against an enumeration of all paths, and of all sentences."""

from itertools import islice, product

import numpy as np
import pytest

from autolex.decoding.hypothesis import Hypothesis
from autolex.graphs.compiler import GraphCompiler
from autolex.graphs.fsa import NO_WORD
from autolex.graphs.lattices.lattice import ACOUSTIC
from autolex.graphs.lattices.rescoring import NgramRescorer
from autolex.graphs.lattices.word_pairs import LatticeBuilder
from autolex.lang.entropy_pruning import prune
from autolex.lang.interpolation import text_log_probs
from autolex.lang.kneser_ney import kneser_ney
from autolex.lang.lexicon import Lexicon
from autolex.lang.ngram import word_loop
from autolex.model.system import Weights
from tests.graphs.tiny import LEXICON, random_hmm, totals
from tests.support import all_paths, random_fsa

WORDS = list(LEXICON.entries)
WEIGHTS = Weights(1.5, 0.7).scales


def paths_of(lattice, graph):
    leaving = {}
    for source, target, arc in lattice.links.tolist():
        leaving.setdefault(source, []).append((target, arc))

    def walk(node):
        return [(arc, *rest) for target, arc in leaving[node] for rest in walk(target)] if node in leaving else [()]

    (start,) = set(leaving) - set(lattice.links[:, 1].tolist())
    return {path for path in walk(start) if graph.labels[path[-1]] < 0}


@pytest.mark.parametrize("beam", [2.5, 1000.0])
def test_a_state_lattice_has_every_path_within_its_beam_and_no_other_arc(engine, beam):
    for seed in range(30):
        rng = np.random.default_rng(seed)
        graph, scores = random_fsa(rng), 2 * rng.normal(size=(4, 3)).astype(np.float32)
        every = {tuple(arcs): score for arcs, score in all_paths(graph, scores)}
        [lattice] = engine.lattices(graph, [scores], 1000.0, 1000, beam)
        assert (lattice is None) == (not every)
        if every:
            near = {arcs for arcs, score in every.items() if score >= max(every.values()) - beam}
            assert near <= paths_of(lattice, graph) <= every.keys()
            assert set(lattice.links[:, 2].tolist()) == {arc for arcs in near for arc in arcs}


def decoded(engine, rng, context, lm, beam):
    hmm = random_hmm(rng, context)
    graph, scores = GraphCompiler(hmm, LEXICON).hclg(lm), 2 * rng.normal(size=(5, hmm.num_pdfs)).astype(np.float32)
    [states] = engine.lattices(graph.reweighted(1.5, 0.7), [scores], 1000.0, 10000, beam)
    return hmm, graph, scores, LatticeBuilder(graph, WORDS)(states, WEIGHTS, beam)


def all_sentences(hmm, scores, lm, lm_weight, penalty):
    return {
        words: max(found) + lm_weight * text_log_probs(lm, [words]).sum() - penalty * len(words)
        for length in range(6)
        for words in product(WORDS, repeat=length)
        if (found := totals(hmm, words, scores, lm_weight))
    }


@pytest.mark.parametrize("context", [None, "across"])
def test_the_best_path_is_the_decoder_s_also_at_other_weights(engine, context):
    _, graph, scores, lattice = decoded(engine, np.random.default_rng(0), context, word_loop(WORDS), 30.0)
    for weights in [(1.5, 0.7), (1.0, -2.0), (2.5, 3.0)]:
        [expected] = engine.decode(graph.reweighted(*weights), [scores], 1000.0, 10000)
        scales = Weights(*weights).scales
        words, total = next(lattice.sentences(scales))
        assert total == pytest.approx(expected.score, abs=1e-3)
        found = Hypothesis.best_in(lattice, scales).timed_words(5)
        assert found == Hypothesis.of_path(graph, expected, WORDS, 1).timed_words(5)
        assert lattice.best_words(list(scales), np.array([list(scales.values())] * 40)) == [words] * 40


PIECES = Lexicon.from_counts(
    {**LEXICON.entries, "a⁀": {("b",): 1}, "ab⁀": {("a", "b"): 1}, "⁀b⁀": {("b",): 1}, "⁀c": {("c",): 1, ("b", "a"): 1}}
)


@pytest.mark.parametrize("context", [None, "within", "across"])
@pytest.mark.parametrize("lexicon", [LEXICON, PIECES], ids=["words", "pieces"])
def test_words_have_the_times_and_acoustic_scores_of_the_best_path_through_the_graph(engine, context, lexicon):
    """Long utterances with pauses, and units of one state, whose word is put out before it begins."""
    symbols, seen = list(lexicon.entries), set()
    for seed in range(12):
        rng = np.random.default_rng(seed)
        hmm = random_hmm(rng, context)
        graph = GraphCompiler(hmm, lexicon).hclg(word_loop(symbols))
        scores = 3 * rng.normal(size=(40, hmm.num_pdfs)).astype(np.float32)
        scores[15:21, :3] += 8
        [states] = engine.lattices(graph.reweighted(1.5, 0.7), [scores], 1000.0, 10000, 4.0)
        [path] = engine.decode(graph.reweighted(1.5, 0.7), [scores], 1000.0, 10000)
        lattice = LatticeBuilder(graph, symbols, 3)(states, WEIGHTS, 4.0)
        expected, found = Hypothesis.of_path(graph, path, symbols, 3), Hypothesis.best_in(lattice, WEIGHTS)
        assert next(lattice.sentences(WEIGHTS))[1] == pytest.approx(path.score, abs=1e-3)
        assert (found.starts.tolist(), found.ends.tolist()) == (expected.starts.tolist(), expected.ends.tolist())
        arcs, frames = lattice.best_path(WEIGHTS), scores[np.arange(40), expected.pdfs]
        sums = [frames[start:end].sum() for start, end in lattice.spans[arcs] // 3]
        assert lattice.scores[ACOUSTIC][arcs] == pytest.approx(sums, abs=1e-3)
        assert (lattice.arcs[:, 0] < lattice.arcs[:, 1]).all() and lattice.frames[[0, -1]].tolist() == [0, 120]
        assert (lattice.word_ids == NO_WORD).any()
        seen.update(found.symbols)
    assert len(seen) >= len(symbols) - 2


def lattice_paths(lattice, node=0):
    leaving = np.flatnonzero(lattice.arcs[:, 0] == node)
    return [[arc, *rest] for arc in leaving for rest in lattice_paths(lattice, lattice.arcs[arc, 1])] or [[]]


def test_posteriors_and_sentences_are_those_of_all_the_paths(engine):
    rng = np.random.default_rng(1)
    hmm = random_hmm(rng, "across")
    graph, scores = GraphCompiler(hmm, LEXICON).hclg(word_loop(WORDS)), rng.normal(size=(8, hmm.num_pdfs))
    [states] = engine.lattices(graph.reweighted(1.5, 0.7), [scores.astype(np.float32)], 1000.0, 10000, 8.0)
    lattice = LatticeBuilder(graph, WORDS)(states, WEIGHTS, 8.0)
    totals, expected, best = lattice.totals(WEIGHTS), np.zeros(len(lattice.arcs)), {}
    for path in lattice_paths(lattice):
        expected[path] += np.exp(totals[path].sum())
        words = tuple(id for id in lattice.word_ids[path].tolist() if id != NO_WORD)
        best[words] = max(best.get(words, -np.inf), totals[path].sum())
    assert lattice.posteriors(WEIGHTS) == pytest.approx(expected / expected[lattice.arcs[:, 0] == 0].sum())
    found = list(lattice.sentences(WEIGHTS))
    assert len(found) == len(best) > 15 and dict(found) == pytest.approx(best)
    assert [total for _, total in found] == pytest.approx(sorted(best.values(), reverse=True))


@pytest.mark.parametrize("context", [None, "within", "across"])
@pytest.mark.parametrize("order", [2, 4])
def test_after_rescoring_the_n_best_are_those_under_the_whole_model(engine, context, order):
    rng = np.random.default_rng(order)
    whole = kneser_ney([WORDS, *(rng.choice(WORDS, rng.integers(1, 5)).tolist() for _ in range(30))], order)
    pruned = prune(whole, 1)
    assert pruned.num_ngrams < whole.num_ngrams
    hmm, _, scores, lattice = decoded(engine, rng, context, pruned, 20.0)
    sentences = all_sentences(hmm, scores, whole, 1.5, 0.7)
    found = list(islice(NgramRescorer(whole, WORDS)(lattice).sentences(WEIGHTS), 5))
    assert [score for _, score in found] == pytest.approx(sorted(sentences.values())[::-1][:5], abs=1e-3)
    for ids, score in found:
        assert sentences[tuple(WORDS[id] for id in ids)] == pytest.approx(score, abs=1e-3)
    assert len({tuple(ids) for ids, _ in found}) == 5
