"""A model: all that it takes to transcribe and align audio."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from autolex.acoustic.projection import Transforms
from autolex.compute.jobs import Jobs
from autolex.features.dataset import Dataset
from autolex.features.frontend import FrontEnd
from autolex.features.known_voices import KnownVoices
from autolex.lang.lexicon import Lexicon
from autolex.lang.neural_lm import NeuralLm
from autolex.lang.ngram import NgramModel
from autolex.lang.orthography import PLAIN, Orthography
from autolex.lang.style import Style
from autolex.model.aligner import GmmAligner
from autolex.model.provenance import Provenance
from autolex.model.recognisers.base import Recogniser
from autolex.model.system import NEURAL_LM, System, Weights


@dataclass(frozen=True, eq=False)
class Model:
    front_end: FrontEnd
    aligner: GmmAligner
    recogniser: Recogniser
    lm: NgramModel
    provenance: Provenance
    orthography: Orthography = PLAIN
    adapts: bool = True  # whether fMLLR helps to recognise, as dev has found
    neural_lm: NeuralLm | None = None  # which rescores what ``lm`` has found
    style: Style = Style()  # of the training text
    voices: KnownVoices | None = None  # of the training speakers

    @property
    def system(self) -> System:
        """Of the final pass."""
        system = self.recogniser.system(self.aligner)
        if self.neural_lm is None:
            return system
        weights = system.weights
        rescorers = {**weights.rescorers, NEURAL_LM: self.neural_lm.share * weights.lm_weight}
        return replace(system, weights=replace(weights, rescorers=rescorers), neural_lm=self.neural_lm)

    @property
    def frame_system(self) -> System:
        """The best that scores each frame in the aligner's states."""
        return self.recogniser.system(self.aligner) if self.recogniser.shares_states else self.aligner.system

    @property
    def lexicon(self) -> Lexicon:
        return self.aligner.system.lexicon

    @property
    def pretrained(self) -> str:
        """The speech model that its features or its network read, if any."""
        layers = self.recogniser.layers
        return layers.model if layers else self.front_end.config.pretrained

    def inputs(self, plain: Dataset, transforms: Transforms, jobs: Jobs) -> Dataset:
        """What ``system`` scores."""
        return self.recogniser.inputs(self.aligner.adapted(plain, transforms, jobs), jobs)

    def with_gmm_system(self, system: System) -> "Model":
        """In place of the aligner's. It has the same states, but may have other units and words."""
        aligner = replace(self.aligner, system=system)
        return replace(self, aligner=aligner, recogniser=self.recogniser.with_units_of(system.hmm))

    def with_lexicon(self, lexicon: Lexicon) -> "Model":
        return replace(self, aligner=replace(self.aligner, system=replace(self.aligner.system, lexicon=lexicon)))

    def with_dictionary_words(self, words: Iterable[str]) -> "Model":
        """Add those OOV words that the expert's dictionary has, if there is one."""
        if self.aligner.dictionary is None:
            return self
        return self.with_lexicon(self.lexicon.extended(self.aligner.dictionary, words, self.orthography.keep_case))

    def with_words(self, words: Iterable[str]) -> "Model":
        """Add the OOV words, if there is a G2P."""
        return self.with_lexicon(self.aligner.system.with_words(words).lexicon)

    def for_decoding(self, words: Iterable[str]) -> "Model":
        """With those of a language model's words that the G2P has a fair idea how to say."""
        return self.with_lexicon(self.aligner.system.for_decoding(words).lexicon)

    def with_weights(self, weights: Weights) -> "Model":
        """The neural language model keeps its own."""
        rescorers = dict(weights.rescorers)
        neural_lm = self.neural_lm
        if neural_lm and NEURAL_LM in rescorers:
            neural_lm = replace(neural_lm, share=rescorers.pop(NEURAL_LM) / weights.lm_weight)
        aligner, recogniser = self.recogniser.reweighted(self.aligner, replace(weights, rescorers=rescorers))
        return replace(self, aligner=aligner, recogniser=recogniser, neural_lm=neural_lm)

    def without_fmllr(self) -> "Model":
        return replace(self, aligner=self.recogniser.without_fmllr(self.aligner))

    def for_recognition(self) -> "Model":
        """Without fMLLR, unless that helps."""
        return self if self.adapts else self.without_fmllr()
