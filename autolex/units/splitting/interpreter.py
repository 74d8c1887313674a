"""The interpreter F2: from the labeller's labels to phones (section 3 of the paper).

Each triphone gets an acceptor of the label sequences that were aligned with it, and the acceptors are joined in a
phone loop with matching contexts. F2 either *reads* the labels that F1 gave, or is *composed* with F1, whose
Gaussians then score its arcs.

The paper says nothing of what training did not show. Here:
- An unseen triphone backs off to acceptors pooled over its right context, its left context, or both. An acceptor
  made from n samples is entered with probability n / (n + ``backoff_count``).
- In an unseen sequence, any label may stand for another, at the mean score that the other's Gaussian gives to
  its frames. Every state may also last longer than it did in training.

Departure: the paper's loop is unweighted. That one is kept, beside one weighted by a trigram of the same phones.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from autolex.base.config import Amount, Count
from autolex.features.dataset import Span
from autolex.graphs.fsa import EPSILON, FINAL, NEXT_STATE, NO_WORD, Fsa
from autolex.graphs.runtime import Runtime
from autolex.lang.hmm import FIRST, SILENCE
from autolex.lang.kneser_ney import kneser_ney
from autolex.lang.ngram import NgramModel
from autolex.units.splitting.labeller import Labeller
from autolex.units.splitting.state_merging import Acceptor, first_acceptor, merged_acceptor

ANY = -1  # a context that is pooled over
_RAREST = -20.0  # for silence, if the phone times have none
Context = tuple[int, int, int]


@dataclass(frozen=True)
class InterpreterConfig:
    max_states: Count
    prior_weight: Amount
    backoff_count: Amount


@dataclass(frozen=True, eq=False)
class Interpreter:
    phones: list[str]
    unweighted: Fsa  # its labels are the labeller's, and its words are phones
    weighted: Fsa


def learn_interpreter(
    utterances: Iterable[tuple[np.ndarray, list[Span]]],
    num_labels: int,
    config: InterpreterConfig,
    runtime: Runtime,
) -> Interpreter:
    """From each utterance's label a frame, and its phone times."""
    phone_id = {SILENCE: 0}
    samples: dict[Context, list[np.ndarray]] = defaultdict(list)
    sentences = []
    for labels, spans in utterances:
        spans = [span for span in spans if span.end > span.start]
        ids = [0, *(phone_id.setdefault(span.label, len(phone_id)) for span in spans), 0]
        sentences.append([str(id) for id in ids[1:-1]])
        for left, phone, right, span in zip(ids, ids[1:], ids[2:], spans, strict=False):
            pooled = [(ANY, ANY)] if phone == 0 else [(left, right), (left, ANY), (ANY, right), (ANY, ANY)]
            for before, after in pooled:
                samples[before, phone, after].append(labels[span.start : span.end])
    costs = (
        config.prior_weight * math.log(config.max_states + 1),
        config.prior_weight * math.log(num_labels + 1),
    )
    acceptors = runtime.jobs.map(
        lambda own: merged_acceptor(first_acceptor(own), config.max_states, *costs), samples.values()
    )
    graph = _phone_loop(dict(zip(samples, acceptors, strict=True)), len(phone_id), kneser_ney(sentences, 3), config)
    return Interpreter(list(phone_id), replace(graph, scores=graph.lm_scores), replace(graph, lm_scores=graph.scores))


def _phone_loop(acceptors: dict[Context, Acceptor], size: int, trigram: NgramModel, config: InterpreterConfig) -> Fsa:
    """Acceptors run between junctions (a, b): after phone a and before phone b. Either may be ``ANY``.

    The trigram is in ``scores`` but not in ``lm_scores``. It is paid where the next phone becomes known.
    """

    def junction(a: int, b: int) -> int:
        return (a % (size + 1)) * (size + 1) + b % (size + 1)

    def prior(*phones: int) -> float:
        *history, last = (str(phone) for phone in phones if phone != ANY)
        return 0.0 if phones[-1] == ANY else max(trigram.log_prob(tuple(history), last), _RAREST)

    def link(source: int, target: int, score: float = 0.0) -> tuple[float, ...]:
        return source, target, EPSILON, score, 0, NO_WORD, NEXT_STATE

    links = [link(junction(a, b), junction(ANY, b)) for a in range(size) for b in range(size)]
    links += [link(junction(a, ANY), junction(a, b), prior(a, b)) for a in range(size) for b in range(size)]
    links += [link(junction(0, 0), junction(0, b), prior(0, b)) for b in range(1, size)]  # the start counts as silence
    tables = [np.array(links, float)]
    states = (size + 1) ** 2
    for (left, phone, right), acceptor in acceptors.items():
        count = acceptor.moves[0].sum()
        start = junction(left, phone)
        entry = 0.0 if left == right == ANY else math.log(count / (count + config.backoff_count))
        numbers = np.arange(len(acceptor.moves)) + states - 1
        tables.append(_arcs(acceptor, numbers, start, junction(phone, right), phone, entry))
        tables[-1][tables[-1][:, 0] == start, 3] += prior(left, phone, right)
        states += len(numbers) - 1
    tables.append(np.array([(junction(ANY, 0), states, FINAL, 0, 0, NO_WORD, NEXT_STATE)], float))
    return Fsa.from_table(np.concatenate(tables), states + 1)


def _arcs(acceptor: Acceptor, numbers: np.ndarray, start: int, end: int, phone: int, entry: float) -> np.ndarray:
    """An arc for each transition and each label of the state that it enters, and epsilon arcs to ``end``."""
    moves = acceptor.moves + np.diag(np.minimum(np.arange(len(numbers)), 1))
    moves = moves / moves.sum(axis=1, keepdims=True)
    emissions = acceptor.emissions / np.maximum(acceptor.emissions.sum(axis=1, keepdims=True), 1)
    emissions = np.column_stack([emissions, np.arange(len(numbers)) == 0])  # the end "emits" epsilon
    source, target, label = np.nonzero(moves[:, :, None] * emissions)
    score = np.log(moves[source, target] * emissions[target, label]) + entry * (source == 0)
    return np.column_stack(
        [
            np.where(source == 0, start, numbers[source]),
            np.where(target == 0, end, numbers[target]),
            np.append(acceptor.labels + 1, EPSILON)[label],
            score,
            score,
            np.where(source == 0, phone, NO_WORD),
            np.where(source == 0, FIRST, NEXT_STATE),
        ]
    )


def label_reader(labeller: Labeller, runtime: Runtime) -> Callable[[np.ndarray], np.ndarray]:
    """Scores for F2 that depend on nothing but F1's labels."""
    substitution = labeller.gaussians.expected_scores()
    substitution -= substitution.max(axis=1, keepdims=True)
    return lambda features: substitution[labeller.label(features, runtime)]
