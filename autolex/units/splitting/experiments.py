"""The paper's two tables: phone accuracy against the number of states, and under five speaker conditions.

Accuracy is 100 * (1 - (substitutions + deletions + insertions) / phones), with silence left out on both sides.
"""

import logging
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import Literal

from autolex.acoustic.mllr import MllrConfig
from autolex.base.config import Amount, Count
from autolex.decoding.decoder import DecodeConfig, Decoder, Hypotheses
from autolex.decoding.tuning import tune
from autolex.features.dataset import Dataset, Span
from autolex.graphs.runtime import Runtime
from autolex.lang.hmm import SILENCE
from autolex.model.system import Weights
from autolex.scoring.wer import Score, score
from autolex.units.splitting.interpreter import (
    Interpreter,
    InterpreterConfig,
    label_reader,
    learn_interpreter,
)
from autolex.units.splitting.labeller import Labeller
from autolex.units.splitting.speakers import Speaker

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class StudyConfig:
    sizes: tuple[Count, ...]
    uses: tuple[Literal["COMPOSED", "UNWEIGHTED", "READING"], ...]
    min_speaker_minutes: Amount
    pairs: Count
    adaptation_minutes: Amount
    adaptation_iterations: Count
    decode: DecodeConfig
    interpreter: InterpreterConfig


class Use(Enum):
    COMPOSED = "composed, trigram"
    UNWEIGHTED = "composed, unweighted"
    READING = "reading labels, trigram"


def score_phones(references: dict[str, list[Span]], hypotheses: Hypotheses) -> Score:
    heard = {id: [phone for phone in phones if phone != SILENCE] for id, phones in hypotheses.items()}
    return score(_spoken(references), heard)


def _spoken(times: dict[str, list[Span]]) -> dict[str, list[str]]:
    return {id: [span.label for span in spans if span.label != SILENCE] for id, spans in times.items()}


def phone_times(data: Dataset) -> dict[str, list[Span]]:
    return {utterance.id: utterance.times["phone"] for utterance in data}


@dataclass
class Study:
    config: StudyConfig
    mllr: MllrConfig
    runtime: Runtime
    _weights: dict[Use, Weights] = field(default_factory=dict)  # where the last search ended
    _interpreters: dict[tuple[Labeller, Speaker], Interpreter] = field(default_factory=dict)

    def interpreter(self, labeller: Labeller, speaker: Speaker) -> Interpreter:
        labels = labeller.label_all(speaker.transcribed, self.runtime)
        pairs = ((labels[id], spans) for id, spans in phone_times(speaker.transcribed).items())
        return learn_interpreter(pairs, labeller.num_states, self.config.interpreter, self.runtime)

    def _kept(self, labeller: Labeller, speaker: Speaker) -> Interpreter:
        """A speaker's own interpreter, which serves in both directions."""
        if (labeller, speaker) not in self._interpreters:
            self._interpreters[labeller, speaker] = self.interpreter(labeller, speaker)
        return self._interpreters[labeller, speaker]

    def recogniser(self, labeller: Labeller, interpreter: Interpreter, dev: Dataset, use: Use) -> Decoder:
        """F1 composed with F2, or F2 reading F1's labels, with its weights tuned on ``dev``."""
        scorer = label_reader(labeller, self.runtime) if use is Use.READING else labeller.gaussians.scores
        graph = interpreter.unweighted if use is Use.UNWEIGHTED else interpreter.weighted
        start = self._weights.get(use, Weights(4.2))
        decoder = Decoder(graph, interpreter.phones, scorer, start, self.config.decode, self.runtime)
        dev = dev.at_most(self.config.decode.tuning_minutes)
        tuned = tune(decoder, dev, _spoken(phone_times(dev)), unscored=SILENCE)
        log.info("%s: dev accuracy %.1f%% with %s", use.value, 100 - tuned.wer, tuned.weights)
        self._weights[use] = tuned.weights
        return replace(decoder, weights=tuned.weights)

    def size_row(self, labeller: Labeller, speaker: Speaker) -> list[float]:
        """Table 1: the composed recogniser's accuracy on F2's own training speech, and then on dev."""
        decoder = self.recogniser(labeller, self.interpreter(labeller, speaker), speaker.dev, Use.COMPOSED)
        parts = (data.at_most(self.config.decode.tuning_minutes) for data in (speaker.transcribed, speaker.dev))
        return [100 - score_phones(phone_times(data), decoder.decode(data)).wer for data in parts]

    def conditions(
        self, x: Speaker, own: Labeller, other: tuple[Speaker, Labeller] | None
    ) -> Iterator[tuple[str, str, Labeller, Interpreter]]:
        """Table 2 for the test speaker X: whose speech F1 and F2 learned from, and the two."""
        yield "X", "X", own, self._kept(own, x)
        if other is None:
            return
        y, foreign = other
        yield "Y", "X", foreign, self.interpreter(foreign, x)
        theirs = self._kept(foreign, y)
        yield "Y", "Y", foreign, theirs
        speech = x.untranscribed.at_most(self.config.adaptation_minutes)
        mllr = replace(self.mllr, iterations=self.config.adaptation_iterations)
        yield "Y + X, two-class MLLR", "Y", foreign.adapted(speech, mllr, False, self.runtime), theirs
        adapted = foreign.adapted(speech, mllr, True, self.runtime)
        yield "Y + X, tree MLLR", "X", adapted, self.interpreter(adapted, x)
