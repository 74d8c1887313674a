"""A trained network. It is defined once, in torch, and ONNX Runtime runs what torch has exported from that.

Importing torch takes longer than transcribing a short file, so nothing here does. The exported graph has no weights:
they are put in when it is first run, and so they can be changed without another export.
"""

import os
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeVar

import numpy as np

from autolex.base.errors import AutolexError

if TYPE_CHECKING:
    import torch

_EXAMPLE_LENGTH = 64
_SILENT = 4  # a level of ONNX Runtime's log. Its errors are raised too


class Architecture(Hashable, Protocol):
    """A frozen dataclass with all that it takes to build a network."""

    @property
    def inputs(self) -> dict[str, tuple[int, ...]]:
        """The arguments of ``forward``, with their shapes after the first axis, which may have any length."""

    @property
    def heads(self) -> dict[str, tuple[int, ...]]:
        """The same for what it returns."""

    @property
    def input_type(self) -> str: ...

    def module(self) -> "torch.nn.Module": ...


A = TypeVar("A", bound=Architecture)


@dataclass(frozen=True, eq=False)
class Network(Generic[A]):
    architecture: A
    parameters: dict[str, np.ndarray]  # by torch's names
    graph: np.ndarray  # the bytes of an ONNX model

    @classmethod
    def exported(cls, architecture: A, parameters: Mapping[str, np.ndarray]) -> "Network[A]":
        from autolex.compute.onnx_export import onnx_graph  # it imports torch

        return cls(architecture, dict(parameters), onnx_graph(architecture))

    @property
    def num_parameters(self) -> int:
        return sum(array.size for array in self.parameters.values())

    def run(self, heads: Sequence[str], **inputs: np.ndarray) -> list[np.ndarray]:
        """It uses one thread, and several may call it at once. Other heads are not computed."""
        options = _runtime().RunOptions()
        options.only_execute_path_to_fetches = True
        options.log_severity_level = _SILENT
        arrays = {name: np.ascontiguousarray(x, self.architecture.input_type) for name, x in inputs.items()}
        outputs = self._session.run(list(heads), arrays, options)
        for head, output in zip(heads, outputs, strict=True):  # the kernels that read them check nothing
            if output.shape[1:] != self.architecture.heads[head] or not np.isfinite(output).all():
                raise AutolexError(f"the network's head {head} gives the wrong shape, or numbers that are not finite")
        return outputs

    def __reduce__(self) -> tuple[Any, ...]:
        """A worker starts a session of its own."""
        return Network, (self.architecture, self.parameters, self.graph)

    def check(self, source: object) -> None:
        """That its graph, its parameters and its architecture go together. ``source`` is named in the error."""
        try:
            if not all(array.dtype == np.float32 and np.isfinite(array).all() for array in self.parameters.values()):
                raise ValueError("its parameters are not all finite numbers in single precision")
            inputs = {own.name: tuple(own.shape[1:]) for own in self._session.get_inputs()}
            if inputs != self.architecture.inputs:
                raise ValueError(f"its graph reads {inputs}, but its architecture {self.architecture.inputs}")
            self.run(list(self.architecture.heads), **example_inputs(self.architecture))
        except Exception as error:  # ONNX Runtime's errors have no base of their own
            raise AutolexError(f"{source}: the network is damaged: {' '.join(str(error).split())}") from error

    @cached_property
    def _session(self) -> Any:
        runtime = _runtime()
        options = runtime.SessionOptions()
        options.intra_op_num_threads = 1  # the jobs are the parallelism
        options.log_severity_level = _SILENT
        options.enable_cpu_mem_arena = False  # it would keep the room that the longest utterance took
        weights = [runtime.OrtValue.ortvalue_from_numpy(np.ascontiguousarray(x)) for x in self.parameters.values()]
        options.add_external_initializers(list(self.parameters), weights)  # which the session copies
        return runtime.InferenceSession(self.graph.tobytes(), options, ["CPUExecutionProvider"], enable_fallback=0)


def example_inputs(architecture: Architecture) -> dict[str, np.ndarray]:
    shapes = architecture.inputs.items()
    return {name: np.zeros((_EXAMPLE_LENGTH, *shape), architecture.input_type) for name, shape in shapes}


@cache
def _runtime() -> Any:
    """Unless it is told not to before it is loaded, ONNX Runtime reports its use to its makers."""
    os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
    import onnxruntime

    onnxruntime.disable_telemetry_events()
    return onnxruntime
