"""Muon: momentum, made orthogonal by Newton-Schulz iterations, with steps scaled to the size of Adam's.

Jordan et al., "Muon: An Optimizer for Hidden Layers in Neural Networks"; Liu et al., "Muon is Scalable for LLM
Training".

Departures from those, and from ``torch.optim.Muon``: a matrix is made orthogonal in blocks of rows. Whole, that takes a
quarter of the time of training with batches as small as ours. And the iterations work on a block's Gram matrix, which
is smaller, and needs single precision.
"""

from collections.abc import Iterator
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
            matrices = [matrix for matrix in group["params"] if matrix.grad is not None]
            updates = _in_orthogonal_blocks([self._direction(matrix) for matrix in matrices])
            for matrix, update in zip(matrices, updates, strict=True):
                matrix.mul_(1 - group["lr"] * group["weight_decay"])
                matrix.add_(update, alpha=-group["lr"] * _ADAM_RMS)

    def _direction(self, matrix: Any) -> torch.Tensor:
        """Nesterov's, once the gradient has joined the momentum."""
        state = self.state[matrix]
        if not state:
            state["momentum_buffer"] = torch.zeros_like(matrix)
        return matrix.grad.lerp(state["momentum_buffer"].lerp_(matrix.grad, 1 - _MOMENTUM), _MOMENTUM)


def _in_orthogonal_blocks(matrices: list[torch.Tensor]) -> Iterator[torch.Tensor]:
    """Each with a root mean square of about 1."""
    blocks = [_blocks(matrix) for matrix in matrices]
    wide = [own if own.shape[1] <= own.shape[2] else own.mT for own in blocks]
    roots = _inverse_roots([x @ x.mT.contiguous() for x in wide])
    for matrix, own, x, root in zip(matrices, blocks, wide, roots, strict=True):
        orthogonal = (root * x.shape[2] ** 0.5) @ x
        yield (orthogonal if x is own else orthogonal.mT).reshape(-1, matrix.shape[1])[: len(matrix)]


def _blocks(matrix: torch.Tensor) -> torch.Tensor:
    """(blocks, rows, columns), with rows of zeros to fill the last."""
    rows, columns = matrix.shape
    count = -(-rows // BLOCK_ROWS)
    height = -(-rows // count)
    if count * height > rows:
        matrix = functional.pad(matrix, (0, 0, 0, count * height - rows))
    return matrix.view(count, height, columns)


def _inverse_roots(grams: list[torch.Tensor]) -> list[torch.Tensor]:
    """Those of one size are worked on as one batch, which is large enough for several threads."""
    roots: dict[int, torch.Tensor] = {}
    for size in {gram.shape[1] for gram in grams}:
        own = {place: gram for place, gram in enumerate(grams) if gram.shape[1] == size}
        together = _inverse_root(torch.cat(list(own.values())))
        roots.update(zip(own, together.split([len(gram) for gram in own.values()]), strict=True))
    return [roots[place] for place in range(len(grams))]


def _inverse_root(gram: torch.Tensor) -> torch.Tensor:
    """From the Gram matrices of blocks, roughly the factors that give those blocks singular values of 1."""
    linear, cubic, quintic = _QUINTIC
    squared_norm = gram.diagonal(dim1=1, dim2=2).sum(dim=1)[:, None, None].clamp(min=1e-14)
    gram = gram / squared_norm
    product = gram
    for iteration in range(_ITERATIONS):
        factor = torch.baddbmm(gram, gram, gram, beta=cubic, alpha=quintic)
        factor.diagonal(dim1=1, dim2=2).add_(linear)
        product = factor @ product if iteration else factor
        if iteration + 1 < _ITERATIONS:
            gram = factor @ gram @ factor
    return product * squared_norm.rsqrt()
