import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from autolex.graphs.compiler import GraphCompiler
from autolex.lang.hmm import Hmm
from autolex.lang.lexicon import Lexicon

HMM = Hmm.context_free({"a": 1, "b": 1})
LEXICON = replace(Lexicon.from_pairs([("x", "a"), ("y", "b"), ("z", "ab")]), pauses={"x": 0.9, "y": 0.1})


@pytest.mark.parametrize("pauses", list(product((0, 1), repeat=4)))
def test_a_path_pays_each_word_s_own_chance_of_a_pause(engine, pauses):
    """The start has an even chance, and the word without one gets the median."""
    words, units, expected = ["y", "x", "z"], [], 0.0
    for said, chance, pause in zip(["", "b", "a", "ab"], [0.5, 0.1, 0.9, 0.5], pauses, strict=True):
        units += [*said, *["<sil>"] * pause]
        expected += math.log(chance if pause else 1 - chance)
    pdfs = np.array([state for unit in units for state in HMM.states(unit)])
    scores = np.where(np.arange(HMM.num_pdfs) == pdfs[:, None], 0, -100).astype(np.float32)
    compiler = GraphCompiler(HMM, LEXICON)
    [path] = engine.best_paths([compiler.training_graph(words)], [scores], np.inf)
    assert path.score == pytest.approx(expected + len(pdfs) * math.log(0.25), abs=1e-3)
