"""A system (units, lexicon, acoustic model), and a model: a system with all else that transcribing takes."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from autolex.acoustic.base import AcousticModel
from autolex.acoustic.gmm import Gmm
from autolex.acoustic.mixer import LayerMixer
from autolex.acoustic.projection import Projection, Transforms
from autolex.acoustic.speakers import FmllrConfig
from autolex.base.errors import AutolexError
from autolex.compute.jobs import Jobs
from autolex.features.dataset import Dataset
from autolex.features.frontend import FrontEnd
from autolex.features.layers import Layers
from autolex.lang.g2p import LearnedG2p, LetterG2p
from autolex.lang.hmm import SILENCE, Hmm
from autolex.lang.lexicon import Lexicon
from autolex.lang.ngram import NgramModel
from autolex.lang.orthography import PLAIN, Orthography


@dataclass(frozen=True)
class Weights:
    """A hypothesis scores ``acoustic + lm_weight * language model - word_penalty * words``."""

    lm_weight: float = 12.0
    word_penalty: float = 0.0


@dataclass(frozen=True, eq=False)
class System:
    hmm: Hmm
    lexicon: Lexicon
    acoustic: AcousticModel
    weights: Weights = Weights()
    g2p: LetterG2p | None = None  # if the units are letters, or were learned from them

    @property
    def gmm(self) -> Gmm:
        if not isinstance(self.acoustic, Gmm):
            raise AutolexError(f"this needs a GMM system, not a {self.acoustic.kind} one")
        return self.acoustic

    @property
    def has_learned_g2p(self) -> bool:
        return isinstance(self.g2p, LearnedG2p)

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
        g2p, entries = self.g2p, self.lexicon.entries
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


@dataclass(frozen=True)
class Provenance:
    """Where a model came from."""

    fingerprint: str  # of the training data and its features
    expert_lexicon: bool
    history: list[dict[str, Any]] = field(default_factory=list)  # each candidate that was evaluated on dev
    last_weights: dict[str, float] | None = None  # where the last of their searches ended, and the next one starts


@dataclass(frozen=True, eq=False)
class Adaptation:
    """How a speaker's plain features become those that a system scores."""

    projection: Projection
    first_pass: Gmm  # for the GMM's states, over plain features
    weights: Weights  # of the GMM passes
    config: FmllrConfig


@dataclass(frozen=True, eq=False)
class Model:
    """All that it takes to transcribe audio."""

    system: System
    front_end: FrontEnd
    lm: NgramModel
    provenance: Provenance
    adaptation: Adaptation | None = None  # if the system scores adapted features
    gmm: Gmm | None = None  # beside a network: for the same features, and the same states unless it has its own
    monophones: System | None = None  # letters without context, over plain features: they help to place boundaries
    adapts: bool = True  # whether fMLLR helps to recognise, as dev has found
    dictionary: Lexicon | None = None  # an expert's, for any word: to this model what the G2P is to one of letters
    gmm_hmm: Hmm | None = None  # the GMM's own, of the same units, beside a network of a lower frame rate
    mixer: LayerMixer | None = None  # if the network also reads whole layers of a speech model
    orthography: Orthography = PLAIN

    def with_dictionary_words(self, words: Iterable[str]) -> "Model":
        """Add those OOV words that the expert's dictionary has, if there is one."""
        if self.dictionary is None:
            return self
        lexicon = self.system.lexicon.extended(self.dictionary, words, self.orthography.keep_case)
        return replace(self, system=replace(self.system, lexicon=lexicon))

    @property
    def gmm_system(self) -> System:
        """It scores the same features as ``system``, and is more exact in time than a network."""
        if self.gmm is None:
            return self.system
        weights = self.adaptation.weights if self.adaptation else Weights()
        return replace(self.system, hmm=self.gmm_hmm or self.system.hmm, acoustic=self.gmm, weights=weights)

    @property
    def unadapted(self) -> System:
        """A GMM system of the plain features."""
        if self.adaptation is None:
            return self.gmm_system
        return replace(self.gmm_system, acoustic=self.adaptation.first_pass, weights=self.adaptation.weights)

    @property
    def layers(self) -> Layers | None:
        """Those that its utterances must have."""
        return self.mixer.layers if self.mixer else None

    def adapted(self, plain: Dataset, transforms: Transforms, jobs: Jobs) -> Dataset:
        """The features that the GMM scores. A speaker who has no transform is only projected."""
        return self.adaptation.projection.adapted(plain, transforms, jobs) if self.adaptation else plain

    def with_mixture(self, adapted: Dataset, jobs: Jobs) -> Dataset:
        """From those to what ``system`` scores."""
        return self.mixer.appended(adapted, jobs) if self.mixer else adapted

    def for_recognition(self) -> "Model":
        """If adaptation does not help, a GMM's first pass is final, and a network reads features without fMLLR."""
        if self.adapts or self.adaptation is None:
            return self
        if self.gmm is None:
            return replace(self, system=self.unadapted, adaptation=None)
        return replace(self, adaptation=replace(self.adaptation, config=replace(self.adaptation.config, passes=0)))

    def with_weights(self, weights: Weights) -> "Model":
        """A GMM's first pass shares them. The GMM beside a network keeps its own."""
        adaptation = replace(self.adaptation, weights=weights) if self.adaptation and not self.gmm else self.adaptation
        return replace(self, system=replace(self.system, weights=weights), adaptation=adaptation)
