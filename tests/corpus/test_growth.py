"""A corpus that changes between two runs in one work folder."""

import shutil

import pytest

from autolex.corpus.growth import Earlier, EarlierSets
from autolex.corpus.reader import read_corpus
from autolex.corpus.training import for_training
from tests.synthetic import write_plain_corpus


def names(corpus, set):
    return {(segment.speaker, segment.audio.name) for segment in corpus.segments[set]}


@pytest.fixture
def first(tmp_path):
    folder = write_plain_corpus(tmp_path / "all", (("train", 3, 12),)) / "train"
    shutil.move(folder / "train0", tmp_path / "later")
    corpus = for_training(read_corpus(folder))
    rows = [(s, name) for name, part in corpus.segments.items() for s in part]
    return corpus, EarlierSets(Earlier(s.id, name, str(s.audio), s.info.num_samples, 0, s.duration) for s, name in rows)


def test_what_was_held_out_stays_so_when_the_corpus_grows_and_moves(first, tmp_path):
    corpus, earlier = first
    assert for_training(read_corpus(corpus.path), earlier).notes == corpus.notes
    moved = shutil.move(corpus.path, tmp_path / "moved")
    shutil.move(tmp_path / "later", moved / "train0")
    grown, anew = (for_training(read_corpus(moved), own) for own in (earlier, None))
    assert names(grown, "test") == names(corpus, "test") != names(anew, "test")
    assert names(grown, "dev") == names(corpus, "dev") and len(names(grown, "train") - names(corpus, "train")) == 12


def test_sets_that_are_mostly_gone_are_chosen_anew(first):
    corpus, earlier = first
    for segment in corpus.segments["test"][1:]:
        segment.audio.unlink()
        segment.entry.file.unlink()
    assert for_training(read_corpus(corpus.path), earlier).segments == for_training(read_corpus(corpus.path)).segments
