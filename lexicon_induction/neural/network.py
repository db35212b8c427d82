"""The network that `pltag.scorers.neural` runs, in the form in which it is trained."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from lexicon_induction.neural.examples import Batch, Inventory
from lexicon_induction.neural.sites import InnerChoice, SiteLayers, SiteSizes
from lexicon_induction.neural.tensors import drop, new_table, sums, take
from pltag.search.arrays import runs
from pltag.search.features import WORD_FEATURES
from pltag.tokens import UPPER
from pltag.words.model import CLASSES


@dataclass(frozen=True)
class Sizes(SiteSizes):
    """Widths of the layers, and how much of them training drops."""

    word: int = 160
    state: int = 384
    dropout: float = 0.38


class Network(nn.Module):
    """Gives the cost of a batch's derivations, in nats, in four parts."""

    def __init__(self, inventory: Inventory, sizes: Sizes) -> None:
        super().__init__()
        self.inventory, self.sizes = inventory, sizes
        self.part_vectors = new_table(len(inventory.parts), sizes.word, 0.08)
        self.case_vectors = new_table(UPPER + 2, sizes.word, 0.08)  # the last starts a sentence
        self.class_vectors = new_table(CLASSES, sizes.word, 0.02)
        self.unit_bias = nn.Parameter(torch.zeros(inventory.vectors + CLASSES))
        self.lstm = nn.LSTM(sizes.word, sizes.state)
        self.summary = nn.Linear(sizes.word + sizes.state, sizes.summary, bias=False)
        self.sites = SiteLayers(inventory.priors, inventory.symbols, sizes, sizes.state)
        self.word_query = nn.Linear(sizes.state, sizes.word, bias=False)
        self.inner = InnerChoice(inventory.priors, sizes.state, sizes.second)
        self._by_tag = [
            (entries, units, torch.from_numpy(mass)) for entries, units, mass in inventory.by_tag()
        ]

    def _drop(self, values: Tensor, rate: float) -> Tensor:
        return drop(values, rate, self.training)

    def _inputs(self, batch: Batch) -> Tensor:
        parts, case = batch.parts.copy(), batch.case.copy()
        if self.training:  # so that it learns to read words that it does not know
            chance = torch.rand(case.shape).numpy() / (0.04 + 1.5 * batch.rarity)
            parts[..., 0] *= chance > 1
            parts[..., 1] *= chance > 0.5
        case[0] = UPPER + 1
        vectors = sums(self.part_vectors, parts.reshape(-1, 5))
        return vectors.view(*case.shape, -1) + take(self.case_vectors, case)

    def word_cost(self, batch: Batch, states: Tensor, sharpness: float = 1.0, rare: float = 0.0) -> Tensor:
        """What the context saves on the word model's own cost, as a negative number."""
        inventory = self.inventory
        rows = np.flatnonzero(batch.entry >= 0)
        if not len(rows):
            return torch.zeros(())
        rows = rows[np.argsort(inventory.words.entry_tag[batch.entry[rows]], kind="stable")]
        tag = inventory.words.entry_tag[batch.entry[rows]]
        bounds = runs(tag)
        tags = [self._by_tag[number] for number in tag[bounds[:-1]]]
        wanted, sizes = np.concatenate([units for _, units, _ in tags]), [len(units) for _, units, _ in tags]
        table = torch.cat([sums(self.part_vectors, inventory.unit_parts), self.class_vectors])
        bias = self.unit_bias * sharpness + rare * (torch.arange(len(table)) >= inventory.vectors)
        queries = self._drop(self.word_query(take(states, batch.state[rows])), self.sizes.dropout) * sharpness
        cost = -(queries * take(table, batch.unit[rows])).sum() - take(bias, batch.unit[rows]).sum()
        for (entries, _, mass), query, vectors, biases, entry in zip(
            tags,
            queries.split(np.diff(bounds).tolist()),
            take(table, wanted).split(sizes),
            take(bias, wanted).split(sizes),
            np.split(batch.entry[rows], bounds[1:-1]),
            strict=True,
        ):
            logits = functional.linear(query, vectors, biases) + mass[np.searchsorted(entries, entry)]
            cost = cost + logits.logsumexp(1).sum()
        return cost

    def encode(self, batch: Batch) -> tuple[Tensor, Tensor]:
        """The input vectors and the LSTM's states, one row for each state of the batch."""
        inputs = self._drop(self._inputs(batch), self.sizes.dropout)
        states = self._drop(self.lstm(inputs)[0], self.sizes.dropout)
        return inputs.flatten(0, 1), states.flatten(0, 1)

    def forward(self, batch: Batch) -> Tensor:
        """The costs of passing or not, of the options taken, of templates after predictions, and of words."""
        inputs, states = self.encode(batch)
        words = batch.features[:, WORD_FEATURES] * batch.case.shape[1] + batch.sentence[:, None]
        summary = self.summary(torch.cat([inputs, states], 1))
        passing, second = self.sites(batch.features, words, summary, batch.now, states)
        outcomes = self.sites.outcomes()
        return torch.stack([
            *self.sites.costs(batch.features, batch.option, passing, second, outcomes),
            self.inner(take(states, batch.state), batch.prediction, batch.template, outcomes),
            self.word_cost(batch, states),
        ])  # fmt: skip

    @torch.no_grad()
    def export(self, sharpness: float, rare: float) -> dict[str, Any]:
        """The fields of `pltag.scorers.neural.NeuralScorer`."""
        inventory, lstm = self.inventory, dict(self.lstm.named_parameters())
        weights = self.sites.export() | {
            "part_vectors": self.part_vectors,
            "case_vectors": self.case_vectors,
            "class_vectors": self.class_vectors,
            "unit_bias": self.unit_bias * sharpness
            + rare * (torch.arange(len(self.unit_bias)) >= inventory.vectors),
            "lstm": torch.cat([lstm["weight_ih_l0"], lstm["weight_hh_l0"]], 1).T,
            "lstm_bias": lstm["bias_ih_l0"] + lstm["bias_hh_l0"],
            "summary": self.summary.weight.T,
            "word_query": self.word_query.weight.T * sharpness,
            "inner_query": self.inner.query.weight.T,
        }
        return {name: value.detach().numpy().astype(np.float16) for name, value in weights.items()} | {
            "parts": list(inventory.parts),
            "unit_parts": inventory.unit_parts,
            "mass": inventory.masses.data.astype(np.float32),
            "mass_unit": inventory.masses.indices.astype(np.int32),
            "mass_rows": inventory.masses.indptr.astype(np.int32),
        }
