"""Where a model came from."""

from dataclasses import dataclass, field, replace
from typing import Any

Decision = bool | int | float | str


@dataclass(frozen=True)
class Provenance:
    fingerprint: str  # of the training data and its features
    expert_lexicon: bool = False
    history: list[dict[str, Any]] = field(default_factory=list)  # each candidate that was evaluated on dev
    last_weights: dict[str, Any] | None = None  # where the last of their searches ended, and the next one starts
    decisions: dict[str, Decision] = field(default_factory=dict)  # what the steps settled on, by name
    seed: int | None = None  # of its last training step. Models of earlier releases do not say

    def deciding(self, **decisions: Decision) -> "Provenance":
        return replace(self, decisions=self.decisions | decisions)
