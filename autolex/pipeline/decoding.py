"""The decoding step's choices on dev, and its passes over a set."""

import logging
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from autolex.acoustic.mllr import MllrConfig
from autolex.base.files import replacing, write_json, write_lines
from autolex.decoding.adaptation import decode_adapted
from autolex.decoding.decoder import Decoder, Hypotheses
from autolex.decoding.long_utterances import join_hypotheses, split_long_utterances
from autolex.decoding.passes import AdaptiveDecoder
from autolex.features.dataset import Dataset
from autolex.formats.kaldi import write_text_table
from autolex.model.model import Model
from autolex.pipeline.model_folder import SPEAKERS, read_transforms
from autolex.pipeline.setup import Setup
from autolex.scoring.wer import is_clear_gain, score
from autolex.training.selection import tune_on_dev

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Decoded:
    adapt: str  # the speaker adaptation that was used
    final: Hypotheses
    first_pass: Hypotheses | None = None  # before adaptation


@dataclass(frozen=True, eq=False)
class Choice:
    """A model as dev would have it."""

    model: Model
    decoder: Decoder  # of its system and language model
    vocabulary: str
    dev: Decoded


def adapted_dev(model: Model, folder: Path, setup: Setup) -> Dataset:
    """In the features that the model's system scores. Training has left its speakers' transforms in the folder."""
    dev = setup.plain("dev", model.recogniser.layers)
    if model.aligner.adaptation and not (folder / SPEAKERS).exists():
        return AdaptiveDecoder(replace(model, lm=setup.language.closed), setup.decode_config, setup.runtime).adapt(dev)
    transforms = read_transforms(folder)["dev"] if model.aligner.adaptation else {}
    return model.inputs(dev, transforms, setup.runtime.jobs)


def choose_language_model(model: Model, dev: Dataset, name: str, setup: Setup) -> Choice:
    """The vocabulary and the weights that do best. ``dev`` has the features that the model's system scores."""
    words = setup.language.closed.words
    system = model.system.for_decoding(words)
    if oov := [word for word in words if word not in system.lexicon.entries]:
        log.warning("%s: words of the language model with no pronunciation: %d", name, len(oov))
    sample = dev.at_most(setup.decode_config.judging_minutes)
    cer_weight = setup.decode_config.cer_weight
    candidates = []
    for vocabulary, lm in setup.language.choices(has_g2p=system.g2p is not None, dev=dev).items():
        decoder = Decoder.of(system, lm, setup.decode_config, setup.runtime)
        tuned = setup.runtime.checkpoints.once("tuning", partial(tune_on_dev, decoder, sample, cer_weight=cer_weight))
        log.info("system %s, vocabulary %s: dev WER %.1f%%", name, vocabulary, tuned.wer)
        candidates.append((tuned, vocabulary, lm, decoder))
    tuned, vocabulary, lm, decoder = min(candidates, key=lambda candidate: candidate[0].cost)
    decoder = replace(decoder, weights=tuned.weights)
    rest = decoder.decode(Dataset(utterance for utterance in dev if utterance.id not in tuned.hypotheses))
    decoded = Decoded("fmllr" if model.aligner.adaptation and model.adapts else "none", {**tuned.hypotheses, **rest})
    return Choice(replace(model.with_weights(tuned.weights), lm=lm), decoder, vocabulary, decoded)


def choose_adaptation(choice: Choice, name: str, setup: Setup) -> Choice:
    """With the adaptation that is asked for, but without fMLLR if dev then has clearly fewer errors."""
    dev = setup.plain("dev", choice.model.recogniser.layers)

    def decoded(model: Model, part: Dataset) -> Decoded:
        return setup.runtime.checkpoints.once("dev", partial(_decode, model, choice.decoder, part, setup))

    if setup.args.adapt != "fmllr":
        return choice if setup.args.adapt == choice.dev.adapt else replace(choice, dev=decoded(choice.model, dev))
    if choice.model.aligner.adaptation is None or not choice.model.adapts:
        return choice
    unadapted = replace(choice.model, adapts=False)
    heard: Hypotheses = {}
    minutes = setup.decode_config.tuning_minutes
    for sample in (dev.at_most(minutes / 4), dev.at_most(minutes), dev):
        heard |= decoded(unadapted, Dataset(utterance for utterance in sample if utterance.id not in heard)).final
        if is_clear_gain(_errors(sample, heard) - _errors(sample, choice.dev.final)):  # as it usually is
            return choice
    with_fmllr = _errors(dev, choice.dev.final)
    without = _errors(dev, heard)
    if not is_clear_gain(with_fmllr - without):
        return choice
    totals = with_fmllr.sum(), without.sum()
    log.info("%s: adaptation is turned off: dev has %d errors with it, and %d without", name, *totals)
    return replace(choice, model=unadapted, dev=Decoded("none", heard))


def _errors(data: Dataset, hypotheses: Hypotheses) -> np.ndarray:
    """(utterances,)"""
    return score({utterance.id: utterance.words for utterance in data}, hypotheses).utterance_errors


def decode_set(model: Model, decoder: Decoder | None, data: Dataset, setup: Setup) -> Decoded:
    """Its utterances may be whole long recordings. ``decoder`` is the model's, if it has been built already."""
    pieces, owners = split_long_utterances(data)
    decoded = _decode(model, decoder, pieces, setup)
    first_pass = None if decoded.first_pass is None else join_hypotheses(decoded.first_pass, owners)
    return Decoded(decoded.adapt, join_hypotheses(decoded.final, owners), first_pass)


def _decode(model: Model, decoder: Decoder | None, plain: Dataset, setup: Setup) -> Decoded:
    passes = AdaptiveDecoder(model, setup.decode_config, setup.runtime, decoder)
    asked = setup.args.adapt if model.adapts else "none"
    if asked == "fmllr" and model.aligner.adaptation:
        first, final = passes.decode_twice(plain)
        return Decoded(asked, final, first)
    unadapted = model.without_fmllr()
    decoder = passes.decoder.scored_by(unadapted.system)
    first = decoder.decode(unadapted.inputs(plain, {}, setup.runtime.jobs))
    if asked == "mllr" and unadapted.system.has_gmm:
        return Decoded(asked, decode_adapted(decoder, unadapted.system, plain, setup.config(MllrConfig, "mllr")), first)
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
