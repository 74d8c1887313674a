"""A system (units, lexicon, acoustic model), and the model folder that stores one."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from autolex.acoustic.base import AcousticModel
from autolex.acoustic.dnn import Dnn
from autolex.acoustic.gmm import Gmm
from autolex.errors import AutolexError, some
from autolex.features.files import read_front_end, write_front_end
from autolex.features.frontend import FrontEnd
from autolex.files import read_arrays, read_json, write_arrays, write_json
from autolex.hmm import SILENCE, Hmm, Tying
from autolex.lexicon import Lexicon, read_lexicon
from autolex.ngram import NgramModel, read_arpa, write_arpa

FORMAT = 1
_ACOUSTIC: dict[str, Callable[..., AcousticModel]] = {"gmm": Gmm, "dnn": Dnn.from_arrays}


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

    @property
    def gmm(self) -> Gmm:
        if not isinstance(self.acoustic, Gmm):
            raise AutolexError(f"this needs a GMM system, not a {self.acoustic.kind} one")
        return self.acoustic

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
    spelled: bool = False  # the units are letters, so any word in them has a pronunciation
    history: list[dict[str, Any]] = field(default_factory=list)  # each candidate that was judged on dev


@dataclass(frozen=True, eq=False)
class Model:
    """All that it takes to transcribe audio."""

    system: System
    front_end: FrontEnd
    lm: NgramModel
    provenance: Provenance

    def write(self, folder: Path) -> None:
        hmm, acoustic = self.system.hmm, self.system.acoustic
        self.system.lexicon.write(folder)
        write_arrays(
            folder / "hmm.npz",
            {"first_state": hmm.first_state, "self_loop": hmm.self_loop, **vars(hmm.tying)},
        )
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
            "provenance": asdict(self.provenance),
        }
        write_json(folder / "model.json", header)


def read_header(folder: Path) -> dict[str, Any]:
    path = folder / "model.json"
    if not path.is_file():
        raise AutolexError(f"{folder}: not a model: it has no model.json")
    header = read_json(path)
    version = header.get("format") if isinstance(header, dict) else None
    if version != FORMAT:
        raise AutolexError(f"{path}: model format {version}, but this autolex reads format {FORMAT}")
    return header


def read_model(folder: Path) -> Model:
    header = read_header(folder)
    try:
        arrays = read_arrays(folder / "hmm.npz")
        tying = Tying(arrays["roots"], arrays["nodes"], arrays["questions"], bool(arrays["within_word"]))
        hmm = Hmm(tuple(header["units"]), arrays["first_state"], tying, arrays["self_loop"])
        acoustic = _ACOUSTIC[header["acoustic"]](**read_arrays(folder / "acoustic.npz"))
        system = System(hmm, read_lexicon(folder / "lexiconp.txt"), acoustic, Weights(**header["weights"]))
        provenance = Provenance(**header["provenance"])
        model = Model(system, read_front_end(folder), read_arpa(folder / "lm.arpa"), provenance)
    except (KeyError, TypeError) as error:
        raise AutolexError(f"{folder}: the model is damaged: {error!r}") from error
    if acoustic.num_pdfs != hmm.num_pdfs or len(hmm.first_state) != len(hmm.units) + 1:
        raise AutolexError(f"{folder}: model.json, hmm.npz and acoustic.npz are from different models")
    if unknown := sorted(set(system.lexicon.units) - set(hmm.units)):
        raise AutolexError(f"{folder / 'lexiconp.txt'}: the model has no unit {some(unknown)}")
    return model
