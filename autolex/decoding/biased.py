"""Decoding with a language model of the recording's own transcript."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from autolex.decoding.decoder import DecodeConfig, Decoder
from autolex.features.dataset import Dataset, Span, Utterance
from autolex.graphs.runtime import Runtime
from autolex.lang.kneser_ney import kneser_ney
from autolex.model.system import System, Weights

_ORDER = 3


def decode_biased(
    system: System, pieces: Sequence[np.ndarray], words: Sequence[str], config: DecodeConfig, runtime: Runtime
) -> Iterator[list[Span]]:
    """The words that each piece is recognised as, if any is, in the frames of all the pieces end to end."""
    system = replace(system.with_words(words), weights=Weights(system.weights.lm_weight, 0.0))
    if any(word in system.lexicon.entries for word in words):
        decoder = Decoder.of(system, kneser_ney([words], _ORDER), config, runtime)
        offsets = np.cumsum([0, *map(len, pieces)]).tolist()
        for id, best in decoder.hypotheses(Dataset(Utterance(str(i), "", (), x) for i, x in enumerate(pieces))):
            offset = offsets[int(id)]
            heard = best.timed_words(len(pieces[int(id)]))
            yield [Span(word, offset + start, offset + end) for word, start, end in heard]
