"""A trained mixture of a speech model's layers, which an LF-MMI network reads beside its features."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from autolex.base.errors import AutolexError
from autolex.compute.jobs import Jobs
from autolex.features.dataset import Dataset, Utterance
from autolex.features.layers import Layers
from autolex.features.pretrained import FRAMES_IN_STEP

if TYPE_CHECKING:
    from autolex.acoustic.layer_mix import LayerMix


@dataclass(frozen=True, eq=False)
class LayerMixer:
    layers: Layers
    tuned_layers: int  # of the speech model, above those, that were trained with the network
    stride: int  # frames between the steps that the network reads
    chunk: int  # steps that the tuned layers heard at a time
    parameters: dict[str, np.ndarray]  # of the torch module, by name

    @cached_property
    def _module(self) -> "LayerMix":
        from autolex.acoustic.layer_mix import LayerMix  # the speech model needs torch anyway

        try:
            return LayerMix.restored(self.layers, self.tuned_layers, self.parameters)
        except RuntimeError as error:
            raise AutolexError(
                f"{self.layers.model}: its layers are not those that the network was trained with"
            ) from error

    def appended(self, data: Dataset, jobs: Jobs) -> Dataset:
        """The utterances, whose ``layers`` are set, with the mixture after their features."""
        return data.mapped(self._appended, jobs)

    def _appended(self, utterance: Utterance, features: np.ndarray) -> np.ndarray:
        layers = np.asarray(utterance.layers)
        centres = np.arange(0, len(features), self.stride) + self.stride // 2
        mixed = self._module.of_utterance(layers[np.minimum(centres // FRAMES_IN_STEP, len(layers) - 1)], self.chunk)
        return np.hstack([features, np.repeat(mixed, self.stride, axis=0)[: len(features)]])
