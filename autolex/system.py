"""A system (units, lexicon, acoustic model), and the model folder that stores one."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from autolex.acoustic.base import AcousticModel
from autolex.acoustic.blend import Blend
from autolex.acoustic.dnn import Dnn
from autolex.acoustic.gmm import Gmm
from autolex.acoustic.projection import Projection
from autolex.acoustic.speakers import FmllrConfig
from autolex.config import build
from autolex.errors import AutolexError, some
from autolex.features.files import read_front_end, write_front_end
from autolex.features.frontend import FrontEnd
from autolex.files import read_arrays, read_json, write_arrays, write_json
from autolex.hmm import SILENCE, Hmm, Tying
from autolex.lexicon import Lexicon, read_lexicon
from autolex.ngram import NgramModel, read_arpa, write_arpa
from autolex.spelling import Spelling

FORMAT = 1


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
    spelling: Spelling | None = None  # if the units include letters

    @property
    def gmm(self) -> Gmm:
        if not isinstance(self.acoustic, Gmm):
            raise AutolexError(f"this needs a GMM system, not a {self.acoustic.kind} one")
        return self.acoustic

    def with_words(self, words: Iterable[str]) -> "System":
        """Add the words that the lexicon lacks, if the system can pronounce by spelling."""
        spelling, entries = self.spelling, self.lexicon.entries
        if spelling is None or not (new := {w: {spelling.spelled(w): 1.0} for w in words if w not in entries}):
            return self
        merged = dict(sorted({**entries, **new}.items()))
        return replace(self, lexicon=replace(self.lexicon, entries=merged))

    def for_decoding(self, lm: NgramModel) -> "System":
        """With those of the language model's words that it has a fair idea how to say."""
        spelling, entries = self.spelling, self.lexicon.entries
        return self.with_words(
            word for word in lm.words if word not in entries and spelling and spelling.mostly_knows(word)
        )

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
    history: list[dict[str, Any]] = field(default_factory=list)  # each candidate that was judged on dev


@dataclass(frozen=True, eq=False)
class Adaptation:
    """How a speaker's plain features become those that a system scores."""

    projection: Projection
    first_pass: Gmm  # for the system's states, over plain features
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
    gmm: Gmm | None = None  # beside a network: for the same states and features

    @property
    def gmm_system(self) -> System:
        """It scores the same features as ``system``, and is more exact in time than a network."""
        if self.gmm is None:
            return self.system
        return replace(
            self.system, acoustic=self.gmm, weights=self.adaptation.weights if self.adaptation else Weights()
        )

    @property
    def unadapted(self) -> System:
        """A GMM system of the plain features."""
        if self.adaptation is None:
            return self.gmm_system
        return replace(self.system, acoustic=self.adaptation.first_pass, weights=self.adaptation.weights)

    def write(self, folder: Path) -> None:
        hmm, acoustic = self.system.hmm, self.system.acoustic
        self.system.lexicon.write(folder)
        states = {"first_state": hmm.first_state, "self_loop": hmm.self_loop, "origins": hmm.context_unit}
        write_arrays(folder / "hmm.npz", {**states, **vars(hmm.tying)})
        if self.gmm:
            write_arrays(folder / "gmm.npz", self.gmm.arrays())
        spelling = self.system.spelling and asdict(self.system.spelling)
        write_json(folder / "words.json", {"spelling": spelling, "pauses": self.system.lexicon.pauses})
        write_arrays(folder / "acoustic.npz", acoustic.arrays())
        write_front_end(self.front_end, folder)
        write_arpa(self.lm, folder / "lm.arpa")
        header = {
            "format": FORMAT,
            "acoustic": acoustic.kind,
            "units": hmm.units,
            "states": hmm.num_pdfs,
            "parameters": acoustic.num_parameters,
            "weights": asdict(self.system.weights),
            "adaptation": self.adaptation and _write_adaptation(self.adaptation, folder),
            "provenance": asdict(self.provenance),
        }
        write_json(folder / "model.json", header)


def _write_adaptation(adaptation: Adaptation, folder: Path) -> dict[str, Any]:
    """Returns the part that goes in ``model.json``."""
    projection = adaptation.projection
    write_arrays(folder / "adaptation.npz", {"projection": projection.matrix, **adaptation.first_pass.arrays()})
    settings = {"weights": asdict(adaptation.weights), "fmllr": asdict(adaptation.config)}
    return {"statics": projection.statics, "reach": projection.reach, **settings}


def _read_adaptation(fields: dict[str, Any], folder: Path) -> Adaptation:
    arrays = read_arrays(folder / "adaptation.npz")
    projection = Projection(fields["statics"], fields["reach"], arrays.pop("projection"))
    config = build(FmllrConfig, fields["fmllr"], str(folder / "model.json"))
    return Adaptation(projection, Gmm(**arrays), Weights(**fields["weights"]), config)


def _read_acoustic(kind: str, folder: Path) -> tuple[AcousticModel, Gmm | None]:
    arrays = read_arrays(folder / "acoustic.npz")
    if kind == "gmm":
        return Gmm(**arrays), None
    share, gmm = float(arrays.pop("gmm_share", 0)), Gmm(**read_arrays(folder / "gmm.npz"))
    network = Dnn.from_arrays(**arrays)
    return Blend(network, gmm, share) if share else network, gmm


def read_header(folder: Path) -> dict[str, Any]:
    path = folder / "model.json"
    if not path.is_file():
        raise AutolexError(f"{folder}: not a model: it has no model.json")
    header = read_json(path)
    version = header.get("format") if isinstance(header, dict) else None
    if version != FORMAT:
        raise AutolexError(f"{path}: model format {version}, but this autolex reads format {FORMAT}")
    return header


def read_model(folder: Path, lm: NgramModel | None = None) -> Model:
    """``lm`` takes the place of the model's own, which is then not read."""
    header = read_header(folder)
    try:
        arrays = read_arrays(folder / "hmm.npz")
        tying = Tying(arrays["roots"], arrays["nodes"], arrays["questions"], bool(arrays["within_word"]))
        hmm = Hmm(tuple(header["units"]), arrays["first_state"], tying, arrays["self_loop"], arrays["origins"])
        acoustic, gmm = _read_acoustic(header["acoustic"], folder)
        words = read_json(folder / "words.json")
        lexicon = replace(read_lexicon(folder / "lexiconp.txt"), pauses=words["pauses"])
        spelling = words["spelling"] and Spelling(tuple(words["spelling"]["letters"]))
        system = System(hmm, lexicon, acoustic, Weights(**header["weights"]), spelling)
        adaptation = header["adaptation"] and _read_adaptation(header["adaptation"], folder)
        provenance = Provenance(**header["provenance"])
        model = Model(system, read_front_end(folder), lm or read_arpa(folder / "lm.arpa"), provenance, adaptation, gmm)
    except (KeyError, TypeError) as error:
        raise AutolexError(f"{folder}: the model is damaged: {error!r}") from error
    sizes = {part.acoustic.num_pdfs for part in (system, model.gmm_system, model.unadapted)}
    if sizes != {hmm.num_pdfs} or len(hmm.first_state) != len(hmm.units) + 1:
        raise AutolexError(f"{folder}: model.json and the .npz files are from different models")
    if unknown := sorted(set(system.lexicon.units) - set(hmm.units)):
        raise AutolexError(f"{folder / 'lexiconp.txt'}: the model has no unit {some(unknown)}")
    return model
