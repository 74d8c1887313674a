"""Starting monophones from phones that people have marked in the audio, as the papers' baselines do."""

import numpy as np

from autolex.compute.spool import Lazy
from autolex.features.dataset import MARKED, Dataset, Utterance
from autolex.lang.hmm import Hmm
from autolex.lang.lexicon import Lexicon
from autolex.model.system import System
from autolex.training.em import Trainer


def marked_pdfs(utterance: Utterance, hmm: Hmm) -> np.ndarray:
    """(frames,) each phone spread evenly over its states, and -1 where there is no label or the HMM lacks it."""
    pdfs = np.full(utterance.num_frames, -1)
    for label, start, end in utterance.times[MARKED]:
        if label in hmm.unit_id and end > start:
            states = hmm.states(label)
            pdfs[start:end] = states[(2 * np.arange(end - start) + 1) * len(states) // (2 * (end - start))]
    return pdfs


def monophones_from_labels(lexicon: Lexicon, states: int, marked: Dataset, trainer: Trainer) -> System:
    """Then all the speech trains them, in the passes that a flat start gets. A phone that has no label starts flat."""
    hmm = Hmm.context_free(dict.fromkeys(lexicon.units, states))
    labels = Lazy({utterance.id: utterance for utterance in marked}, lambda utterance: marked_pdfs(utterance, hmm))
    return trainer.train_from_seed(trainer.from_labels(hmm, lexicon, labels))
