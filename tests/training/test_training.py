from dataclasses import replace

import numpy as np
import pytest

from autolex.alignment.aligner import Aligner
from autolex.compute.jobs import Jobs
from autolex.features.dataset import Dataset
from autolex.graphs.runtime import Runtime
from autolex.training.context import ContextTrees
from autolex.training.em import Trainer, doublings
from autolex.training.selection import Candidate, best_of


def test_a_flat_start_finds_the_true_word_times(trainer, monophones):
    alignments = Aligner(monophones, trainer.runtime).align(trainer.data)
    offsets = [
        np.subtract(found[1:], true[1:])
        for u in trainer.data
        for found, true in zip(alignments[u.id].words(u.words), u.times["true word"], strict=True)
    ]
    assert (np.abs(offsets) <= 4).mean() > 0.95


@pytest.mark.parametrize("soft", [False, True])
def test_no_pass_lowers_the_likelihood(trainer, monophones, engine, soft):
    exact = Trainer(trainer.data.at_most(0.4), replace(trainer.config, variance_smoothing=0), Runtime(engine))
    system, scores = exact.train(monophones, 1, soft, mixtures=2), []
    for _ in range(3):
        assignment = Aligner(system, exact.runtime).assign(exact.data, soft)
        system, scores = exact.update(system, assignment), [*scores, assignment.score]
    assert scores[0] < scores[1] < scores[2]


def test_self_loops_give_the_aligned_durations(trainer, monophones):
    frames = [span.end - span.start for u in trainer.data for span in u.times["phone"] if span.label == "a"]
    expected = (1 / (1 - monophones.hmm.self_loop[monophones.hmm.states("a")])).sum()
    assert expected == pytest.approx(np.mean(frames), abs=2.5)


def test_the_result_does_not_depend_on_the_jobs(trainer, monophones):
    a, b = (
        Trainer(trainer.data, trainer.config, Runtime(jobs=Jobs(n))).train(monophones, 2, mixtures=3) for n in (1, 3)
    )
    assert len(trainer.data.shards) > 1 and (a.gmm.means == b.gmm.means).all()


def test_tied_states_are_aligned_as_the_tree_says(trainer, monophones):
    tied = ContextTrees(monophones, trainer).tie(60, 10, 10)
    assert tied.hmm.num_pdfs == 60
    for alignment in Aligner(tied, trainer.runtime).align(trainer.data).values():
        keys = alignment.contexts(tied.hmm)
        assert (tied.hmm.tying.lookup(keys[:, 0], keys[:, 1:]) == alignment.pdfs).all()


def test_utterances_that_cannot_be_aligned_are_skipped_with_a_reason(trainer, monophones, engine):
    good = next(iter(trainer.data))
    short, unknown = (
        replace(good, id="short", source=good.features[:5]),
        replace(good, id="new", words=("zebra",)),
    )
    aligner = Aligner(monophones, Runtime(engine))
    assert list(aligner.align(Dataset([short, good, unknown]))) == [good.id]
    assert "too short" in aligner.why_skipped(short) and "zebra" in aligner.why_skipped(unknown)


def test_growth_stops_after_its_patience_and_keeps_the_best():
    candidates = (Candidate(None, wer, {}) for wer in [9, 5, 6, 4, 4, 7, 1])
    assert best_of(candidates, patience=2).wer == 4
    assert (doublings(1), doublings(6), doublings(8)) == ([1], [1, 2, 4, 6], [1, 2, 4, 8])
