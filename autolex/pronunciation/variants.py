"""Pronunciations with spelling as the prior and sound as the evidence.

Every density that the trees lead to is also a one-state unit, an *element*. A word with
enough recordings is offered the sequence of elements that best explains them (the joint Viterbi search). Forced
alignment then counts how often each variant v of word w is used, and

    P(v | w) = (count(v) + prior_uses * P(v | spelling of w)) / (count(w) + prior_uses)

So an unseen word is said as it is spelled, and a frequent one as its recordings say.
"""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from autolex.alignment.aligner import Aligner
from autolex.base.config import Amount, Count, Share
from autolex.base.errors import AutolexError
from autolex.features.dataset import Dataset
from autolex.graphs.runtime import Runtime
from autolex.lang.g2p import LetterG2p
from autolex.lang.hmm import SILENCE_STATES, Hmm, Tying
from autolex.lang.lexicon import Lexicon, Pronunciation, Variants
from autolex.model.system import System
from autolex.pronunciation.learn import PronunciationConfig, WordTimes, learn_lexicon
from autolex.pronunciation.prune import chosen_variants


@dataclass(frozen=True)
class VariantConfig:
    min_recordings: Count
    prior_uses: Amount
    min_probability: Share
    search: PronunciationConfig


def learn_variants(
    system: System, data: Dataset, config: VariantConfig, runtime: Runtime, words: Collection[str] | None = None
) -> System:
    """Offer a variant to each of ``words``, or of all, that has enough recordings, and weigh their variants again."""
    system = system.with_words(data.vocabulary)
    entries = dict(system.lexicon.entries)
    times = Aligner(system, runtime).word_times(data)
    for word, units in _heard(system, data, times, config, runtime, words).items():
        entries[word] = {units: 1.0, **entries[word]}
    offered = with_lexicon(system, replace(system.lexicon, entries=entries))
    own_readings = system.lexicon if system.has_learned_g2p else None
    return reestimate_variant_probs(offered, data, config, runtime, words, own_readings)


def relearn_pronunciations(
    system: System, data: Dataset, times: WordTimes, config: VariantConfig, runtime: Runtime
) -> System:
    """Each word that has enough recordings gets what they say, and nothing else.

    This is for training. An old variant that stayed would keep its recordings, as the model was trained on it.
    """
    heard = {word: {units: 1.0} for word, units in _heard(system, data, times, config, runtime, None).items()}
    return with_lexicon(system, replace(system.lexicon, entries={**system.lexicon.entries, **heard}))


def _heard(
    system: System,
    data: Dataset,
    times: WordTimes,
    config: VariantConfig,
    runtime: Runtime,
    words: Collection[str] | None,
) -> dict[str, Pronunciation]:
    uses = Counter(span.label for spans in times.values() for span in spans if words is None or span.label in words)
    times = {id: [span for span in spans if uses[span.label] >= config.min_recordings] for id, spans in times.items()}
    if not any(times.values()):
        return {}
    found = learn_lexicon(element_names(system.hmm), system.acoustic, data, times, config.search, runtime)
    return {word: units for word, units in found.pairs() if len(units) > 1}  # one state would fit into any word


def reestimate_variant_probs(
    system: System,
    data: Dataset,
    config: VariantConfig,
    runtime: Runtime,
    words: Collection[str] | None = None,
    prior: Lexicon | None = None,
) -> System:
    """Set the probabilities of the variants from their uses in ``data``, and drop the improbable.

    The ``prior`` is by default the G2P's.
    """
    entries = dict(system.lexicon.entries)
    expected = prior.entries if prior else require_g2p(system).variants(data.vocabulary)
    for word, counts in chosen_variants(system, data, runtime).items():
        if words is None or word in words:
            entries[word] = variant_weights(expected[word], counts, config.prior_uses, config.min_probability)
    return with_lexicon(system, replace(Lexicon.from_counts(entries), pauses=system.lexicon.pauses))


def variant_weights(
    prior: Variants, counts: Counter[Pronunciation], prior_uses: float, min_probability: float
) -> Variants:
    """The numerators of one word's P(v | w), for the variants that have at least that share of the best."""
    weights = Counter({units: prior_uses * share for units, share in prior.items()})
    weights.update(counts)
    least = min_probability * max(weights.values())
    return {units: weight for units, weight in weights.items() if weight >= least and weight > 0}


def require_g2p(system: System) -> LetterG2p:
    if system.g2p is None:
        raise AutolexError("this needs a system with a G2P, such as grapheme_gmm or joint_gmm")
    return system.g2p


def element_names(hmm: Hmm) -> list[str]:
    """For each pdf but silence's: a letter that leads to it, and its number."""
    return [f"{hmm.units[hmm.pdf_unit[pdf]]}.{pdf}" for pdf in range(SILENCE_STATES, hmm.num_pdfs)]


def with_trees(system: System, tying: Tying) -> System:
    """Other trees for the letters. The elements keep their densities, and are named after their new letters."""
    old = system.hmm
    states = len(tying.roots)
    letters = int(np.searchsorted(old.first_state, states))
    bare = Hmm(old.units[:letters], old.first_state[: letters + 1], tying, old.self_loop)
    names = element_names(bare)
    renamed = {
        unit: names[~root - SILENCE_STATES]
        for unit, root in zip(old.units[letters:], old.tying.roots[states:], strict=True)
    }
    entries = {
        word: {tuple(renamed.get(unit, unit) for unit in units): p for units, p in variants.items()}
        for word, variants in system.lexicon.entries.items()
    }
    return with_lexicon(replace(system, hmm=bare), replace(system.lexicon, entries=entries))


def with_lexicon(system: System, lexicon: Lexicon) -> System:
    """The system's units become its letters, and the elements that the lexicon uses."""
    hmm = system.hmm
    used = set(lexicon.units)
    letters = hmm.num_context_units
    states = hmm.first_state[letters]
    elements = {name: pdf for pdf, name in enumerate(element_names(hmm), SILENCE_STATES) if name in used}
    pdfs = np.array(list(elements.values()), np.int32)
    extended = Hmm(
        (*hmm.units[:letters], *elements),
        np.append(hmm.first_state[:letters], states + np.arange(len(pdfs) + 1)).astype(np.int32),
        replace(hmm.tying, roots=np.append(hmm.tying.roots[:states], ~pdfs)),
        hmm.self_loop,
        np.append(np.arange(letters), hmm.pdf_unit[pdfs]),
    )
    return replace(system, hmm=extended, lexicon=lexicon)
