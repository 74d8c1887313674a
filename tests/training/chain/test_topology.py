from dataclasses import replace

import numpy as np
import pytest

from autolex.alignment.aligner import Aligner
from autolex.graphs.compiler import GraphCompiler
from autolex.lang.hmm import Hmm
from autolex.lang.lexicon import Lexicon
from autolex.lang.low_rate import low_rate_hmm, with_units_of
from autolex.pronunciation.variants import element_names, with_lexicon
from autolex.training.chain.blending import pooling
from autolex.training.chain.topology import leaf_sequence, regrouped, tied_hmm
from autolex.units.baselines import flat_start_monophones


@pytest.mark.parametrize(
    ("lengths", "groups"),
    [
        ([1, 1, 1], [(0, 0), (1, 1), (2, 2)]),
        ([0.3, 0.5, 0.3, 0.2, 0.9], [(0, 1), (3, 4)]),
        ([0.6, 1, 0.2], [(0, 0), (1, 1)]),
        ([0.2, 1, 0.6], [(0, 1), (2, 2)]),
        ([0.1, 0.2], [(0, 1)]),
    ],
)
def test_short_units_are_grouped_under_the_longest(lengths, groups):
    hmm = replace(Hmm.context_free({}), lengths=np.array(lengths))
    assert hmm.grouped(list(range(len(lengths)))) == groups


def by_ear(system, words):
    """These words are spelled out in their units' states, each a unit of its own."""
    names, hmm = element_names(system.hmm), system.hmm
    pairs = [
        (word, [names[pdf - 3] for unit in units for pdf in hmm.states(unit)] if word in words else units)
        for word, units in system.lexicon.pairs()
    ]
    return with_lexicon(system, Lexicon.from_pairs(pairs))


@pytest.mark.parametrize("states", [3, 5])
def test_the_aligned_leaves_are_a_path_of_the_transcript_s_graph_and_fit_the_lower_rate(monophones, trainer, states):
    if states > 3:
        monophones = flat_start_monophones(monophones.lexicon, states, trainer)
    system = by_ear(monophones, {"bad", "dusk"})
    alignments = Aligner(system, trainer.runtime).align(trainer.data)
    hmm = tied_hmm(low_rate_hmm(system.hmm, 3), alignments, 20, trainer)
    assert len(hmm.states("k")) == {3: 1, 5: 2}[states]
    compiler, seen = GraphCompiler(hmm, system.lexicon), set()
    assert (
        hmm.has_context
        and len(hmm.tokens(*system.lexicon.entries["dusk"])) < 8
        and hmm.pdf_unit.max() < len(monophones.hmm.units)
    )
    for utterance in trainer.data:
        leaves, starts = leaf_sequence(regrouped(alignments[utterance.id], hmm), hmm)
        scores = np.where(leaves[:, None] == np.arange(hmm.num_pdfs), 0, -1000).astype(np.float32)
        [path] = trainer.runtime.engine.best_paths([compiler.training_graph(utterance.words)], [scores], np.inf)
        assert path.score > -500 and starts[0] == 0 and 3 * len(leaves) < utterance.num_frames
        seen.update(leaves.tolist())
    assert seen == set(range(hmm.num_pdfs))
    shares = pooling(alignments, system.hmm.num_pdfs, hmm)
    assert shares.sum(axis=0) == pytest.approx(1) and shares[:3, 0].sum() == pytest.approx(1)


def test_a_unit_that_comes_later_takes_its_letter_s_tree(monophones, trainer):
    alignments = Aligner(monophones, trainer.runtime).align(trainer.data)
    hmm = tied_hmm(low_rate_hmm(monophones.hmm, 3), alignments, 12, trainer)
    later = by_ear(monophones, {"ski"}).hmm
    extended = with_units_of(hmm, later)
    assert extended.units == later.units and extended.num_pdfs == hmm.num_pdfs
    assert extended.tying.roots.tolist() == [hmm.tying.roots[hmm.unit_id[unit.split(".")[0]]] for unit in later.units]
