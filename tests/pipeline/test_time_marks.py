import numpy as np
import pytest

from autolex.base.errors import AutolexError
from autolex.features.dataset import Dataset, Span, Utterance
from autolex.features.vad import true_runs
from autolex.pipeline.time_marks import WORDS, read_time_marks, read_word_times, write_time_marks


@pytest.mark.parametrize("seed", range(20))
def test_spans_come_back_whatever_pauses_are_left_out(seed, tmp_path):
    rng = np.random.default_rng(seed)
    kept = np.repeat(rng.random(40) < 0.6, 7)
    data = Dataset([Utterance(";50%", "", (), np.zeros((kept.sum(), 1)), kept=true_runs(kept))])
    edges = np.sort([0, *rng.integers(kept.sum(), size=60), kept.sum()]).tolist()
    marks = {";50%": [Span(f"<{n}>", start, end) for n, (start, end) in enumerate(zip(edges, edges[1:], strict=False))]}
    write_time_marks(tmp_path / "a.ctm", marks, data)
    assert read_time_marks(tmp_path / "a.ctm", data) == marks


def test_the_times_are_those_of_the_audio(tmp_path):
    data = Dataset([Utterance("u", "", ("a", "b"), np.zeros((20, 1)), kept=((100, 110), (300, 310)))])
    write_time_marks(tmp_path / WORDS, {"u": [Span("a", 2, 10), Span("b", 10, 15)]}, data)
    assert (tmp_path / WORDS).read_text() == "u 1 1.020 0.080 a\nu 1 3.000 0.050 b\n"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("u 1 0.5", "line 1: expected a name"),
        ("u 1 soon 1 a", "line 1: expected a name"),
        ("u 1 0 nan a", "not a start and a duration"),
        ("u 1 0 -1 a", "not a start and a duration"),
        ("v 1 0 1 a", "none of the training utterances"),
        ("u 1 0 1 b", "not those of its transcript"),
    ],
)
def test_a_faulty_file_is_named(tmp_path, line, cause):
    (tmp_path / WORDS).write_text(line)
    with pytest.raises(AutolexError, match=f"words.ctm.*{cause}"):
        read_word_times(tmp_path, Dataset([Utterance("u", "", ("a",), np.zeros((100, 1)))]))
