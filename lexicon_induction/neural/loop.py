"""What all training shares: optimisers, a schedule, and checkpoints from which a run resumes exactly."""

import logging
import math
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn

from lexicon_induction.neural.soap import Soap, low_precision
from lexicon_induction.stages import Stages, checkpoint_of
from pltag.plumbing.progress import track

SAVE_EVERY = 120.0  # seconds
log = logging.getLogger("pltag")


class Rates(NamedTuple):
    """Learning rates and weight decays, for the layers' matrices and for the tables of vectors."""

    matrices: float
    tables: float
    matrix_decay: float
    table_decay: float


def by_length(lengths: np.ndarray, size: int, random: np.random.Generator) -> list[np.ndarray]:
    """Sentences in shuffled batches of about `size` words, like lengths together."""
    order = np.argsort(lengths * random.uniform(0.94, 1.06, len(lengths)))
    parts = np.split(order, np.flatnonzero(np.diff(np.cumsum(lengths[order] + 1) // size)) + 1)
    return [parts[i] for i in random.permutation(len(parts))]


class Loop:
    """Trains a network once through a list of batches. Its result is to be kept as the stage `name`."""

    def __init__(self, network: nn.Module, rates: Rates, stages: Stages, name: str) -> None:
        torch.set_flush_denormal(True)
        self.network, self.stages, self.name = network, stages, checkpoint_of(name)
        named = dict(network.named_parameters())
        matrices = [value for key, value in named.items() if "weight" in key and min(value.shape) > 1]
        others = [value for value in named.values() if not any(value is matrix for matrix in matrices)]
        groups = [
            {"params": [value for value in others if value.ndim > 1], "weight_decay": rates.table_decay},
            {"params": [value for value in others if value.ndim < 2], "weight_decay": 0.0},
        ]
        adam = torch.optim.AdamW(groups, rates.tables, (0.9, 0.99), 1e-7, fused=True)
        for value in others:
            moments = {name: torch.zeros_like(value) for name in ("exp_avg", "exp_avg_sq")}
            adam.state[value] = {"step": torch.zeros(()), **moments}
        self._optimisers = {
            Soap(matrices, rates.matrices, rates.matrix_decay): rates.matrices,
            adam: rates.tables,
        }

    def _tensors(self) -> dict[str, Tensor]:
        found = dict(self.network.state_dict())
        for name, value in self.network.named_parameters():
            for optimiser in self._optimisers:
                found |= {f"{name}/{key}": part for key, part in optimiser.state.get(value, {}).items()}
        return found

    def _resume(self, description: str, steps: int) -> int:
        saved = self.stages.read(self.name)
        if saved is None:
            return 0
        for name, tensor in self._tensors().items():
            tensor.copy_(torch.from_numpy(saved[name]).view(tensor.shape))
        log.info("Resuming the %s at step %s of %s", description, f"{saved['done']:,}", f"{steps:,}")
        return saved["done"]

    def run(
        self,
        description: str,
        batches: Sequence[np.ndarray],
        cost: Callable[[np.ndarray], tuple[Tensor, int]],
        report: Callable[[], str] = str,
        reports: int = 20,
    ) -> None:
        """`cost` gives a batch's nats and its words. `report` adds to a line of the log, `reports` times."""
        first, saved, nats, words = self._resume(description, len(batches)), time.monotonic(), 0.0, 0
        for step in track(range(first, len(batches)), description):
            torch.manual_seed(step)
            done = step / len(batches)
            for optimiser, rate in self._optimisers.items():
                optimiser.zero_grad()
                for group in optimiser.param_groups:
                    group["lr"] = rate * min(0.05 + done / 0.015, 1, 0.01 + (1 - done) / 0.75)
            self.network.train()
            with low_precision()():
                total, count = cost(batches[step])
            (total / count).backward()
            nn.utils.clip_grad_norm_(next(iter(self._optimisers)).param_groups[0]["params"], 1.0)
            for optimiser in self._optimisers:
                optimiser.step()
            nats, words = nats + total.item(), words + count
            self.network.eval()
            if (step + 1) * reports // len(batches) > step * reports // len(batches):
                with torch.no_grad():
                    line = f"{nats / words / math.log(2):.3f} bits a word{report()}"
                log.info("The %s, %.0f%% done: %s", description, 100 * (step + 1) / len(batches), line)
                nats, words = 0.0, 0
            if time.monotonic() - saved > SAVE_EVERY:
                arrays = {name: value.numpy() for name, value in self._tensors().items()}
                self.stages.write(self.name, arrays | {"done": step + 1})
                saved = time.monotonic()
