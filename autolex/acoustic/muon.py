"""Muon: momentum, made orthogonal by Newton-Schulz iterations, with steps scaled to the size of Adam's.

Jordan et al., "Muon: An Optimizer for Hidden Layers in Neural Networks"; Liu et al., "Muon is Scalable for LLM
Training".

Departures from those, and from ``torch.optim.Muon``: a matrix is made orthogonal in blocks of rows. Whole, that takes a
quarter of the time of training with batches as small as ours. And the iterations work on a block's Gram matrix, which
is smaller, and needs single precision.
"""

from typing import Any

import torch
from torch.nn import functional

BLOCK_ROWS = 64
_MOMENTUM = 0.9
_ITERATIONS = 4
_QUINTIC = (3.4445, -4.775, 2.0315)  # the polynomial that each iteration applies to the singular values
_ADAM_RMS = 0.2


class Muon(torch.optim.Optimizer):
    def __init__(self, matrices: list[Any], weight_decay: float) -> None:
        super().__init__(matrices, {"lr": 0.0, "weight_decay": weight_decay})

    @torch.no_grad()
    def step(self) -> None:  # type: ignore[override]
        for group in self.param_groups:
            for matrix in group["params"]:
                if matrix.grad is None:
                    continue
                state = self.state[matrix]
                if not state:
                    state["momentum_buffer"] = torch.zeros_like(matrix)
                momentum = state["momentum_buffer"].lerp_(matrix.grad, 1 - _MOMENTUM)
                update = _in_orthogonal_blocks(matrix.grad.lerp(momentum, _MOMENTUM))  # Nesterov's
                matrix.mul_(1 - group["lr"] * group["weight_decay"])
                matrix.add_(update, alpha=-group["lr"] * _ADAM_RMS)


def _in_orthogonal_blocks(matrix: torch.Tensor) -> torch.Tensor:
    """With a root mean square of about 1."""
    rows, columns = matrix.shape
    count = -(-rows // BLOCK_ROWS)
    height = -(-rows // count)
    if count * height > rows:
        matrix = functional.pad(matrix, (0, 0, 0, count * height - rows))
    blocks = matrix.view(count, height, columns)
    blocks = _orthogonal(blocks) if height <= columns else _orthogonal(blocks.mT).mT
    return blocks.reshape(-1, columns)[:rows] * max(height, columns) ** 0.5


def _orthogonal(x: torch.Tensor) -> torch.Tensor:
    """Each of (blocks, rows, columns), with no more rows than columns, gets singular values near 1."""
    linear, cubic, quintic = _QUINTIC
    gram = x @ x.mT.contiguous()
    identity = torch.eye(gram.shape[1], device=x.device)
    squared_norm = gram.diagonal(dim1=1, dim2=2).sum(dim=1)[:, None, None].clamp(min=1e-14)
    gram /= squared_norm
    product = identity * squared_norm.rsqrt()
    for iteration in range(_ITERATIONS):
        factor = torch.baddbmm(gram, gram, gram, beta=cubic, alpha=quintic).add_(identity, alpha=linear)
        product = factor @ product if iteration else factor * squared_norm.rsqrt()
        if iteration + 1 < _ITERATIONS:
            gram = factor @ gram @ factor
    return product @ x
