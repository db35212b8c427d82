"""SOAP (Vyas et al. 2024): Adam in the eigenbasis of the gradients' covariance. It needs fewer steps."""

from collections.abc import Iterable
from functools import cache
from typing import Any

import torch
from torch import Tensor, nn

_REFRESH = 40  # steps between updates of the basis
_SAMPLE = 4  # steps between looks at the covariance
_BETAS = 0.9, 0.98


@cache
def low_precision() -> Any:
    """Runs matrix products in bfloat16 where the processor has it, which nearly doubles their rate."""
    native = getattr(torch.cpu, "_is_avx512_bf16_supported", bool)()
    return lambda: torch.autocast("cpu", torch.bfloat16, enabled=native)


def _blocks(matrix: Tensor) -> Tensor:
    """A tall matrix, such as an LSTM's four gates, in blocks that each get a basis of their own."""
    count = 4 if len(matrix) > 1000 and len(matrix) % 4 == 0 else 1
    return matrix.view(count, -1, matrix.shape[1])


def _turned(left: Tensor, values: Tensor, right: Tensor) -> Tensor:
    with low_precision()():
        return (left @ values @ right).float()


class Soap(torch.optim.Optimizer):
    """For matrices."""

    def __init__(self, matrices: Iterable[nn.Parameter], lr: float, weight_decay: float) -> None:
        super().__init__(matrices, {"lr": lr, "weight_decay": weight_decay})
        for matrix in self.param_groups[0]["params"]:
            blocks = _blocks(matrix.detach())
            left, right = torch.eye(blocks.shape[1]).repeat(len(blocks), 1, 1), torch.eye(blocks.shape[2])
            self.state[matrix] = {
                "step": torch.zeros(()),
                "mean": torch.zeros_like(blocks),
                "square": torch.zeros_like(blocks),
                "left": left,
                "right": right,
                "rows": torch.zeros_like(left),
                "columns": torch.zeros_like(right),
            }

    @staticmethod
    def _refresh(state: dict[str, Tensor], first: bool) -> None:
        mean = _turned(state["left"], state["mean"], state["right"].T)
        for basis, covariance in (("left", "rows"), ("right", "columns")):
            matrix = state[covariance] / (state[covariance].amax() + 1e-30)
            matrix = matrix + 1e-6 * torch.eye(matrix.shape[-1])
            # One step of power iteration follows the eigenvectors without changing their order.
            new = (
                torch.linalg.eigh(matrix)[1].flip(-1) if first else torch.linalg.qr(matrix @ state[basis])[0]
            )
            state[basis] = new.contiguous()
        state["mean"] = _turned(state["left"].mT, mean, state["right"])

    @torch.no_grad()
    def step(self, closure: Any = None) -> Any:
        """Take one step."""
        group = self.param_groups[0]
        for matrix in group["params"]:
            if matrix.grad is None:
                continue
            state, gradient = self.state[matrix], _blocks(matrix.grad.contiguous())
            step = int(state["step"].add_(1))
            if step % _SAMPLE == 1:
                with low_precision()():
                    rows, columns = gradient @ gradient.mT, matrix.grad.T @ matrix.grad
                state["rows"].lerp_(rows.float(), 0.07)
                state["columns"].lerp_(columns.float(), 0.07)
            if step % (_REFRESH if step > _REFRESH else _SAMPLE) == 1:
                self._refresh(state, step == 1)
            turned = _turned(state["left"].mT, gradient, state["right"])
            state["mean"].lerp_(turned, 1 - _BETAS[0])
            state["square"].lerp_(turned.square_(), 1 - _BETAS[1])
            update = state["mean"] / state["square"].sqrt().add_(1e-9)
            rate = group["lr"] * (1 - _BETAS[1] ** step) ** 0.5 / (1 - _BETAS[0] ** step)
            matrix.mul_(1 - group["lr"] * group["weight_decay"])
            matrix.sub_(_turned(state["left"], update, state["right"].T).view_as(matrix), alpha=rate)
