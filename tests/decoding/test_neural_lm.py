"""The neural language model: against torch on whole sentences, and its rescoring against a list of all sentences."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
import torch

from autolex.base.errors import AutolexError
from autolex.decoding.neural_rescoring import NeuralRescorer
from autolex.graphs.fsa import NO_WORD
from autolex.graphs.lattices.lattice import ACOUSTIC, LM, Lattice
from autolex.graphs.runtime import Runtime
from autolex.lang.neural_lm import SENTENCE_END, Alphabet, LstmArchitecture, NeuralLm
from autolex.lang.pieces import joined
from autolex.model.neural_lm_files import read_neural_lm, write_neural_lm
from autolex.model.system import NEURAL_LM
from autolex.training.neural_lm import continue_neural_lm, train_neural_lm
from autolex.training.neural_lm_config import NeuralLmConfig, Texts
from tests.support import config, random_network

SYMBOLS = ["a", "ba", "b⁀", "⁀a", "é"]


@pytest.fixture(scope="module")
def lm():
    network = random_network(LstmArchitecture(5, 4, 8))
    return NeuralLm(Alphabet("ab"), replace(network, parameters={k: 4 * x for k, x in network.parameters.items()}))


def by_torch(lm, words):
    module = lm.network.architecture.module()
    module.load_state_dict({name: torch.tensor(x) for name, x in lm.network.parameters.items()})
    codes = torch.tensor([SENTENCE_END, *(" ?ab".find(c) % 5 + 1 for c in "".join(f"{w} " for w in words)), 0])
    codes[codes == 5] = 2  # a character that it lacks
    return module.logits(codes[:-1, None], lambda x: x)[:, 0].log_softmax(1).gather(1, codes[1:, None]).sum().item()


def random_lattice(rng, nodes=5):
    """At most twelve characters on a path. A word's pieces are one arc after another."""
    rows = [(node, node + 1, rng.choice([0, 1, 4, NO_WORD])) for node in range(nodes - 1) for _ in range(2)]
    rows += [(0, 2, 1), (1, 3, 0)]
    arcs = np.array([(2 * a, 2 * b, word) for a, b, word in rows] + [(2, 3, 2), (3, 4, 3)], np.int32)
    arcs[:, :2] = np.unique(arcs[:, :2], return_inverse=True)[1].reshape(-1, 2)
    arcs = arcs[np.argsort(arcs[:, 1], kind="stable")]
    scores = {name: 0.2 * rng.normal(size=len(arcs)) for name in (ACOUSTIC, LM)}
    return Lattice(SYMBOLS, arcs, np.arange(arcs.max() + 1), scores)


def test_its_steps_give_what_torch_gives_for_the_whole_sentence(lm):
    sentences = [["ab", "b"], [], ["ab", "bé", "a"]]
    assert lm.log_probs(sentences) == pytest.approx([by_torch(lm, words) for words in sentences], abs=1e-4)


@pytest.mark.parametrize("seed", range(8))
def test_a_rescored_lattice_gives_each_sentence_the_network_s_own_score(lm, seed):
    lattice = random_lattice(np.random.default_rng(seed))
    acoustic = dict(lattice.sentences({ACOUSTIC: 1.0}))
    expected = {ids: total + by_torch(lm, joined(SYMBOLS[id] for id in ids)) for ids, total in acoustic.items()}
    scales = {ACOUSTIC: 1.0, LM: 1.0, NEURAL_LM: 1.0}
    rescored = NeuralRescorer(lm, SYMBOLS)(lattice, None, scales)
    assert len(expected) > 3 and dict(rescored.sentences(scales)) == pytest.approx(expected, abs=1e-3)


def test_paths_far_from_the_best_are_pruned_and_the_best_stays(lm):
    lattice, scales = random_lattice(np.random.default_rng(0)), {ACOUSTIC: 40.0, LM: 1.0}
    before, after = (
        list(own.sentences(scales)) for own in (lattice, NeuralRescorer(lm, SYMBOLS)(lattice, None, scales))
    )
    near = {ids for ids, total in before if total > before[0][1] - 6}
    assert after[0][0] == before[0][0] and near <= dict(after).keys() < dict(before).keys()


def test_a_word_that_was_added_has_at_least_its_floor(lm):
    lattice, scales = random_lattice(np.random.default_rng(0)), {ACOUSTIC: 1.0, LM: 1.0}
    plain, floored = (
        NeuralRescorer(own, SYMBOLS)(lattice, None, scales) for own in (lm, replace(lm, floors={"ba": -0.1}))
    )
    is_added = plain.word_ids == 1
    assert (floored.scores[NEURAL_LM] + floored.scores[LM])[is_added] == pytest.approx(-0.1)
    assert np.array_equal(floored.scores[NEURAL_LM] == plain.scores[NEURAL_LM], ~is_added)


def test_it_learns_how_words_are_built_and_goes_on_with_new_text():
    """Both vowels of a word are the same."""
    rng = np.random.default_rng(0)
    words = [a + v + b + v for a in "ptkm" for b in "ptkm" for v in "aiu" if a + b != "pk"]
    texts = Texts([rng.choice(words, 3).tolist() for _ in range(150)])
    settings = config(NeuralLmConfig, "neural_lm", epochs=25, hidden=32, embedding=16, chunk=16, dropout=0.1)
    first = train_neural_lm(texts, settings, Runtime())
    assert np.diff(first.log_probs([["paki"], ["paka"]])) > 3
    further = continue_neural_lm(first, Texts([["paki"]] * 300), settings, Runtime())
    assert further.log_probs([["paki"]]) > first.log_probs([["paki"]]) + 3


@pytest.mark.parametrize(
    ("most", "own", "extra"), [(10**6, 4 * 10, 4 * 100), (1200, 4 * 10, 260), (200, 20, 30), (40, 4, 6)]
)
def test_a_large_text_is_sampled_and_the_corpus_keeps_its_share(most, own, extra):
    texts = Texts([["aa"]] * 10, [["bb"]] * 100, share=0.4)
    read = Counter(word for [word] in texts.for_training(4, most, np.random.default_rng(0)))
    assert read == {"aa": own, "bb": extra}


def test_its_files_are_read_as_they_were_written_or_refused(lm, tmp_path):
    assert read_neural_lm(tmp_path) is None
    write_neural_lm(replace(lm, share=0.25, floors={"é": -3.0}), tmp_path)
    read = read_neural_lm(tmp_path)
    assert (read.share, read.floors, read.log_probs([["ab"]])) == (0.25, {"é": -3.0}, lm.log_probs([["ab"]]))
    settings = tmp_path / "neural_lm.json"
    settings.write_text(settings.read_text().replace('"ab"', '"abc"'))
    with pytest.raises(AutolexError, match="neural_lm.json.*other characters"):
        read_neural_lm(tmp_path)
