"""The decoding step's choices on dev, and its passes over a set."""

import logging
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from autolex.acoustic.mllr import MllrConfig
from autolex.base.files import replacing, write_json, write_lines
from autolex.decoding.adaptation import decode_adapted
from autolex.decoding.decoder import Hypotheses
from autolex.decoding.long_utterances import join_hypotheses, split_long_utterances
from autolex.decoding.recogniser import Recogniser
from autolex.features.dataset import Dataset
from autolex.formats.kaldi import write_text_table
from autolex.model.system import Model
from autolex.pipeline.experiment import Experiment
from autolex.scoring.wer import score
from autolex.training.selection import DevEvaluator

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Decoded:
    adapt: str  # the speaker adaptation that was used
    final: Hypotheses
    first_pass: Hypotheses | None = None  # before adaptation


def tune_on_dev(model: Model, dev: Dataset, name: str, exp: Experiment) -> tuple[Model, str]:
    """With the language model and the weights that do best, and which vocabulary that is.

    ``dev`` has the features that the model's system scores.
    """
    system = model.system.for_decoding(exp.lm.words)
    if oov := [word for word in exp.lm.words if word not in system.lexicon.entries]:
        log.warning("%s: words of the language model with no pronunciation: %d", name, len(oov))
    choices = exp.language.choices(has_g2p=system.g2p is not None, dev=dev)
    candidates = {}
    for vocabulary, lm in choices.items():
        evaluator = DevEvaluator(dev, lm, exp.decode_config, exp.runtime)
        candidates[vocabulary] = evaluator.evaluate(system, system=name, vocabulary=vocabulary)
    best = min(candidates, key=lambda vocabulary: candidates[vocabulary].wer)
    return replace(model.with_weights(candidates[best].system.weights), lm=choices[best]), best


def choose_adaptation(model: Model, adapted_dev: Dataset, name: str, exp: Experiment) -> tuple[Model, Decoded]:
    """The model, with fMLLR turned off if dev has fewer errors without it, and its decoding of dev."""
    once = exp.runtime.checkpoints.once
    decoded = once("dev", partial(_decode, model, exp.dev, exp, adapted_dev))
    if decoded.adapt != "fmllr":
        return model, decoded
    unadapted = replace(model, adapts=False)
    without = once("dev", partial(_decode, unadapted, exp.dev, exp))
    references = {utterance.id: utterance.words for utterance in exp.dev}
    errors_with, errors_without = (score(references, own.final).errors for own in (decoded, without))
    if errors_with <= errors_without:
        return model, decoded
    log.info(
        "%s: adaptation is turned off: dev has %d errors with it, and %d without", name, errors_with, errors_without
    )
    return unadapted, without


def decode_set(model: Model, data: Dataset, exp: Experiment) -> Decoded:
    """Its utterances may be whole long recordings."""
    pieces, owners = split_long_utterances(data)
    decoded = _decode(model, pieces, exp)
    first_pass = None if decoded.first_pass is None else join_hypotheses(decoded.first_pass, owners)
    return Decoded(decoded.adapt, join_hypotheses(decoded.final, owners), first_pass)


def _decode(model: Model, plain: Dataset, exp: Experiment, adapted: Dataset | None = None) -> Decoded:
    """``adapted`` is the same set after fMLLR, if that has been done already."""
    recogniser = Recogniser(model, exp.decode_config, exp.runtime)
    asked = exp.args.adapt if model.adapts else "none"
    if asked == "fmllr" and model.adaptation and adapted:
        return Decoded(asked, recogniser.decoder.decode(adapted))
    if asked == "fmllr" and model.adaptation:
        return Decoded(asked, recogniser.decode(plain), recogniser.first_pass.decode(plain))
    if model.adaptation and model.gmm:
        projected = model.adaptation.projection.adapted(plain, {}, exp.runtime.jobs)
        return Decoded("none", recogniser.decoder.decode(projected))
    first = recogniser.first_pass.decode(plain)
    if asked == "mllr" and not model.gmm:
        final = decode_adapted(recogniser.first_pass, model.unadapted, plain, exp.config(MllrConfig, "mllr"))
        return Decoded(asked, final, first)
    return Decoded("none", first)


def write_decoded(out: Path, data: Dataset, decoded: Decoded, summary: dict[str, object]) -> None:
    failed = [utterance.id for utterance in data if utterance.id not in decoded.final]
    with replacing(out) as new:
        for file, hypotheses in {"hyp.txt": decoded.final, "first_pass.txt": decoded.first_pass}.items():
            if hypotheses is not None:
                write_text_table(new / file, {u.id: hypotheses.get(u.id, []) for u in data})
        write_lines(new / "failed.txt", failed)
        write_json(new / "decode.json", {**summary, "adapt": decoded.adapt, "failed": len(failed)})
    if failed:
        log.warning("no path for %d, listed in %s", len(failed), out / "failed.txt")
