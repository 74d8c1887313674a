"""The engines that run the graph searches."""

from importlib.util import find_spec

from autolex.base.errors import AutolexError
from autolex.graphs.engines.base import Engine
from autolex.graphs.engines.native import NativeEngine

ENGINES = ("auto", "native", "k2")


def choose_engine(name: str) -> Engine:
    """``auto`` is k2 where it imports and has a GPU. Importing it costs seconds, so that is done last."""
    if name == "native" or (name == "auto" and find_spec("k2") is None):
        return NativeEngine()
    try:
        from autolex.graphs.engines.k2_engine import K2Engine
    except (ImportError, OSError) as error:
        if name == "auto":
            return NativeEngine()
        raise AutolexError(
            f"k2 does not import ({error}). A recipe's --engine k2 installs it unless AUTOLEX_PYTHON is set; "
            "for your own environment, follow https://k2-fsa.github.io/k2/installation/"
        ) from error
    engine = K2Engine()
    return engine if name == "k2" or engine.device.type == "cuda" else NativeEngine()
