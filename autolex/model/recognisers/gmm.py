"""The recogniser that is the aligner's own GMM."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from autolex.model.aligner import GmmAligner
from autolex.model.recognisers.base import Recogniser
from autolex.model.system import System, Weights


@dataclass(frozen=True)
class GmmRecogniser(Recogniser):
    kind = "gmm"

    def system(self, aligner: GmmAligner) -> System:
        return aligner.system

    def reweighted(self, aligner: GmmAligner, weights: Weights) -> tuple[GmmAligner, Recogniser]:
        """The first pass shares them."""
        adaptation = aligner.adaptation and replace(aligner.adaptation, weights=weights)
        return replace(aligner, system=replace(aligner.system, weights=weights), adaptation=adaptation), self

    def without_fmllr(self, aligner: GmmAligner) -> GmmAligner:
        """The first pass is final."""
        return aligner.without_adaptation()

    def write(self, folder: Path) -> dict[str, Any]:
        return {}

    @classmethod
    def read(cls, settings: dict[str, Any], folder: Path, aligner: GmmAligner) -> Recogniser:
        return cls()
