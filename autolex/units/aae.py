"""Abstract acoustic elements: one-state units and a lexicon, learned together.

Takahashi, Naghibi and Pfister, "Automatic Pronunciation Generation by Utilizing a Semi-supervised Deep
Neural Networks", Algorithm 1. It maximises P(X | T, models, dictionary) (equation 1) by turns: the
dictionary given the models (2), then the models given the dictionary (3).

Departures:
- The paper cuts words at TIMIT's word times. Where a corpus has none, the first ones come from another
  system, and later ones from the elements themselves.
- Silence is a unit of its own, kept out of the clustering and of the pronunciations.
- A pronunciation is learned from at most ``max_recordings`` of a word, without the shortest and the longest, as the
  search's time grows with their number. ``conf/takahashi`` uses them all, as the paper does.
- ``aae_gmm`` learns in the adapted features of ``grapheme_gmm``, unless ``--adapt none`` is given. The paper does not
  adapt, and nor does the sweep over elements and mixtures, whose figures are therefore not those of ``aae_gmm``.
- Each size of mixture gets ``rounds`` dictionary updates, not one.
- "While performance improves" is judged on dev, with some patience, and the best round is kept.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from autolex.base.config import Amount, Count, Natural
from autolex.base.errors import AutolexError
from autolex.compute.spool import Lazy
from autolex.features.dataset import Dataset, Utterance
from autolex.graphs.runtime import Runtime
from autolex.lang.hmm import SILENCE_STATES, Hmm
from autolex.lang.lexicon import Lexicon
from autolex.model.system import System
from autolex.pronunciation.learn import (
    PronunciationConfig,
    WordTimes,
    learn_lexicon,
    with_silence,
    word_times,
)
from autolex.training.em import Trainer, doublings
from autolex.training.selection import Candidate, DevEvaluator, best_of
from autolex.units.lbg import lbg, nearest

CODEBOOKS_FILE = "codebooks.npz"
_MAX_CLUSTERED_FRAMES = 200_000


@dataclass(frozen=True)
class AaeConfig:
    elements: tuple[Count, ...]
    frames_per_element: Count
    rounds: Count
    pronunciation: PronunciationConfig
    dnn_rounds: Natural
    dnn_penalty: Amount


def cluster_frames(data: Dataset, times: WordTimes, config: AaeConfig, runtime: Runtime) -> dict[int, np.ndarray]:
    """The first elements: for each number of them, (elements, dim) centres of the speech frames."""
    speech = speech_frames(data, times, runtime)
    supported = len(speech) // config.frames_per_element
    sizes = sorted({max(2, min(size, supported)) for size in config.elements})
    return {size: runtime.checkpoints.once("codebook", partial(lbg, speech, size, runtime.rng(size))) for size in sizes}


def learn_from_codebooks(
    codebooks: Mapping[int, np.ndarray], times: WordTimes, config: AaeConfig, trainer: Trainer, evaluator: DevEvaluator
) -> Candidate:
    """``learn_jointly`` from each codebook. Dev chooses among them."""

    def learn(size: int) -> Candidate:
        labels = Lazy({u.id: u for u in trainer.data}, lambda utterance: nearest(utterance.features, codebooks[size]))
        start = one_state_units(labels, size, "e", times, trainer)
        return learn_jointly(start, times, config, trainer, evaluator, elements=size)

    return best_of(map(learn, codebooks))


def speech_frames(data: Dataset, times: WordTimes, runtime: Runtime) -> np.ndarray:
    """A sample of the frames inside words."""

    def inside(utterance: Utterance) -> np.ndarray:
        return np.array([t for span in times.get(utterance.id, ()) for t in range(span.start, span.end)], int)

    ends = np.cumsum([sum(max(0, s.end - s.start) for s in times.get(utterance.id, ())) for utterance in data])
    if not ends[-1]:
        raise AutolexError("no training utterance has word times, so there is no speech to cluster")
    chosen = np.sort(runtime.rng().choice(ends[-1], min(ends[-1], _MAX_CLUSTERED_FRAMES), replace=False))
    shares = zip(data, np.split(chosen, np.searchsorted(chosen, ends[:-1])), ends, strict=True)
    return np.concatenate([u.features[inside(u)[own - end]] for u, own, end in shares if len(own)])


def one_state_units(
    labels: Mapping[str, np.ndarray], size: int, prefix: str, times: WordTimes, trainer: Trainer
) -> System:
    """A Gaussian for each label from the frames inside words, and silence from the rest. No lexicon yet."""
    pdfs = Lazy({id: id for id in times}, lambda id: with_silence(labels[id] + SILENCE_STATES, times[id]))
    hmm = Hmm.context_free({f"{prefix}{index}": 1 for index in range(size)})
    return trainer.from_labels(hmm, Lexicon({}), pdfs)


def learn_jointly(
    start: System, times: WordTimes, config: AaeConfig, trainer: Trainer, evaluator: DevEvaluator, **settings: int
) -> Candidate:
    """Lines 4 to 8, from any one-state units."""
    data = trainer.data
    runtime = trainer.runtime

    def candidates(system: System, times: WordTimes) -> Iterator[Candidate]:
        for mixtures in doublings(trainer.config.max_mixtures):
            for _ in range(config.rounds):
                if system.lexicon.entries:
                    times = word_times(data, system, runtime)
                system = _relearn_lexicon(system, data, times, config.pronunciation, runtime)
                system = trainer.train(system, trainer.config.passes, mixtures=mixtures)
            yield evaluator.evaluate(system.without_unused_units(), **settings, mixtures=mixtures)

    return best_of(candidates(start, times), trainer.config.patience)


def refine_with_dnn(
    system: System, data: Dataset, retrain: Callable[[System], System], config: AaeConfig, evaluator: DevEvaluator
) -> Candidate:
    """Lines 10 to 14. ``system`` has its first network, and ``retrain`` realigns and trains it further."""
    pronunciation = replace(config.pronunciation, penalty=config.dnn_penalty)

    def candidates(system: System) -> Iterator[Candidate]:
        yield evaluator.evaluate(system, round=0)
        for number in range(1, config.dnn_rounds + 1):
            times = word_times(data, system, evaluator.runtime)
            system = retrain(_relearn_lexicon(system, data, times, pronunciation, evaluator.runtime))
            yield evaluator.evaluate(system, round=number)

    return best_of(candidates(system), patience=1)


def _relearn_lexicon(
    system: System, data: Dataset, times: WordTimes, config: PronunciationConfig, runtime: Runtime
) -> System:
    """A word that has no aligned recording this time keeps the pronunciation that it had."""
    learned = learn_lexicon(system.hmm.units[1:], system.acoustic, data, times, config, runtime)
    return replace(system, lexicon=Lexicon.from_counts({**system.lexicon.entries, **learned.entries}))
