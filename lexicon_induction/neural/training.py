"""The training loop: AdamW, averaged weights, early stopping, and checkpoints to resume from."""

import copy
import hashlib
import logging
import math
import time
from pathlib import Path
from typing import Any

import numpy as np
import torch

from lexicon_induction.neural.examples import Examples, Inventory
from lexicon_induction.neural.network import Network, Sizes
from pltag.errors import PltagError
from pltag.plumbing import archive
from pltag.plumbing.files import atomic_write
from pltag.plumbing.progress import track

BATCH = 600  # words
RATE = 3e-3
WEIGHT_DECAY = 0.18
PATIENCE = 4  # passes without a gain on held-out data
_CHECKPOINT = "pltag checkpoint"
log = logging.getLogger("pltag")


class Trainer:
    """One training run. A resumed run gives the same network as one that was never interrupted."""

    def __init__(
        self, inventory: Inventory, train: Examples, dev: Examples | None, epochs: int, sizes: Sizes
    ) -> None:
        torch.manual_seed(0)
        torch.set_flush_denormal(True)
        self.train, self.dev, self.epochs = train, dev, epochs
        self.network = Network(inventory, sizes)
        self.optimiser = torch.optim.AdamW(
            self.network.parameters(), RATE, (0.9, 0.98), 3e-6, WEIGHT_DECAY, fused=True
        )
        self.average, self.best = (copy.deepcopy(self.network.state_dict()) for _ in range(2))
        self.costs: list[float] = []
        data = b"".join(examples.gold.features.tobytes() for examples in (train, dev) if examples)
        self.identity = hashlib.sha256(
            data + repr((epochs, sizes, list(inventory.parts))).encode()
        ).hexdigest()

    def _epoch(self, epoch: int) -> float:
        torch.manual_seed(epoch)
        network, total = self.network.train(), 0.0
        batches = self.train.batches(BATCH, np.random.default_rng(epoch))
        for step, chosen in enumerate(track(batches, f"pass {epoch + 1} of {self.epochs}", len(batches))):
            done = (epoch + step / len(batches)) / self.epochs
            self.optimiser.param_groups[0]["lr"] = RATE * min(0.05 + done / 0.015, 1, 0.05 + (1 - done) / 0.6)
            cost = network(self.train.batch(chosen)).sum()
            self.optimiser.zero_grad()
            (cost / BATCH).backward()
            torch.nn.utils.clip_grad_norm_(network.lstm.parameters(), 1.0)
            self.optimiser.step()
            total += cost.item()
            if step % 8 == 0:
                share = min(1.0, 8 / (0.5 * len(batches)))  # the average spans about half a pass
                for name, value in network.state_dict().items():
                    self.average[name].lerp_(value, share)
        return total / self.train.lengths.sum() / math.log(2)

    @torch.no_grad()
    def _held_out(self, dev: Examples) -> np.ndarray:
        """The parts of the averaged network's cost, in bits per word."""
        current = copy.deepcopy(self.network.state_dict())
        self.network.eval().load_state_dict(self.average)
        costs = sum(
            self.network(dev.batch(chosen)).numpy() for chosen in dev.batches(2000, np.random.default_rng(0))
        )
        self.network.load_state_dict(current)
        return costs / dev.lengths.sum() / math.log(2)

    def _tensors(self) -> dict[str, torch.Tensor]:
        parts = {"now": self.network.state_dict(), "average": self.average, "best": self.best}
        parts |= {name: self.optimiser.state[value] for name, value in self.network.named_parameters()}
        return {f"{part}/{name}": value for part, values in parts.items() for name, value in values.items()}

    def _save(self, path: Path) -> None:
        arrays = {name: value.numpy() for name, value in self._tensors().items()}
        with atomic_write(path, binary=True) as file:
            file.write(
                archive.pack(_CHECKPOINT, 1, {"run": self.identity, "costs": self.costs}, arrays, False)
            )

    def _resume(self, path: Path) -> None:
        header, arrays = archive.unpack(archive.read_bytes(path), _CHECKPOINT, 1, path)
        if header.get("run") != self.identity:
            raise PltagError(
                "this checkpoint is from other data or settings; delete it to start afresh", path
            )
        for name, value in self.network.named_parameters():
            if f"{name}/step" in arrays:
                moments = {"exp_avg": torch.zeros_like(value), "exp_avg_sq": torch.zeros_like(value)}
                self.optimiser.state[value] = {"step": torch.zeros(()), **moments}
        for name, tensor in self._tensors().items():
            tensor.copy_(torch.from_numpy(arrays[name]).view(tensor.shape))
        self.costs = header["costs"]
        log.info("Resuming from %s after pass %d", path, len(self.costs))

    @torch.no_grad()
    def _calibration(self, dev: Examples) -> tuple[float, float]:
        """New text is less predictable than the training text, and has more rare words: fit both."""
        batches = [dev.batch(chosen) for chosen in dev.batches(4000, np.random.default_rng(0))]
        states = [self.network.encode(batch)[1] for batch in batches]

        def cost(sharpness: float, rare: float) -> float:
            pairs = zip(batches, states, strict=True)
            return sum(self.network.word_cost(*pair, sharpness, rare).item() for pair in pairs)

        rare = min((0.0, 0.2, 0.4, 0.6, 0.8, 1.0, 1.2), key=lambda value: cost(0.8, value))
        return min((0.5, 0.6, 0.7, 0.8, 0.9, 1.0), key=lambda value: cost(value, rare)), rare

    def run(self, checkpoint: Path | None) -> dict[str, Any]:
        """Train, and give the fields of the scorer with the lowest held-out cost, or else of the last."""
        if checkpoint and checkpoint.exists():
            self._resume(checkpoint)
        while (
            len(self.costs) < self.epochs and len(self.costs) - int(np.argmin(self.costs or [0])) <= PATIENCE
        ):
            started = time.monotonic()
            cost = self._epoch(len(self.costs))
            report = f"Pass {len(self.costs) + 1}: {cost:.3f} bits a word"
            if self.dev:
                parts = self._held_out(self.dev)
                cost = float(parts.sum())
                report += f", held out {cost:.3f} (structure {parts[:3].sum():.3f}, words {parts[3]:+.3f})"
            self.costs.append(float(cost) if self.dev else -len(self.costs))
            if self.costs[-1] == min(self.costs):
                self.best = copy.deepcopy(self.average)
            if checkpoint:
                self._save(checkpoint)
            log.info("%s, %.0f s", report, time.monotonic() - started)
        return self.export()

    def export(self) -> dict[str, Any]:
        """The fields of the best scorer so far."""
        self.network.eval().load_state_dict(self.best)
        sharpness, rare = self._calibration(self.dev) if self.dev else (0.8, 0.4)
        log.info("Word model calibrated: context weight %.1f, rare words %+.1f nats", sharpness, rare)
        return self.network.export(sharpness, rare)
