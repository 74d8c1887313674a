"""Lattices against an enumeration of all paths, and of all sentences."""

from itertools import islice, product

import numpy as np
import pytest

from autolex.graphs.compiler import GraphCompiler
from autolex.graphs.lattices.lattice import part_weights
from autolex.graphs.lattices.rescoring import Rescorer
from autolex.graphs.lattices.word_pairs import word_lattice
from autolex.lang.entropy_pruning import prune
from autolex.lang.interpolation import text_log_probs
from autolex.lang.kneser_ney import kneser_ney
from autolex.lang.ngram import word_loop
from tests.graphs.tiny import LEXICON, random_hmm, totals
from tests.support import all_paths, random_fsa

WORDS = list(LEXICON.entries)
WEIGHTS = part_weights(1.5, 0.7)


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
    return hmm, graph, scores, word_lattice(states, graph, WEIGHTS, beam)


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
        path = lattice.best_path(part_weights(*weights))
        assert path.score == pytest.approx(expected.score, abs=1e-3)
        assert path.arcs.tolist() == expected.arcs.tolist()


@pytest.mark.parametrize("context", [None, "within", "across"])
@pytest.mark.parametrize("order", [2, 4])
def test_after_rescoring_the_n_best_are_those_under_the_whole_model(engine, context, order):
    rng = np.random.default_rng(order)
    whole = kneser_ney([WORDS, *(rng.choice(WORDS, rng.integers(1, 5)).tolist() for _ in range(30))], order)
    pruned = prune(whole, 1)
    assert pruned.num_ngrams < whole.num_ngrams
    hmm, _, scores, lattice = decoded(engine, rng, context, pruned, 20.0)
    sentences = all_sentences(hmm, scores, whole, 1.5, 0.7)
    found = list(islice(Rescorer(whole, WORDS)(lattice).sentences(WEIGHTS), 5))
    assert [score for _, score in found] == pytest.approx(sorted(sentences.values())[::-1][:5], abs=1e-3)
    for ids, score in found:
        assert sentences[tuple(WORDS[id] for id in ids)] == pytest.approx(score, abs=1e-3)
    assert len({tuple(ids) for ids, _ in found}) == 5
