"""Tables of vectors, looked up by NumPy's indices."""

from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from pltag.scorers.sites import picker


def long(values: np.ndarray) -> Tensor:
    """As indices."""
    return torch.from_numpy(values.astype(np.int64))


def new_table(rows: int, width: int, spread: float) -> nn.Parameter:
    """Random vectors."""
    return nn.Parameter(torch.randn(rows, width) * spread)


class _Sums(torch.autograd.Function):
    """`table[parts].sum(1)`. On a CPU, SciPy finds the gradient faster than an embedding bag does."""

    @staticmethod
    def forward(context: Any, table: Tensor, parts: np.ndarray) -> Tensor:
        context.picks = picker(parts, len(table))
        return torch.from_numpy(context.picks @ table.detach().float().numpy())

    @staticmethod
    def backward(context: Any, *gradients: Tensor) -> tuple[Tensor, None]:
        return torch.from_numpy(context.picks.T @ gradients[0].float().numpy()), None


def sums(table: Tensor, parts: np.ndarray) -> Tensor:
    """For each row of `parts`, the sum of its vectors."""
    return _Sums.apply(table, parts)


def take(table: Tensor, rows: np.ndarray) -> Tensor:
    """`table[rows]`, with a quicker gradient."""
    return table.index_select(0, long(rows.ravel())).view(*rows.shape, *table.shape[1:])


def drop(values: Tensor, rate: float, training: bool) -> Tensor:
    """Dropout. Drawing random bytes is several times quicker than drawing numbers."""
    if not training or not rate:
        return values
    bits = np.random.PCG64(int(torch.randint(2**62, ()))).random_raw(values.numel() // 8 + 1)
    kept = torch.from_numpy(bits.view(np.uint8)[: values.numel()] >= round(256 * rate)).view(values.shape)
    return values * (kept.to(values.dtype) * (256 / (256 - round(256 * rate))))
