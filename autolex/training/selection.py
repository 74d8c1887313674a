"""Deciding on dev: which candidate is best, and whether training still improves."""

import logging
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from autolex.decoding.decoder import DecodeConfig, Decoder
from autolex.decoding.tuning import Tuned, tune
from autolex.features.dataset import Dataset
from autolex.graphs.runtime import Runtime
from autolex.lang.ngram import NgramModel
from autolex.model.system import System, Weights
from autolex.scoring.wer import is_clear_gain
from autolex.training.em import Trainer

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Candidate:
    system: System  # with its tuned weights
    wer: float  # on dev
    settings: dict[str, Any]
    errors: np.ndarray | None = None  # (utterances,) of dev, as a mean over the weights like ``wer``

    def clearly_beats(self, other: "Candidate") -> bool:
        assert self.errors is not None and other.errors is not None
        return is_clear_gain(other.errors - self.errors)


class DevEvaluator:
    """Tunes and scores systems on dev, and keeps a record of them.

    A small dev set's WER is jagged, so a system is evaluated by its mean over the weights that do well.
    """

    def __init__(
        self,
        dev: Dataset,
        lm: NgramModel,
        config: DecodeConfig,
        runtime: Runtime,
        history: list[dict[str, Any]] | None = None,
        last_weights: Weights | None = None,
    ) -> None:
        self.dev = dev.at_most(config.judging_minutes)
        self.lm = lm
        self.config = config
        self.runtime = runtime
        self.history = [] if history is None else history
        self.last_weights = last_weights  # where the last search ended

    def on(self, dev: Dataset) -> "DevEvaluator":
        """For other features of the same speech. It adds to the same history, and starts from the same weights."""
        return DevEvaluator(dev, self.lm, self.config, self.runtime, self.history, self.last_weights)

    def evaluate(self, system: System, /, **settings: Any) -> Candidate:
        system = replace(system, weights=self.last_weights or system.weights)
        self.last_weights, wer, errors = self.runtime.checkpoints.once("dev", lambda: self._measured(system))
        size = {"states": system.hmm.num_pdfs, "parameters": system.acoustic.num_parameters}
        self.history.append({**settings, **size, "dev_wer": round(wer, 2)})
        names = ", ".join(f"{name.replace('_', ' ')} {value}" for name, value in settings.items())
        log.info("%s: dev WER %.1f%%", names or "tuned", wer)
        return Candidate(replace(system, weights=self.last_weights), wer, settings, errors)

    def _measured(self, system: System) -> tuple[Weights, float, np.ndarray]:
        beam = min(self.config.judging_beam, self.config.beam) if system.has_gmm else self.config.beam
        decoder = Decoder.of(system, self.lm, replace(self.config, beam=beam), self.runtime)
        tuned = tune_on_dev(decoder, self.dev, afresh=self.last_weights is None)
        return tuned.weights, tuned.wer, tuned.errors


def tune_on_dev(decoder: Decoder, dev: Dataset, afresh: bool = False, cer_weight: float = 0.0) -> Tuned:
    """Weights that may be far off take several decodes, so a search that starts ``afresh`` first has a sample."""
    references = {utterance.id: utterance.words for utterance in dev}
    if afresh and dev.minutes > 2 * decoder.config.tuning_minutes:
        rough = tune(decoder, dev.at_most(decoder.config.tuning_minutes), references)
        decoder = replace(decoder, weights=rough.weights)
    return tune(decoder, dev, references, cer_weight=cer_weight)


def best_of(candidates: Iterable[Candidate], patience: int = 0) -> Candidate:
    """The first with the lowest WER. Stops after ``patience`` in a row that are no better, unless 0."""
    remaining = iter(candidates)
    best = next(remaining)
    worse = 0
    for candidate in remaining:
        if candidate.wer < best.wer:
            best = candidate
            worse = 0
        else:
            worse += 1
        if patience and worse == patience:
            break
    return best


def grow_mixtures(
    system: System, trainer: Trainer, evaluator: DevEvaluator, mixtures: int = 0, **settings: Any
) -> Candidate:
    """Enlarge the mixtures while dev improves, from the number that the system has had its turn with."""

    def candidates(system: System) -> Iterator[Candidate]:
        for sizes, worth_evaluating in trainer.growth(system, mixtures):
            system = trainer.split_mixtures(system, sizes)
            if worth_evaluating:
                yield evaluator.evaluate(system, **settings, mixtures=sizes[-1])

    return best_of(candidates(system), trainer.config.patience)
