from dataclasses import replace

import numpy as np
from kaldialign import align

from autolex.decoding.decoder import DecodeConfig, Decoder
from autolex.decoding.words import Confidences, timed_words
from autolex.graphs.runtime import Runtime
from autolex.lang.ngram import TIE, word_loop
from tests import synthetic
from tests.support import config


def decoder_of(system, words):
    return Decoder.of(system, word_loop(words), config(DecodeConfig, "decode"), Runtime())


def test_wrong_words_get_lower_confidences(monophones):
    def blurred(features):
        """Scores so weak and noisy that many words are misheard."""
        scores = np.maximum(monophones.acoustic.scores(features), -200) / 40
        noise = np.random.default_rng(len(features)).normal(size=(len(scores), scores.shape[1]))
        return (scores + 3 * np.repeat(noise, 4, axis=0)[: len(scores)]).astype(np.float32)

    data, decoder = synthetic.dataset(60, seed=3), replace(decoder_of(monophones, synthetic.LEXICON), score=blurred)
    paths, confidences = dict(decoder.paths(data)), Confidences(decoder)
    right = np.array([a == b for u in data for a, b in align(u.words, decoder.words_of(paths[u.id]), "") if b])
    values = np.array([value for u in data for value in confidences(u.features, paths[u.id])])
    assert 15 <= (~right).sum() <= right.sum()
    assert np.sign(values[right, None] - values[~right]).mean() > 0.4


def test_a_word_of_pieces_has_one_span_and_one_confidence_and_homophones_share_theirs(monophones):
    entries = {word: variants for word, variants in monophones.lexicon.entries.items() if word != "dusk"}
    entries.update({f"du{TIE}": {("d", "u"): 1.0}, f"{TIE}sk": {("s", "k"): 1.0}, "skee": entries["ski"]})
    decoder = decoder_of(replace(monophones, lexicon=replace(monophones.lexicon, entries=entries)), entries)
    data, confidences, values = synthetic.dataset(15, seed=4), Confidences(decoder), {}
    for utterance, (_, path) in zip(data, decoder.paths(data), strict=True):
        spans, truth = timed_words(decoder, path, utterance.num_frames), utterance.times["true word"]
        assert [span.label.replace("skee", "ski") for span in spans] == list(utterance.words)
        assert np.abs(np.array([s[1:] for s in spans]) - [s[1:] for s in truth]).max() <= 4
        values.update(zip(utterance.words, confidences(utterance.features, path), strict=True))
    assert values["dusk"] > 0.9 and 0.4 < values["ski"] < 0.7
