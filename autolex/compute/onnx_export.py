"""From a network's definition in torch to an ONNX graph."""

import inspect
import io
import warnings
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
import onnx
import torch

from autolex.compute.network import Architecture, example_inputs

_OPSET = 16  # in 17, torch 1.13 writes a layer normalisation that is not valid
_NO_FILE = "parameters given apart"


@cache
def onnx_graph(architecture: Architecture) -> np.ndarray:
    """Its bytes. It has only the shapes of the parameters, so it serves any weights.

    The tracing exporter is used, as the newer one takes many seconds and fixes the length of an LSTM's input.
    """
    with torch.random.fork_rng(devices=[]):
        module = architecture.module().eval()
    examples = tuple(map(torch.from_numpy, example_inputs(architecture).values()))
    tracing: dict[str, Any] = {"dynamo": False} if "dynamo" in inspect.signature(torch.onnx.export).parameters else {}
    file: Any = io.BytesIO()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        torch.onnx.export(
            module,
            examples,
            file,
            input_names=list(architecture.inputs),
            output_names=list(architecture.heads),
            dynamic_axes={name: {0: f"{name}_length"} for name in [*architecture.inputs, *architecture.heads]},
            opset_version=_OPSET,
            export_params=False,
            keep_initializers_as_inputs=True,
            do_constant_folding=False,
            **tracing,
        )
    model = onnx.load_from_string(file.getvalue())
    for name, parameter in module.state_dict().items():
        _declare_external(model.graph, name, parameter.shape)
    return np.frombuffer(model.SerializeToString(), np.uint8)


def _declare_external(graph: Any, name: str, shape: Sequence[int]) -> None:
    """From an input to a constant that is given when a session starts. The runtime lays constants out for speed."""
    graph.input.remove(next(own for own in graph.input if own.name == name))
    tensor = graph.initializer.add(name=name, dims=shape, data_type=onnx.TensorProto.FLOAT)
    tensor.data_location = onnx.TensorProto.EXTERNAL
    tensor.external_data.add(key="location", value=_NO_FILE)
