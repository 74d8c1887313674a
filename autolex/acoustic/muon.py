"""Momentum whose steps are made orthogonal.

Jordan et al., "Muon: An Optimizer for Hidden Layers in Neural Networks", with steps scaled to the size of Adam's
as in Liu et al., "Muon is Scalable for LLM Training". The torch that k2's fallback build needs has no Muon.
"""

from typing import Any

import torch

_MOMENTUM = 0.9
_ITERATIONS = 4
_POLYNOMIAL = (3.4445, -4.7750, 2.0315)  # of the Newton-Schulz iteration


class Muon(torch.optim.Optimizer):
    def __init__(self, matrices: list[Any], weight_decay: float, half: bool) -> None:
        super().__init__(matrices, {"lr": 0.0})
        self.weight_decay, self.dtype = weight_decay, torch.bfloat16 if half else torch.float32
        for matrix in matrices:
            self.state[matrix]["velocity"] = torch.zeros_like(matrix)

    @torch.no_grad()
    def step(self, closure: Any = None) -> Any:
        rate = self.param_groups[0]["lr"]
        for matrix in self.param_groups[0]["params"]:
            velocity = self.state[matrix]["velocity"].lerp_(matrix.grad, 1 - _MOMENTUM)
            direction = orthogonalised(matrix.grad.lerp(velocity, _MOMENTUM), self.dtype)
            matrix.mul_(1 - rate * self.weight_decay).add_(direction, alpha=-0.2 * rate * max(matrix.shape) ** 0.5)


def orthogonalised(matrix: torch.Tensor, dtype: torch.dtype) -> torch.Tensor:
    """The same singular vectors, with singular values near 1."""
    if matrix.shape[0] > matrix.shape[1]:
        return orthogonalised(matrix.T, dtype).T
    x = (matrix / (matrix.norm() + 1e-12)).to(dtype)
    a, b, c = _POLYNOMIAL
    for _ in range(_ITERATIONS):
        gram = x @ x.T
        x = torch.addmm(x, torch.addmm(gram, gram, gram, beta=b, alpha=c), x, beta=a)
    return x
