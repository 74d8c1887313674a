"""The engines that run the graph searches."""

from dataclasses import dataclass, field

import numpy as np

from autolex.engines.base import Engine
from autolex.engines.native import NativeEngine
from autolex.jobs import Jobs


@dataclass(frozen=True)
class Runtime:
    """How work is run: what ``--engine``, ``--nj`` and ``--seed`` choose."""

    engine: Engine = field(default_factory=NativeEngine)
    jobs: Jobs = Jobs()
    seed: int = 0

    def rng(self, *purpose: int) -> np.random.Generator:
        """A generator that depends on the seed and the purpose alone, not on what ran before."""
        return np.random.default_rng([self.seed, *purpose])
