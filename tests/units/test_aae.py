from collections import Counter, defaultdict
from dataclasses import replace
from itertools import groupby

import numpy as np

from autolex.alignment.aligner import Aligner
from autolex.features.dataset import Dataset
from autolex.pronunciation.learn import word_times
from autolex.units.aae import AaeConfig, cluster_frames, learn_from_codebooks
from autolex.units.baselines import flat_start_monophones, spelled_lexicon
from autolex.units.lbg import lbg
from tests.support import config
from tests.synthetic import LEXICON


def as_phones(system, trainer):
    """The lexicon, with each unit named after the true phone that it mostly covers. Units that sit on
    boundaries are left out."""
    votes = defaultdict(Counter)
    alignments = Aligner(system, trainer.runtime).align(trainer.data)
    for utterance in trainer.data:
        phones = [label for label, start, end in utterance.times["phone"] for _ in range(start, end)]
        for unit, start, end in alignments[utterance.id].units(system.hmm):
            votes[unit].update(phones[start:end])
    name = {unit: c.most_common(1)[0][0] for unit, c in votes.items() if max(c.values()) > 0.8 * c.total()}
    return {
        word: [phone for phone, _ in groupby(name[unit] for unit in units if name.get(unit, "sil") != "sil")]
        for word, units in system.lexicon.pairs()
    }


def test_the_known_lexicon_is_recovered_from_audio(trainer, evaluator):
    letters = flat_start_monophones(spelled_lexicon(LEXICON), 3, trainer)
    times, settings = word_times(trainer.data, letters, trainer.runtime), config(AaeConfig, "aae")
    codebooks = cluster_frames(trainer.data, times, settings, trainer.runtime)
    best = learn_from_codebooks(codebooks, times, settings, trainer, evaluator)
    assert as_phones(best.system, trainer) == LEXICON
    assert best.wer < 3


def test_the_corpus_s_word_times_are_used_where_it_has_them(trainer):
    timed = Dataset(replace(u, times={"word": u.times["true word"]}) for u in trainer.data)
    assert word_times(timed, None, trainer.runtime) == {u.id: u.times["true word"] for u in trainer.data}


def test_lbg_finds_separate_clusters():
    rng = np.random.default_rng(0)
    centres = np.array([[0, 0], [10, 0], [40, 40]], np.float32)
    points = (np.repeat(centres, 300, axis=0) + rng.normal(size=(900, 2))).astype(np.float32)
    np.testing.assert_allclose(sorted(lbg(points, 3, rng).tolist()), centres, atol=0.3)
