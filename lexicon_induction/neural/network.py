"""The network that `pltag.scorers.neural` runs, in the form in which it is trained."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from lexicon_induction.decisions import PASSED
from lexicon_induction.neural.examples import Batch, Inventory
from pltag.scorers.neural import picker
from pltag.search.arrays import expand, runs
from pltag.search.cells import BUCKETS, COUNT_FEATURES, SLOT_FEATURES, TREE_FEATURES, WORD_FEATURES
from pltag.search.tables import IS_BEFORE
from pltag.tokens import UPPER
from pltag.words.model import CLASSES


@dataclass(frozen=True)
class Sizes:
    """Widths of the layers, and how much of them training drops."""

    word: int = 160
    state: int = 384
    summary: int = 128
    tree: int = 48
    slot: int = 24
    first: int = 256
    second: int = 128
    dropout: float = 0.38
    site_dropout: float = 0.15


def _long(values: np.ndarray) -> Tensor:
    return torch.from_numpy(values.astype(np.int64))


def _table(rows: int, width: int, spread: float) -> nn.Parameter:
    return nn.Parameter(torch.randn(rows, width) * spread)


class _Sums(torch.autograd.Function):
    """`table[parts].sum(1)`. On a CPU, SciPy finds the gradient faster than an embedding bag does."""

    @staticmethod
    def forward(context: Any, table: Tensor, parts: np.ndarray) -> Tensor:
        context.picks = picker(parts, len(table))
        return torch.from_numpy(context.picks @ table.detach().numpy())

    @staticmethod
    def backward(context: Any, *gradients: Tensor) -> tuple[Tensor, None]:
        return torch.from_numpy(context.picks.T @ gradients[0].numpy()), None


def _sums(table: Tensor, parts: np.ndarray) -> Tensor:
    return _Sums.apply(table, parts)


def _rows(table: Tensor, rows: np.ndarray) -> Tensor:
    return table.index_select(0, _long(rows.ravel())).view(*rows.shape, *table.shape[1:])


class Network(nn.Module):
    """Gives the cost of a batch's derivations, in nats, in four parts."""

    def __init__(self, inventory: Inventory, sizes: Sizes) -> None:
        super().__init__()
        self.inventory, self.sizes, self.tables = inventory, sizes, inventory.priors.tables
        self.part_vectors = _table(len(inventory.parts), sizes.word, 0.08)
        self.case_vectors = _table(UPPER + 2, sizes.word, 0.08)  # the last starts a sentence
        self.class_vectors = _table(CLASSES, sizes.word, 0.02)
        self.unit_bias = nn.Parameter(torch.zeros(inventory.vectors + CLASSES))
        self.lstm = nn.LSTM(sizes.word, sizes.state)
        self.summary = nn.Linear(sizes.word + sizes.state, sizes.summary, bias=False)
        self.word_roles = nn.Linear(sizes.summary, 5 * sizes.first, bias=False)
        self.now = nn.Linear(sizes.state, sizes.first)
        self.tree_vectors = _table(inventory.tree_parts.max() + 1, sizes.tree, 0.1)
        self.slot_vectors = _table(inventory.slot_parts.max() + 1, sizes.slot, 0.15)
        self.count_vectors = _table(3 * (BUCKETS.max() + 1), sizes.first, 0.02)
        self.symbols = nn.Linear(6 * sizes.tree + 4 * sizes.slot, sizes.first, bias=False)
        self.hidden = nn.Linear(sizes.first, sizes.second)
        self.passing = nn.Linear(sizes.second + sizes.first, 1)
        self.outcome_vectors = _table(inventory.outcome_parts.max() + 1, sizes.second, 0.01)
        self.word_query = nn.Linear(sizes.state, sizes.word, bias=False)
        self.inner_query = nn.Linear(sizes.state, sizes.second, bias=False)
        self._option_prior = torch.from_numpy(np.log(inventory.priors.option))
        self._inner_templates = np.unique(inventory.priors.inner.indices)
        self._inner_prior = torch.from_numpy(inventory.priors.inner[:, self._inner_templates].toarray()).log()
        self._by_tag = [
            (entries, units, torch.from_numpy(mass)) for entries, units, mass in inventory.by_tag()
        ]

    def _drop(self, values: Tensor, rate: float) -> Tensor:
        return values * ((torch.rand_like(values) >= rate) / (1 - rate)) if self.training else values

    def _inputs(self, batch: Batch) -> Tensor:
        parts, case = batch.parts.copy(), batch.case.copy()
        if self.training:  # so that it learns to read words that it does not know
            chance = torch.rand(case.shape).numpy() / (0.04 + 1.5 * batch.rarity)
            parts[..., 0] *= chance > 1
            parts[..., 1] *= chance > 0.5
        case[0] = UPPER + 1
        sums = _sums(self.part_vectors, parts.reshape(-1, 5))
        return sums.view(*case.shape, -1) + _rows(self.case_vectors, case)

    def _sites(self, batch: Batch, inputs: Tensor, states: Tensor) -> tuple[Tensor, Tensor]:
        features, inventory, sizes = batch.features, self.inventory, self.sizes
        projections = self.word_roles(self.summary(torch.cat([inputs, states], 1))).view(-1, sizes.first)
        words = (features[:, WORD_FEATURES] * batch.case.shape[1] + batch.sentence[:, None]) * 5 + np.arange(
            5
        )
        trees = _sums(self.tree_vectors, inventory.tree_parts[features[:, TREE_FEATURES].ravel()])
        slots = _sums(self.slot_vectors, inventory.slot_parts[features[:, SLOT_FEATURES].ravel()])
        symbols = torch.cat([trees.view(len(features), -1), slots.view(len(features), -1)], 1)
        first = self.symbols(self._drop(symbols, sizes.site_dropout)) + _sums(projections, words)
        first = first + _sums(
            self.count_vectors, features[:, COUNT_FEATURES] + np.arange(3) * (BUCKETS.max() + 1)
        )
        first = self._drop(torch.relu(first + _rows(self.now(states), batch.now)), sizes.site_dropout)
        second = torch.relu(self.hidden(first))
        return self.passing(torch.cat([second, first], 1))[:, 0], second

    def _option_cost(self, batch: Batch, second: Tensor, outcomes: Tensor) -> Tensor:
        tables = self.tables
        rows = np.flatnonzero(batch.option >= 0)
        rows = rows[np.argsort(batch.option[rows], kind="stable")]
        group = tables.option_group[batch.option[rows]]
        bounds = runs(group)
        starts, sizes = (
            tables.group_options[group[bounds[:-1]]],
            np.diff(tables.group_options)[group[bounds[:-1]]],
        )
        options, counts = expand(starts, sizes)[1], np.diff(bounds).tolist()
        pieces = zip(
            self._drop(_rows(second, rows), self.sizes.site_dropout).split(counts),
            _rows(outcomes, tables.option_outcome[options]).split(sizes.tolist()),
            self._option_prior[options].split(sizes.tolist()),
            _long(batch.option[rows] - tables.group_options[group]).split(counts),
            strict=True,
        )
        costs = [
            functional.cross_entropy(functional.linear(hidden, vectors, prior), answer, reduction="sum")
            for hidden, vectors, prior, answer in pieces
        ]
        return torch.stack(costs).sum() if costs else torch.zeros(())

    def _inner_cost(self, batch: Batch, states: Tensor, outcomes: Tensor) -> Tensor:
        rows = batch.prediction >= 0
        logits = self.inner_query(_rows(states, batch.state[rows])) @ _rows(outcomes, self._inner_templates).T
        answer = _long(np.searchsorted(self._inner_templates, batch.template[rows]))
        return functional.cross_entropy(
            logits + self._inner_prior[batch.prediction[rows]], answer, reduction="sum"
        )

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
        table = torch.cat([_sums(self.part_vectors, inventory.unit_parts), self.class_vectors])
        bias = self.unit_bias * sharpness + rare * (torch.arange(len(table)) >= inventory.vectors)
        queries = (
            self._drop(self.word_query(_rows(states, batch.state[rows])), self.sizes.dropout) * sharpness
        )
        cost = -(queries * _rows(table, batch.unit[rows])).sum() - _rows(bias, batch.unit[rows]).sum()
        for (entries, _, mass), query, vectors, biases, entry in zip(
            tags,
            queries.split(np.diff(bounds).tolist()),
            _rows(table, wanted).split(sizes),
            _rows(bias, wanted).split(sizes),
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
        passing, second = self._sites(batch, inputs, states)
        optional = torch.from_numpy(
            self.tables.slot_kind[batch.features[:, SLOT_FEATURES.start]] <= IS_BEFORE
        )
        passed = torch.from_numpy(batch.option == PASSED).float()
        outcomes = _sums(self.outcome_vectors, self.inventory.outcome_parts)
        return torch.stack([
            functional.binary_cross_entropy_with_logits(passing, passed, optional.float(), reduction="sum"),
            self._option_cost(batch, second, outcomes),
            self._inner_cost(batch, states, outcomes),
            self.word_cost(batch, states),
        ])  # fmt: skip

    @torch.no_grad()
    def export(self, sharpness: float, rare: float) -> dict[str, Any]:
        """The fields of `pltag.scorers.neural.NeuralScorer`."""
        inventory, sizes, lstm = self.inventory, self.sizes, dict(self.lstm.named_parameters())
        trees, slots = self.symbols.weight.T.split([6 * sizes.tree, 4 * sizes.slot])
        weights = {
            "part_vectors": self.part_vectors,
            "case_vectors": self.case_vectors,
            "class_vectors": self.class_vectors,
            "unit_bias": self.unit_bias * sharpness
            + rare * (torch.arange(len(self.unit_bias)) >= inventory.vectors),
            "lstm": torch.cat([lstm["weight_ih_l0"], lstm["weight_hh_l0"]], 1).T,
            "lstm_bias": lstm["bias_ih_l0"] + lstm["bias_hh_l0"],
            "summary": self.summary.weight.T,
            "word_roles": self.word_roles.weight.T,
            "now": self.now.weight.T,
            "now_bias": self.now.bias,
            "tree_vectors": _sums(self.tree_vectors, inventory.tree_parts),
            "slot_vectors": _sums(self.slot_vectors, inventory.slot_parts),
            "count_vectors": self.count_vectors.view(3, -1, sizes.first),
            "tree_roles": trees.reshape(6, sizes.tree, -1),
            "slot_roles": slots.reshape(4, sizes.slot, -1),
            "hidden": self.hidden.weight.T,
            "hidden_bias": self.hidden.bias,
            "pass": self.passing.weight[0, : sizes.second],
            "pass_direct": self.passing.weight[0, sizes.second :],
            "pass_bias": self.passing.bias,
            "outcome_vectors": _sums(self.outcome_vectors, inventory.outcome_parts),
            "option_bias": self._option_prior,
            "word_query": self.word_query.weight.T * sharpness,
            "inner_query": self.inner_query.weight.T,
        }
        return {name: value.detach().numpy().astype(np.float16) for name, value in weights.items()} | {
            "parts": list(inventory.parts),
            "unit_parts": inventory.unit_parts,
            "mass": inventory.masses.data.astype(np.float32),
            "mass_unit": inventory.masses.indices.astype(np.int32),
            "mass_rows": inventory.masses.indptr.astype(np.int32),
        }
