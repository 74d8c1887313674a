import math
from dataclasses import replace

import numpy as np
import pytest

from autolex.decoding.decoder import Decoder
from autolex.decoding.tuning import search_weights, tune
from autolex.graphs.fsa import NO_WORD
from autolex.graphs.lattices.rescoring import Rescorer
from autolex.lang.kneser_ney import kneser_ney
from autolex.model.system import Weights
from autolex.scoring.wer import character_score, score


def searched(surface, start=None):
    centres = []

    def errors(centre, grid):
        centres.append(centre)
        return np.array([surface(weights) for weights in grid])

    return search_weights(errors, start or Weights())[0], centres


@pytest.mark.parametrize(("lm_weight", "nats", "decodes"), [(4.2, 5, 3), (26.4, -3, 2), (12, 0, 1), (13, 0.8, 1)])
def test_a_clear_optimum_is_reached_and_a_near_one_takes_one_decode(lm_weight, nats, decodes):
    def errors(weights):
        along = math.log(weights.lm_weight / lm_weight)
        return 1000 + 2000 * along**2 + 40 * (weights.word_penalty / weights.lm_weight - nats) ** 2

    found, centres = searched(errors)
    assert found.lm_weight == pytest.approx(lm_weight, rel=0.05) and len(centres) == decodes
    assert found.word_penalty / found.lm_weight == pytest.approx(nats, abs=0.25)


def test_on_a_level_surface_noise_does_not_lead_the_choice_away():
    for seed in range(20):
        rng = np.random.default_rng(seed)
        found, _ = searched(lambda _, rng=rng: 40 + rng.integers(4))
        assert 10.5 < found.lm_weight < 13.5 and abs(found.word_penalty) < 8


def test_the_errors_in_the_lattices_are_those_of_decoding_again(monophones, evaluator):
    references = {utterance.id: utterance.words for utterance in evaluator.dev}
    decoder = Decoder.of(monophones, evaluator.lm, evaluator.config, evaluator.runtime)
    shorter = {id: words[1:] for id, words in references.items()}
    assert score(references, decoder.decode(evaluator.dev)).wer < 3
    assert tune(decoder, evaluator.dev, references).wer < 3
    tuned = tune(decoder, evaluator.dev, references)
    assert tuned.hypotheses == replace(decoder, weights=tuned.weights).decode(evaluator.dev)
    expected = score(shorter, decoder.decode(evaluator.dev)).wer
    assert expected > 20 and tune(decoder, evaluator.dev, shorter).wer == pytest.approx(expected, abs=3)


@pytest.mark.parametrize("optima", [{"a": 0.9}, {"a": 0.0, "b": 0.7}, {"a": 0.6, "b": 0.0, "c": 0.3}])
def test_any_number_of_weights_reach_their_optimum(optima):
    def errors(weights):
        others = sum((weights.rescorers[name] / weights.lm_weight - best) ** 2 for name, best in optima.items())
        return 1000 + 2000 * math.log(weights.lm_weight / 9) ** 2 + 2000 * others

    found, _ = searched(errors, Weights(rescorers=dict.fromkeys(optima, 3.6)))
    assert found.lm_weight == pytest.approx(9, rel=0.15)
    assert {name: weight / found.lm_weight for name, weight in found.rescorers.items()} == pytest.approx(
        optima, abs=0.15
    )


class Preferring(Rescorer):
    """A rescorer that knows which of two homophones is meant."""

    name = "preference"

    def __call__(self, lattice, features, scales):
        wrong = (lattice.word_ids != NO_WORD) & (lattice.word_ids == lattice.symbols.index("skee"))
        return replace(lattice, scores={**lattice.scores, self.name: -5.0 * wrong})


def test_a_rescorer_s_own_score_gets_a_weight_that_decoding_then_uses(monophones, evaluator):
    entries = {**monophones.lexicon.entries, "skee": monophones.lexicon.entries["ski"]}
    system = replace(monophones, lexicon=replace(monophones.lexicon, entries=entries))
    lm = kneser_ney([list(entries), *[["skee"]] * 3], 1)
    plain = Decoder.of(system, lm, evaluator.config, evaluator.runtime)
    references = {utterance.id: utterance.words for utterance in evaluator.dev}
    assert tune(plain, evaluator.dev, references).wer > 8
    rescoring = replace(plain, rescorers=(Preferring(),))
    weights = tune(rescoring, evaluator.dev, references).weights
    assert weights.rescorers["preference"] > 0
    assert score(references, replace(rescoring, weights=weights).decode(evaluator.dev)).wer < 3


def test_cer_counts_in_the_cost_by_its_weight_and_leaves_the_wer_as_it_is(monophones, evaluator):
    """Every word is misspelled by one letter, which WER cannot tell from nonsense."""
    lexicon = replace(monophones.lexicon, entries={f"{word}h": own for word, own in monophones.lexicon.entries.items()})
    lm = kneser_ney([list(lexicon.entries)], 1)
    decoder = Decoder.of(replace(monophones, lexicon=lexicon), lm, evaluator.config, evaluator.runtime)
    references = {utterance.id: utterance.words for utterance in evaluator.dev}
    alone, both = (tune(decoder, evaluator.dev, references, cer_weight=weight) for weight in (0, 1))
    cer = character_score(references, both.hypotheses).wer
    assert alone.cost == pytest.approx(alone.wer) and both.wer == pytest.approx(100)
    assert 20 < cer < 30 and both.cost == pytest.approx(both.wer + cer, abs=2)
