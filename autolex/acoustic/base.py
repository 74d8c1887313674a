"""What the aligner, the decoder and the lexicon learner ask of an acoustic model."""

from typing import Protocol

import numpy as np


class AcousticModel(Protocol):
    @property
    def kind(self) -> str:
        """The name of the model's class in ``model.json``."""

    @property
    def context(self) -> int:
        """How many frames to each side a frame's score depends on."""

    @property
    def num_pdfs(self) -> int: ...

    @property
    def num_parameters(self) -> int: ...

    def scores(self, features: np.ndarray, pdfs: np.ndarray | None = None) -> np.ndarray:
        """(frames, pdfs) float32 log-likelihoods, up to a constant a frame. All pdfs by default."""

    def arrays(self) -> dict[str, np.ndarray]: ...


def span_scores(model: AcousticModel, features: np.ndarray, start: int, end: int) -> np.ndarray:
    """``model.scores(features)[start:end]``, without scoring the rest."""
    begin = max(0, start - model.context)
    return model.scores(features[begin : end + model.context])[start - begin : end - begin]
