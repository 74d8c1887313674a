from dataclasses import replace

from autolex.features.dataset import MARKED, Dataset, Span
from autolex.graphs.runtime import Runtime
from autolex.lang.hmm import SILENCE, Hmm
from autolex.lang.lexicon import Lexicon
from autolex.training.em import GmmConfig, Trainer
from autolex.training.labels import marked_pdfs, monophones_from_labels
from autolex.units.merging import labelled_units
from tests.support import config
from tests.synthetic import LEXICON, dataset


def with_marks(utterance):
    marks = [span._replace(label=SILENCE) if span.label == "sil" else span for span in utterance.times["phone"]]
    return replace(utterance, times={MARKED: marks})


def test_a_phone_is_spread_over_its_states_and_other_labels_are_passed_over():
    hmm = Hmm.context_free({"a": 3})
    marks = [Span("a", 0, 6), Span("unknown", 6, 7), Span("a", 7, 7), Span("a", 8, 9)]
    utterance = replace(next(iter(dataset(1))), times={MARKED: marks})
    first, middle, last = hmm.states("a")
    assert marked_pdfs(utterance, hmm)[:10].tolist() == [first, first, middle, middle, last, last, -1, -1, middle, -1]


def test_one_pass_from_the_marks_of_half_the_speech_aligns_all_of_it():
    data = Dataset(map(with_marks, dataset(12)))
    trainer = Trainer(data, config(GmmConfig, "gmm", flat_start_passes=1), Runtime())
    system = monophones_from_labels(Lexicon.from_pairs(LEXICON.items()), 3, data.at_most(data.minutes / 2), trainer)
    marked = dict(labelled_units(system, trainer))
    aligned = dict(labelled_units(system, trainer.on(Dataset(replace(u, times={}) for u in data))))
    assert marked != aligned
    for id in marked:
        own, found = ([segment for segment in segments[id] if segment[0]] for segments in (marked, aligned))
        assert [unit for unit, _, _ in own] == [unit for unit, _, _ in found]
        assert all(abs(a[1] - b[1]) <= 3 for a, b in zip(own, found, strict=True))
