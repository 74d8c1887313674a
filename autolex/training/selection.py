"""Deciding on dev: which candidate is best, and whether training still improves."""

import logging
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from autolex.decoding.decoder import DecodeConfig, Decoder
from autolex.decoding.tuning import tune
from autolex.engines import Runtime
from autolex.features.dataset import Dataset
from autolex.ngram import NgramModel
from autolex.system import System, Weights
from autolex.training.em import Trainer, doublings

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Candidate:
    system: System  # with its tuned weights
    wer: float  # on dev, smoothed over neighbouring weights
    settings: dict[str, Any]


class Judge:
    """Tunes and scores systems on dev, and keeps a record of them."""

    def __init__(self, dev: Dataset, lm: NgramModel, config: DecodeConfig, runtime: Runtime) -> None:
        self.dev, self.lm, self.config, self.runtime = dev.at_most(config.tuning_minutes), lm, config, runtime
        self.history: list[dict[str, Any]] = []
        self._weights: Weights | None = None

    def __call__(self, system: System, /, **settings: Any) -> Candidate:
        system = replace(system, weights=self._weights or system.weights)  # where the last search ended
        self._weights, wer = tune(Decoder.of(system, self.lm, self.config, self.runtime), self.dev)
        size = {"states": system.hmm.num_pdfs, "parameters": system.acoustic.num_parameters}
        self.history.append({**settings, **size, "dev_wer": round(wer, 2)})
        names = ", ".join(f"{name.replace('_', ' ')} {value}" for name, value in settings.items())
        log.info("%s: dev WER %.1f%%", names or "tuned", wer)
        return Candidate(replace(system, weights=self._weights), wer, settings)


def best_of(candidates: Iterable[Candidate], patience: int = 0) -> Candidate:
    """The first with the lowest WER. Stops after ``patience`` in a row that are no better, unless 0."""
    remaining = iter(candidates)
    best, worse = next(remaining), 0
    for candidate in remaining:
        best, worse = (candidate, 0) if candidate.wer < best.wer else (best, worse + 1)
        if patience and worse == patience:
            break
    return best


def grow(system: System, trainer: Trainer, judge: Judge, **settings: Any) -> Candidate:
    """Double the mixtures while dev improves."""

    def candidates(system: System) -> Iterator[Candidate]:
        for mixtures in doublings(trainer.config.max_mixtures):
            system = trainer.train(system, trainer.config.passes, mixtures=mixtures)
            yield judge(system, **settings, mixtures=mixtures)

    return best_of(candidates(system), trainer.config.patience)
