"""What every algorithm is handed besides its data."""

from dataclasses import dataclass, field

import numpy as np

from autolex.compute.checkpoints import Checkpoints
from autolex.compute.jobs import Jobs
from autolex.graphs.engines.base import Engine
from autolex.graphs.engines.native import NativeEngine


@dataclass(frozen=True)
class Runtime:
    """How work is run: by which engine, where, with which seed, and what is kept of it against a crash."""

    engine: Engine = field(default_factory=NativeEngine)
    jobs: Jobs = Jobs()
    seed: int = 0
    checkpoints: Checkpoints = field(default_factory=Checkpoints)

    def rng(self, *purpose: int) -> np.random.Generator:
        """A generator that depends on the seed and the purpose alone, not on what ran before."""
        return np.random.default_rng([self.seed, *purpose])
