"""The exported folder, read back by k2 itself."""

import numpy as np
import pytest
import torch

from autolex.graphs.compiler import GraphCompiler
from autolex.graphs.engines.native import NativeEngine
from autolex.graphs.lang import write_lang
from autolex.lang.hmm import Hmm
from autolex.lang.kneser_ney import kneser_ney
from autolex.lang.lexicon import Lexicon
from tests.graphs.test_compiler import LEXICON

HMM = Hmm.context_free({"a": 2, "b": 1, "c": 2})


def export(folder, lexicon=LEXICON):
    words = list(lexicon.entries)
    graph = GraphCompiler(HMM, lexicon).hclg(kneser_ney([words, words[::-1]], 3)).reweighted(2, 0.5)
    write_lang(folder, HMM, lexicon, graph)
    return graph


def symbols(path):
    return {name: int(number) for name, number in map(str.split, path.read_text().splitlines())}


def test_words_that_look_like_symbols_stay_apart_from_them(tmp_path):
    export(tmp_path, Lexicon.from_pairs([("<eps>", "a"), ("#0", "b"), ("\\#0", "c")]))
    assert list(symbols(tmp_path / "words.txt")) == ["<eps>", "\\#0", "\\<eps>", "\\\\#0", "#0", "<s>", "</s>"]


@pytest.mark.k2
def test_k2_decodes_hlg_to_the_native_result(tmp_path):
    import k2

    graph = export(tmp_path)
    hlg, words = k2.Fsa.from_dict(torch.load(tmp_path / "HLG.pt")), k2.SymbolTable.from_file(tmp_path / "words.txt")
    scores = 5 * np.random.default_rng(0).normal(size=(40, HMM.num_pdfs)).astype(np.float32)
    dense = k2.DenseFsaVec(torch.from_numpy(np.pad(scores, ((0, 0), (1, 0))))[None], torch.IntTensor([[0, 0, 40]]))
    best = k2.shortest_path(k2.intersect_dense_pruned(k2.create_fsa_vec([hlg]), dense, 200, 10, 30, 10000), True)
    [path] = NativeEngine().decode(graph, [scores], 200, 10000)
    expected = [list(LEXICON.entries)[word] for word in graph.words[path.arcs] if word >= 0]
    assert [words[word] for word in best.aux_labels.tolist() if word > 0] == expected and len(expected) > 2
    assert float(best.scores.sum()) == pytest.approx(path.score, rel=1e-4)
    assert float(best.lm_scores.sum()) == pytest.approx(graph.lm_scores[path.arcs].sum(), rel=1e-4)


@pytest.mark.k2
@pytest.mark.parametrize(
    ("file", "said", "expected"),
    [("L.pt", "<sil> a b c <sil>", ["two"]), ("L_disambig.pt", "a b #1 #0 a b #2 a #1", ["too", "#0", "two", "one"])],
)
def test_k2_reads_tokens_as_words(tmp_path, file, said, expected):
    import k2

    export(tmp_path)
    tokens, words = symbols(tmp_path / "tokens.txt"), k2.SymbolTable.from_file(tmp_path / "words.txt")
    lexicon = k2.Fsa.from_dict(torch.load(tmp_path / file))
    both = k2.intersect(lexicon, k2.linear_fsa([tokens[token] for token in said.split()]))
    best = k2.shortest_path(k2.create_fsa_vec([k2.top_sort(k2.connect(both))]), True)
    assert [words[word] for word in best.aux_labels.tolist() if word > 0] == expected
