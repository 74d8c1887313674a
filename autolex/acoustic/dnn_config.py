"""The settings of ``dnn.yaml``."""

from dataclasses import dataclass, replace
from typing import Literal

from autolex.base.config import Amount, Count, Natural, Share


@dataclass(frozen=True)
class AugmentConfig:
    tempo: Share
    mixing: Amount
    masked_features: Share
    masked_frames: Natural


@dataclass(frozen=True)
class LfmmiConfig:
    frames_per_leaf: Count
    max_leaves: Count
    tolerance: Natural
    bottleneck: Count
    recurrent_layers: Natural
    cross_entropy: Amount
    frame_share: Share
    unadapted: Share
    tuned_layers: Natural
    further_epochs: Count
    letter_training: Amount
    gmm_gain: Share
    min_posterior: Share


@dataclass(frozen=True)
class DnnConfig:
    criterion: Literal["lfmmi", "cross_entropy"]
    context: Natural
    hidden: tuple[Count, ...]
    wider_from: Amount
    delayed_layers: Natural
    stride: Count
    dropout: Share
    l1: Amount
    weight_decay: Amount
    optimiser: Literal["muon", "adam", "momentum"]
    learning_rate: Amount
    chunk: Count
    batch_size: Count
    epochs: Count
    min_steps: Natural
    doublings: Natural
    retrain_epochs: Count
    gmm_share: Share
    processes: Natural
    augment: AugmentConfig
    lfmmi: LfmmiConfig

    def sized_for(self, minutes: float) -> "DnnConfig":
        """Widths grow in steps of 32, which suit the matrix products."""
        growth = max(1, minutes / max(self.wider_from, 1)) ** 0.2 - 1
        return replace(self, hidden=tuple(size + 32 * round(size * growth / 32) for size in self.hidden))
