"""The parts of the HTML report, as the plain data that its script shows."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import kaldialign
from tqdm import tqdm

from autolex.features.dataset import Span
from autolex.features.frontend import FRAME_SHIFT
from autolex.formats.kaldi import read_text_table
from autolex.lang.g2p import LearnedG2p, SignG2p
from autolex.lang.homophones import homophones
from autolex.lang.lexicon import Lexicon
from autolex.lang.pieces import is_piece
from autolex.model.system import System
from autolex.report.advice import next_steps
from autolex.report.breakdown import Breakdown
from autolex.report.results import Result
from autolex.report.rules import spelling_rules
from autolex.report.sounds import Sounds
from autolex.report.tokens import MARGIN, Token, letter_frames
from autolex.scoring.wer import Score, score

Data = dict[str, Any]
WORST = 10  # utterances of each set
_LONGEST_SOUND = 20.0  # seconds of such an utterance


def systems(results: Sequence[Result]) -> list[Data]:
    """A row of the WER table for each, with the candidates that dev judged on the way."""
    return [
        {
            "name": result.folder.name,
            "mark": result.mark,
            "cells": {
                "States": result.header.states,
                f"Dev {result.rate}": f"{result.wer['dev']['wer']:.2f}",
                **{
                    name: f"{v:.2f}" if isinstance(v, float) else v
                    for name, v in result.columns("test", result.rate).items()
                },
            },
            "wer": result.wer["test"]["wer"],
            "interval": result.wer["test"]["interval"],
            "history": result.header.provenance.history,
        }
        for result in results
    ]


def words(lexicon: Lexicon, tokens: Sequence[Token]) -> list[Data]:
    """The commonest first."""
    uses = Counter(token.word for token in tokens)
    return [
        {"word": word, "count": uses[word], "variants": [[round(p, 3), units] for units, p in variants.items()]}
        for word, variants in sorted(lexicon.entries.items(), key=lambda entry: -uses[entry[0]])
        if not is_piece(word)
    ]


def units(lexicon: Lexicon, tokens: Sequence[Token]) -> list[Data]:
    """Those that stand for one letter come together, the commonest first."""
    lengths = defaultdict(list)
    for unit in (unit for token in tokens for unit in token.units):
        lengths[unit.label].append(unit.end - unit.start)
    shared = letter_frames(tokens)
    rows: list[Data] = [
        {
            "unit": name,
            "count": len(lengths[name]),
            "ms": round(1000 * FRAME_SHIFT * sum(lengths[name]) / max(1, len(lengths[name]))),
            "letters": [[letter, round(n / shared[name].total(), 3)] for letter, n in shared[name].most_common(6)],
        }
        for name in lexicon.units
    ]
    return sorted(
        rows, key=lambda row: (not row["letters"], [letter for letter, _ in row["letters"][:1]], -row["count"])
    )


def rules(system: System, tokens: Sequence[Token]) -> Data:
    """By unit, if the G2P was learned: from the training words, the commonest first, or without those from all."""
    if not isinstance(system.g2p, LearnedG2p):
        return {}
    lexicon = system.lexicon
    heard = [word for word, _ in Counter(token.word for token in tokens).most_common() if word in lexicon.entries]
    return spelling_rules(system.g2p, lexicon, heard or [word for word in lexicon.entries if not is_piece(word)])


def sound_alike(system: System) -> list[Data]:
    """The groups of signs that share their likeliest reading, if the G2P reads signs."""
    if not isinstance(system.g2p, SignG2p):
        return []
    return [{"units": units, "signs": signs} for units, signs in homophones(system.g2p, system.lexicon).items()]


def clips(examples: Sequence[Token], sounds: Sounds) -> list[Data]:
    """Times are in seconds from the start of the clip."""

    def timed(spans: list[Span], first: int) -> list[tuple[str, float, float]]:
        return [
            (label, round((a - first) * FRAME_SHIFT, 2), round((b - first) * FRAME_SHIFT, 2)) for label, a, b in spans
        ]

    rows = []
    for token in tqdm(examples, "Cutting examples", disable=None, leave=False):
        first = max(0, token.start - MARGIN)
        if sound := sounds.encoded(token.utterance, first * FRAME_SHIFT, (token.end + MARGIN) * FRAME_SHIFT):
            source = {"word": token.word, "speaker": token.speaker, "utterance": token.utterance}
            tiers = {"units": timed(token.units, first), "letters": timed(token.letters, first)}
            rows.append({**source, **tiers, "sound": sound})
    return rows


def advice(result: Result, data: Path) -> Data:
    """Where its errors are, and what to do next. ``data`` has the manifests that it was scored on."""

    def rows(groups: dict[str, Score]) -> list[list[object]]:
        return [[name, f"{own.wer:.1f}", own.errors, own.words] for name, own in groups.items()]

    sets = {name: Breakdown.of(result, name, data) for name in result.wer}
    return {
        "steps": [{"text": step.text, "commands": step.commands} for step in next_steps(result, sets["dev"], data)],
        "sets": {
            name: {"note": own.new_words_note, "Speaker": rows(own.speakers), "Recording": rows(own.recordings)}
            for name, own in sets.items()
        },
    }


def worst(decoded: Path, sounds: Sounds | None) -> list[Data]:
    """The utterances with the most errors, from the files that the scorer wrote. A gap is the empty word."""
    references, hypotheses = (read_text_table(decoded / name) for name in ("ref.txt", "hyp.txt"))
    counts = dict(zip(sorted(references), score(references, hypotheses).counts.tolist(), strict=True))
    wrong = sorted((id for id in counts if sum(counts[id][1:])), key=lambda id: (-sum(counts[id][1:]), counts[id][0]))
    return [
        {
            "id": id,
            "errors": sum(counts[id][1:]),
            "words": counts[id][0],
            "pairs": kaldialign.align(references[id], hypotheses.get(id, []), ""),
            "sound": sounds and sounds.encoded(id, 0, _LONGEST_SOUND),
        }
        for id in wrong[:WORST]
    ]
