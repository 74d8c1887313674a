from dataclasses import replace

import numpy as np
from kaldialign import align

from autolex.decoding.confidence import confidences
from autolex.decoding.decoder import DecodeConfig, Decoder
from autolex.decoding.hypothesis import Hypothesis
from autolex.graphs.runtime import Runtime
from autolex.lang.ngram import TIE, word_loop
from tests import synthetic
from tests.support import config


def decoder_of(system, words):
    return Decoder.of(system, word_loop(words), config(DecodeConfig, "decode"), Runtime())


def heard(decoder, data):
    """By id, the best hypothesis and its confidences."""

    def read(lattice, scores):
        best = Hypothesis.best_in(lattice, decoder.weights.scales)
        return best, confidences(lattice, decoder.weights, np.asarray(scores), 1)

    return dict(decoder.lattices(data, read))


def test_wrong_words_get_lower_confidences(monophones):
    def blurred(features):
        """Scores so weak and noisy that many words are misheard."""
        scores = np.maximum(monophones.acoustic.scores(features), -200) / 40
        noise = np.random.default_rng(len(features)).normal(size=(len(scores), scores.shape[1]))
        return (scores + 3 * np.repeat(noise, 4, axis=0)[: len(scores)]).astype(np.float32)

    data, decoder = synthetic.dataset(60, seed=3), replace(decoder_of(monophones, synthetic.LEXICON), score=blurred)
    found = heard(decoder, data)
    right = np.array([a == b for u in data for a, b in align(u.words, found[u.id][0].words, "") if b])
    values = np.array([value for u in data for value in found[u.id][1]])
    assert 15 <= (~right).sum() <= right.sum()
    assert np.sign(values[right, None] - values[~right]).mean() > 0.4


def test_a_word_of_pieces_has_one_span_and_one_confidence_and_homophones_share_theirs(monophones):
    entries = {word: variants for word, variants in monophones.lexicon.entries.items() if word != "dusk"}
    entries.update({f"du{TIE}": {("d", "u"): 1.0}, f"{TIE}sk": {("s", "k"): 1.0}, "skee": entries["ski"]})
    decoder = decoder_of(replace(monophones, lexicon=replace(monophones.lexicon, entries=entries)), entries)
    data, values = synthetic.dataset(15, seed=4), {}
    for utterance, (best, sure) in zip(data, heard(decoder, data).values(), strict=True):
        spans, truth = best.timed_words(utterance.num_frames), utterance.times["true word"]
        assert [span.label.replace("skee", "ski") for span in spans] == list(utterance.words)
        assert np.abs(np.array([s[1:] for s in spans]) - [s[1:] for s in truth]).max() <= 4
        values.update(zip(utterance.words, sure, strict=True))
    assert values["dusk"] > 0.9 and 0.4 < values["ski"] < 0.7
