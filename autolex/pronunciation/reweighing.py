"""Weighing the variants of learned phones again, with a better judge than the one that found them.

The phones' readings are chosen under single Gaussians. A finished GMM tells more sounds apart. So each
word is offered its own variants and the G2P's, forced alignment counts the uses of each, and

    P(v | w) = (count(v) + prior_uses * prior(v | w)) / (count(w) + prior_uses)

Takahashi et al. likewise take turns between the lexicon and the acoustic model. Departures:
- A word chooses among whole variants, not among all strings of units, as most words have one or two recordings.
- The GMM judges, once. A network gains as much in its place, and nothing after it.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace

from autolex.base.config import Amount, Count, Share
from autolex.base.errors import AutolexError
from autolex.features.dataset import Dataset
from autolex.graphs.runtime import Runtime
from autolex.lang.g2p import LearnedG2p
from autolex.lang.lexicon import Lexicon, Pronunciation, Variants
from autolex.model.system import System
from autolex.pronunciation.prune import chosen_variants
from autolex.pronunciation.variants import variant_weights

Uses = Mapping[str, Counter[Pronunciation]]  # by word


@dataclass(frozen=True)
class ReweighingConfig:
    least_offered: Share
    g2p_share: Share
    prior_scale: Amount
    prior_uses: Amount
    min_probability: Share
    max_variants: Count
    min_posterior: Share


def reweighed_lexicon(system: System, data: Dataset, config: ReweighingConfig, runtime: Runtime) -> Lexicon:
    """A word that has a variant by ear stays as it is: its spelling has been found to mislead."""
    g2p = system.g2p
    if not isinstance(g2p, LearnedG2p):
        raise AutolexError("this needs a system of learned phones")
    entries = system.lexicon.entries
    phones = set(g2p.units)
    words = [word for word in data.vocabulary if all(phones.issuperset(units) for units in entries[word])]
    guesses = replace(g2p, min_probability=config.least_offered).variants(words)
    priors = {word: _mixed(entries[word], guesses[word], config.g2p_share) for word in words}
    relative = Lexicon(priors).relative_to_best().entries
    offers = {word: {units: p**config.prior_scale for units, p in own.items()} for word, own in relative.items()}
    uses = chosen_variants(replace(system, lexicon=_updated(system.lexicon, offers)), data, runtime)
    heard = {word: uses[word] for word in words if word in uses}
    return with_uses(_updated(system.lexicon, {word: priors[word] for word in heard}), heard, config)


def uses_of_new_words(
    heard: Iterable[tuple[str, Pronunciation, float]], lexicon: Lexicon, trained: Collection[str], least: float
) -> Uses:
    """Of the lexicon's variants, in recognised speech, by words that no transcript has and with such a posterior."""
    uses: dict[str, Counter[Pronunciation]] = defaultdict(Counter)
    for word, units, posterior in heard:
        if posterior >= least and word not in trained and units in lexicon.entries.get(word, ()):
            uses[word][units] += 1
    return dict(uses)


def with_uses(lexicon: Lexicon, uses: Uses, config: ReweighingConfig) -> Lexicon:
    """The lexicon is the prior."""
    weights = {word: _posterior(lexicon.entries[word], counts, config) for word, counts in uses.items()}
    return _updated(lexicon, Lexicon.from_counts(weights).entries)


def _mixed(own: Variants, guessed: Variants, share: float) -> Variants:
    mixed = {units: (1 - share) * own.get(units, 0) + share * guessed.get(units, 0) for units in own | guessed}
    return {units: probability for units, probability in mixed.items() if probability}


def _posterior(prior: Variants, counts: Counter[Pronunciation], config: ReweighingConfig) -> Variants:
    """Without the improbable variants, and not normalised."""
    weights = variant_weights(prior, counts, config.prior_uses, config.min_probability)
    return dict(Counter(weights).most_common(config.max_variants))


def _updated(lexicon: Lexicon, entries: Mapping[str, Variants]) -> Lexicon:
    return replace(lexicon, entries={**lexicon.entries, **entries})
