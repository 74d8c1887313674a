import math
from itertools import product

import numpy as np
import pytest

from autolex.graphs.compiler import GraphCompiler
from autolex.lang.g2p import LetterG2p
from autolex.lang.hmm import Hmm
from autolex.lang.kneser_ney import kneser_ney
from autolex.lang.lexicon import Lexicon
from autolex.lang.ngram import END
from autolex.lang.pieces import PiecesConfig, cut_words, is_piece, joined, open_model

TEXT = [["ab", "abc"], ["ab", "cab", "ab"], ["bca", "ab"], ["cabc"]]
CONFIG = PiecesConfig(whole_from=2, pieces=4, order=3, low_oov_rate=0, high_oov_rate=1)


def test_pieces_join_to_their_word_and_keep_marks_and_hyphens_with_a_letter():
    words = ["ɛ́tɛ́", "tɛ́-ta", "-ta", "东京", "ta'ta", "<unk>", "▁a"]
    cuts = cut_words(words, 3)
    assert ["".join(cuts[word]) for word in words] == words
    assert not any(piece[0] == "\u0301" or piece == "-" for word in words for piece in cuts[word])


def test_frequent_and_listed_words_stay_whole():
    model = open_model(TEXT, ["cc"], CONFIG)
    assert {word for word in model.words if not is_piece(word)} >= {"ab", "cc"}
    assert joined(["ab", "c⁀", "⁀a⁀", "⁀b", "b⁀", "⁀b"]) == ["ab", "cab", "bb"]


def test_listed_words_get_their_share_of_a_model_that_still_adds_up_to_one():
    model = kneser_ney(TEXT, 2, ["new", "ab"])
    for history in [(), ("ab",)]:
        assert sum(math.exp(model.log_prob(history, word)) for word in [*model.words, END]) == pytest.approx(1)
    assert model.log_prob(("ab",), "new") > -5


@pytest.mark.parametrize("order", [1, 3])
def test_the_decoder_writes_any_new_word_and_never_half_of_one(engine, order):
    model, g2p = open_model(TEXT, [], PiecesConfig(2, 4, order, 0, 1)), LetterG2p(tuple("abc"))
    hmm = Hmm.context_free(dict.fromkeys("abc", 2))
    compiler = GraphCompiler(hmm, Lexicon.from_pairs((word, g2p.pronounce(word)) for word in model.words))
    graph = compiler.hclg(model)
    for letters in product("abc", repeat=3):
        pdfs = [state for unit in (*letters, "<sil>", *letters[:2]) for state in hmm.states(unit)]
        scores = np.where(np.arange(hmm.num_pdfs) == np.array(pdfs)[:, None], 0, -100).astype(np.float32)
        [path] = engine.decode(graph, [scores], 90.0, 10000)
        words = joined(compiler.words[word] for word in graph.words[path.arcs] if word >= 0)
        assert "".join(words) == "".join(letters + letters[:2])
        assert 3 in np.cumsum([len(word) for word in words])  # a word ends at the pause
