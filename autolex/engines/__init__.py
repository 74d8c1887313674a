"""The engines that run the graph searches."""

from dataclasses import dataclass, field
from importlib.util import find_spec

import numpy as np

from autolex.engines.base import Engine
from autolex.engines.native import NativeEngine
from autolex.errors import AutolexError
from autolex.jobs import Jobs
from autolex.resume.journal import Journal

ENGINES = ("auto", "native", "k2")


def choose_engine(name: str) -> Engine:
    """``auto`` is k2 where it imports and has a GPU. Importing it costs seconds, so that is done last."""
    if name == "native" or (name == "auto" and find_spec("k2") is None):
        return NativeEngine()
    try:
        from autolex.engines.k2_engine import K2Engine
    except (ImportError, OSError) as error:
        if name == "auto":
            return NativeEngine()
        raise AutolexError(
            f"k2 does not import ({error}). A recipe's --engine k2 installs it unless AUTOLEX_PYTHON is set; "
            "for your own environment, follow https://k2-fsa.github.io/k2/installation/"
        ) from error
    engine = K2Engine()
    return engine if name == "k2" or engine.device.type == "cuda" else NativeEngine()


@dataclass(frozen=True)
class Runtime:
    """How work is run: by which engine, where, with which seed, and what is kept of it against a crash."""

    engine: Engine = field(default_factory=NativeEngine)
    jobs: Jobs = Jobs()
    seed: int = 0
    journal: Journal = field(default_factory=Journal)

    def rng(self, *purpose: int) -> np.random.Generator:
        """A generator that depends on the seed and the purpose alone, not on what ran before."""
        return np.random.default_rng([self.seed, *purpose])
