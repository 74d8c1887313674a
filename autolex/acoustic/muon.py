"""torch's Muon, with steps scaled to the size of Adam's, on any device.

Jordan et al., "Muon: An Optimizer for Hidden Layers in Neural Networks"; Liu et al., "Muon is Scalable for LLM
Training".
"""

from contextlib import nullcontext
from typing import Any

import torch
from torch.overrides import TorchFunctionMode

HAS_MUON = hasattr(torch.optim, "Muon")  # since torch 2.9. The torch that k2's fallback build needs is older


def muon(matrices: list[Any], weight_decay: float) -> torch.optim.Optimizer:
    return torch.optim.Muon(matrices, 0.0, weight_decay, momentum=0.9, ns_steps=4, adjust_lr_fn="match_rms_adamw")


def step_precision(bfloat16: bool) -> Any:
    """A context for an optimiser's step. Muon casts to bfloat16, which is 40 times slower where that is emulated."""
    return nullcontext() if bfloat16 else _StayInFloat32()


class _StayInFloat32(TorchFunctionMode):
    def __torch_function__(self, function: Any, types: Any, args: Any = (), kwargs: Any = None) -> Any:
        if function is torch.Tensor.bfloat16:
            return args[0].clone()
        return function(*args, **(kwargs or {}))
