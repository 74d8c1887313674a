"""Whole graphs against an enumeration of sentences, pronunciations, pauses and durations."""

import math
from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest
from scipy.special import logsumexp

from autolex.acoustic.tree import ContextStats, build_tying
from autolex.graphs.compiler import GraphCompiler
from autolex.lang.hmm import Hmm
from autolex.lang.lexicon import Lexicon
from autolex.lang.ngram import END, START, kneser_ney, word_loop

LEXICON = Lexicon.from_counts(
    {
        "one": {("a",): 1},
        "two": {("a", "b"): 3, ("a", "b", "c"): 1},
        "too": {("a", "b"): 1},
        "tree": {("c", "a", "b"): 1, ("b",): 1},
    }
)


def random_hmm(rng, context):
    hmm = Hmm.context_free({"a": 2, "b": 1, "c": 2})
    if context:
        keys = np.array(list(product(range(8), range(4), range(4), range(4))))
        means = rng.normal(size=len(keys))
        stats = ContextStats(keys, np.column_stack([np.ones(len(keys)), means, means**2 + 0.1]))
        sets = [frozenset(s) for s in ([0], [1], [2], [1, 3])]
        hmm = replace(hmm, tying=build_tying(stats, hmm, sets, np.full(1, 0.01), 40, 0, 1))
        hmm = replace(hmm, tying=replace(hmm.tying, within_word=context == "within"))
    return replace(hmm, self_loop=rng.uniform(0.2, 0.8, len(hmm.tying.roots) + len(hmm.tying.nodes)))


def expansions(hmm, words, frames):
    """Each way to say the words in so many frames: a pdf a frame, lexicon score, transition score."""
    for variants in product(*(LEXICON.entries[word].items() for word in words)):
        spoken = sum(len(hmm.states(unit)) for units, _ in variants for unit in units)
        room = (frames - spoken) // 3
        for pauses in product(range(room + 1), repeat=len(words) + 1):
            tokens = [0] * pauses[0]
            for (units, _), pause in zip(variants, pauses[1:], strict=True):
                tokens += hmm.tokens(units) + [0] * pause
            units = [0, *(token // 4 for token in tokens), 0]
            keys = [
                (state, units[i], units[i + 2], token % 4)
                for i, token in enumerate(tokens)
                for state in hmm.states(hmm.units[token // 4])
            ]
            if not 0 < len(keys) <= frames:
                continue
            pdfs = hmm.tying.lookup(np.array(keys)[:, 0], np.array(keys)[:, 1:])
            lexical = sum(math.log(p) for _, p in variants) + sum(pauses) * math.log(0.5)
            for cuts in combinations(range(1, frames), len(pdfs) - 1):
                lengths, loop = np.diff([0, *cuts, frames]), hmm.self_loop[pdfs]
                yield (
                    np.repeat(pdfs, lengths),
                    lexical,
                    ((lengths - 1) * np.log(loop) + np.log(1 - loop)).sum(),
                )


def totals(hmm, words, scores, lm_weight=1.0):
    rows = np.arange(len(scores))
    return [
        scores[rows, p].sum() + lm_weight * lexical + moves for p, lexical, moves in expansions(hmm, words, len(rows))
    ]


@pytest.mark.parametrize("context", [None, "within", "across"])
@pytest.mark.parametrize("words", [[], ["one"], ["two", "tree"], ["one", "one", "tree"]])
def test_a_transcript_graph_holds_each_path_once(engine, context, words):
    rng = np.random.default_rng(len(words))
    hmm = random_hmm(rng, context)
    scores = rng.normal(size=(11, hmm.num_pdfs)).astype(np.float32)
    graph, expected = GraphCompiler(hmm, LEXICON).training_graph(words), totals(hmm, words, scores)
    assert engine.best_paths([graph], [scores], np.inf)[0].score == pytest.approx(max(expected), abs=1e-3)
    assert engine.posteriors([graph], [scores], np.inf)[0].score == pytest.approx(logsumexp(expected), abs=1e-3)


def best_with_backoff(lm, history, words):
    """The language model's score when a path may back off anywhere, as in the graph."""
    if not words:
        return 0.0
    options = []
    if (gram := (*history, words[0])) in lm.log_probs:
        options.append(lm.log_probs[gram] + best_with_backoff(lm, gram[max(0, len(gram) - lm.order + 1) :], words[1:]))
    if history:
        options.append(lm.backoffs.get(history, 0.0) + best_with_backoff(lm, history[1:], words))
    return max(options)


@pytest.mark.parametrize("context", [None, "within", "across"])
@pytest.mark.parametrize("order", [0, 2, 3])
def test_the_decoder_finds_the_best_sentence(engine, context, order):
    rng = np.random.default_rng(order)
    hmm, vocabulary = random_hmm(rng, context), list(LEXICON.entries)
    text = [vocabulary, *(rng.choice(vocabulary, rng.integers(1, 4)).tolist() for _ in range(8))]
    lm = kneser_ney(text, order) if order else word_loop(vocabulary)
    compiler = GraphCompiler(hmm, LEXICON)
    graph = compiler.hclg(lm).reweighted(1.5, 0.7)
    for _ in range(4):
        scores = 4 * rng.normal(size=(5, hmm.num_pdfs)).astype(np.float32)
        sentences = {
            words: max(found) + 1.5 * best_with_backoff(lm, (START,), (*words, END)) - 0.7 * len(words)
            for length in range(6)
            for words in product(vocabulary, repeat=length)
            if (found := totals(hmm, words, scores, 1.5))
        }
        [path] = engine.decode(graph, [scores], 1000.0, 10000)
        words = tuple(compiler.words[word] for word in graph.words[path.arcs] if word >= 0)
        assert path.score == pytest.approx(max(sentences.values()), abs=1e-3)
        assert sentences[words] == pytest.approx(path.score, abs=1e-3)


def test_ten_thousand_words_and_a_trigram(engine):
    rng = np.random.default_rng(0)
    units = [f"p{i}" for i in range(30)]
    lexicon = Lexicon.from_pairs((f"w{i}", rng.choice(units, rng.integers(4, 8)).tolist()) for i in range(10_000))
    text = [
        [f"w{i}" for i in row] for row in np.tile(rng.permutation(10_000), 2)[rng.permutation(20_000)].reshape(-1, 10)
    ]
    hmm = Hmm.context_free(dict.fromkeys(units, 3))
    compiler = GraphCompiler(hmm, lexicon)
    graph = compiler.hclg(kneser_ney(text, 3)).reweighted(3, 0)
    said = [*text[0][:4], "w17", "w9001", *text[5][2:5]]
    pdfs = np.repeat([s for word in said for unit in next(iter(lexicon.entries[word])) for s in hmm.states(unit)], 2)
    scores = rng.normal(size=(len(pdfs), hmm.num_pdfs)).astype(np.float32)
    scores[np.arange(len(pdfs)), pdfs] += 6
    [path] = engine.decode(graph, [scores], 60.0, 2000)
    assert [compiler.words[word] for word in graph.words[path.arcs] if word >= 0] == said
