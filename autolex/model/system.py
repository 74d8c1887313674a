"""A system: units, a lexicon and an acoustic model."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from autolex.acoustic.base import AcousticModel
from autolex.acoustic.gmm import Gmm
from autolex.base.errors import AutolexError
from autolex.graphs.lattices.lattice import ACOUSTIC, LEXICON, LM, TRANSITIONS, WORDS, Scales
from autolex.lang.g2p import LearnedG2p, LetterG2p, SignG2p
from autolex.lang.hmm import SILENCE, Hmm
from autolex.lang.lexicon import Lexicon
from autolex.lang.neural_lm import NeuralLm

LETTERS = "letters"  # the score that a system's ``letter_view`` adds to its lattices
NEURAL_LM = "neural_lm"  # and that of its ``neural_lm``


@dataclass(frozen=True)
class Weights:
    """A hypothesis scores ``acoustic + lm_weight * language model - word_penalty * words``, and any rescorers'."""

    lm_weight: float = 12.0
    word_penalty: float = 0.0
    rescorers: dict[str, float] = field(default_factory=dict)  # by the name of the score that each adds

    @property
    def scales(self) -> Scales:
        """For a lattice."""
        graph = {TRANSITIONS: 1.0, LEXICON: self.lm_weight, LM: self.lm_weight, WORDS: -self.word_penalty}
        return {ACOUSTIC: 1.0, **graph, **self.rescorers}


@dataclass(frozen=True, eq=False)
class System:
    hmm: Hmm
    lexicon: Lexicon
    acoustic: AcousticModel
    weights: Weights = Weights()
    g2p: LetterG2p | None = None  # if the units are letters, or were learned from them
    letter_view: "System | None" = None  # a network of letters, which rescores this one's lattices
    neural_lm: NeuralLm | None = None  # which rescores them last

    @property
    def added_scores(self) -> set[str]:
        """The names of those that its lattices have besides the decoder's."""
        return {name for name, part in {LETTERS: self.letter_view, NEURAL_LM: self.neural_lm}.items() if part}

    @property
    def has_gmm(self) -> bool:
        return isinstance(self.acoustic, Gmm)

    @property
    def gmm(self) -> Gmm:
        if not isinstance(self.acoustic, Gmm):
            raise AutolexError("this needs a GMM system, not a network")
        return self.acoustic

    @property
    def has_learned_g2p(self) -> bool:
        return isinstance(self.g2p, LearnedG2p | SignG2p)

    def with_words(self, words: Iterable[str]) -> "System":
        """Add the OOV words, if the system has a G2P."""
        entries = self.lexicon.entries
        oov = [word for word in words if word not in entries]
        if self.g2p is None or not oov:
            return self
        merged = dict(sorted({**entries, **self.g2p.variants(oov)}.items()))
        return replace(self, lexicon=replace(self.lexicon, entries=merged))

    def for_decoding(self, words: Iterable[str]) -> "System":
        """With those of a language model's words that it has a fair idea how to say."""
        g2p = self.g2p
        entries = self.lexicon.entries
        return self.with_words(word for word in words if word not in entries and g2p and g2p.mostly_knows(word))

    def graph_lexicon(self, words: Iterable[str]) -> Lexicon:
        """That of ``for_decoding``. A search follows one variant, so a word would pay for a learned G2P's doubts."""
        lexicon = self.for_decoding(words).lexicon
        return lexicon.relative_to_best() if self.has_learned_g2p else lexicon

    def rebuilt(self, lexicon: Lexicon, sources: Mapping[str, np.ndarray]) -> "System":
        """A GMM system without context, in the units of ``lexicon``: each a chain of copies of these pdfs."""
        used = {SILENCE, *lexicon.units}
        states = {unit: pdfs for unit, pdfs in sources.items() if unit in used}
        pdfs = np.concatenate(list(states.values()))
        hmm = Hmm.context_free({unit: len(own) for unit, own in states.items()})
        return System(replace(hmm, self_loop=self.hmm.self_loop[pdfs]), lexicon, self.gmm.select(pdfs), self.weights)

    def without_unused_units(self) -> "System":
        return self.rebuilt(self.lexicon, {unit: self.hmm.states(unit) for unit in self.hmm.units})
