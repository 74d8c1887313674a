"""Whole graphs against an enumeration of sentences, pronunciations, pauses and durations."""

from itertools import product

import numpy as np
import pytest
from scipy.special import logsumexp

from autolex.graphs.compiler import GraphCompiler
from autolex.graphs.fsa import FINAL
from autolex.graphs.grammar import transcript_grammar
from autolex.graphs.lexicon import LexiconTable
from autolex.lang.hmm import Hmm
from autolex.lang.kneser_ney import kneser_ney
from autolex.lang.lexicon import Lexicon
from autolex.lang.ngram import END, START, word_loop
from tests.graphs.tiny import LEXICON, random_hmm, totals
from tests.support import ngrams


@pytest.mark.parametrize("context", [None, "within", "across"])
@pytest.mark.parametrize("words", [[], ["one"], ["two", "tree"], ["one", "one", "tree"]])
def test_a_transcript_graph_holds_each_path_once(engine, context, words):
    rng = np.random.default_rng(len(words))
    hmm = random_hmm(rng, context)
    scores = rng.normal(size=(11, hmm.num_pdfs)).astype(np.float32)
    graph, expected = GraphCompiler(hmm, LEXICON).training_graph(words), totals(hmm, words, scores)
    assert engine.best_paths([graph], [scores], np.inf)[0].score == pytest.approx(max(expected), abs=1e-3)
    assert engine.posteriors([graph], [scores], np.inf)[0].score == pytest.approx(logsumexp(expected), abs=1e-3)


def spoken_paths(fsa, state=0):
    """Of an acceptor of tokens, without pauses: its labels, its words and its score."""
    for arc in range(fsa.offsets[state], fsa.offsets[state + 1]):
        _, target, label = fsa.arcs[arc].tolist()
        if label == FINAL:
            yield (), (), fsa.scores[arc]
        elif label != 1:
            for labels, words, score in spoken_paths(fsa, target):
                word = [fsa.words[arc]] if fsa.words[arc] >= 0 else []
                yield (*[label - 1] * (label > 0), *labels), (*word, *words), score + fsa.scores[arc]


@pytest.mark.parametrize("seed", range(4))
def test_variants_share_their_endings_and_keep_their_paths(seed):
    rng, hmm = np.random.default_rng(seed), Hmm.context_free(dict.fromkeys("abc", 1))
    variants = {(*rng.choice(list("abc"), rng.integers(1, 4)).tolist(), *"abc"): rng.random() for _ in range(9)}
    lexicon = Lexicon.from_counts({"word": variants})
    graph = LexiconTable.of(lexicon, hmm).compose(transcript_grammar([0]))
    found = list(spoken_paths(graph))
    assert len(found) == len(variants) and all(words == (0,) for _, words, _ in found)
    scores = {labels: score for labels, _, score in found}
    ratios = [np.exp(scores[tuple(hmm.tokens(units))]) / p for units, p in lexicon.entries["word"].items()]
    assert ratios == pytest.approx([ratios[0]] * len(ratios), rel=1e-4)
    assert (graph.arcs[:, 2] == hmm.tokens(tuple("abc"))[-1] + 1).sum() == 1


def best_with_backoff(grams, history, words):
    """The language model's score when a path may back off anywhere, as in the graph."""
    if not words:
        return 0.0
    options = []
    if (gram := (*history, words[0])) in grams:
        options.append(grams[gram][0] + best_with_backoff(grams, gram, words[1:]))
    if history:
        options.append(grams.get(history, (0, 0))[1] + best_with_backoff(grams, history[1:], words))
    return max(options)


@pytest.mark.parametrize("context", [None, "within", "across"])
@pytest.mark.parametrize("order", [0, 2, 3])
def test_the_decoder_finds_the_best_sentence(engine, context, order):
    rng = np.random.default_rng(order)
    hmm, vocabulary = random_hmm(rng, context), list(LEXICON.entries)
    text = [vocabulary, *(rng.choice(vocabulary, rng.integers(1, 4)).tolist() for _ in range(8))]
    lm = kneser_ney(text, order) if order else word_loop(vocabulary)
    compiler, grams = GraphCompiler(hmm, LEXICON), ngrams(lm)
    graph = compiler.hclg(lm).reweighted(1.5, 0.7)
    for _ in range(4):
        scores = 4 * rng.normal(size=(5, hmm.num_pdfs)).astype(np.float32)
        sentences = {
            words: max(found) + 1.5 * best_with_backoff(grams, (START,), (*words, END)) - 0.7 * len(words)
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
