"""The network that `pltag.scorers.sites` runs, in the form in which it is trained."""

from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from lexicon_induction.neural.symbols import Symbols
from lexicon_induction.neural.tensors import drop, long, new_table, sums, take
from pltag.scorers.priors import Priors
from pltag.search.arrays import expand, runs
from pltag.search.features import BUCKETS, COUNT_FEATURES, SLOT_FEATURES, TREE_FEATURES
from pltag.search.gold import PASSED
from pltag.search.tables import IS_BEFORE

_TREES, _SLOTS, _COUNTS, _WORDS = 6, 4, 3, 5  # features of each kind


@dataclass(frozen=True)
class SiteSizes:
    """Widths of the layers, and how much of them training drops."""

    summary: int = 128
    tree: int = 48
    slot: int = 24
    first: int = 256
    second: int = 128
    site_dropout: float = 0.15


class SiteLayers(nn.Module):
    """From a site's features to the odds of passing it, and a vector that chooses among its options."""

    def __init__(self, priors: Priors, symbols: Symbols, sizes: SiteSizes, now: int) -> None:
        super().__init__()
        self.parts, self.sizes, self.tables = symbols, sizes, priors.tables
        self.word_roles = nn.Linear(sizes.summary, _WORDS * sizes.first, bias=False)
        self.now = nn.Linear(now, sizes.first)
        self.tree_vectors = new_table(symbols.tree_parts.max() + 1, sizes.tree, 0.1)
        self.slot_vectors = new_table(symbols.slot_parts.max() + 1, sizes.slot, 0.15)
        self.count_vectors = new_table(_COUNTS * (BUCKETS.max() + 1), sizes.first, 0.02)
        self.symbols = nn.Linear(_TREES * sizes.tree + _SLOTS * sizes.slot, sizes.first, bias=False)
        self.hidden = nn.Linear(sizes.first, sizes.second)
        self.passing = nn.Linear(sizes.second + sizes.first, 1)
        self.outcome_vectors = new_table(symbols.outcome_parts.max() + 1, sizes.second, 0.01)
        self.option_prior = torch.from_numpy(np.log(priors.option))

    def outcomes(self) -> Tensor:
        """The vector of each outcome."""
        return sums(self.outcome_vectors, self.parts.outcome_parts)

    def forward(
        self, features: np.ndarray, words: np.ndarray, summary: Tensor, last: np.ndarray, now: Tensor
    ) -> tuple[Tensor, Tensor]:
        """`words` gives the rows of `summary` that each site points to, and `last` its row of `now`."""
        sizes, count = self.sizes, len(features)
        trees = sums(
            sums(self.tree_vectors, self.parts.tree_parts), features[:, TREE_FEATURES].reshape(-1, 1)
        )
        slots = sums(
            sums(self.slot_vectors, self.parts.slot_parts), features[:, SLOT_FEATURES].reshape(-1, 1)
        )
        symbols = torch.cat([trees.view(count, -1).to(summary), slots.view(count, -1).to(summary)], 1)
        roles = self.word_roles(summary).view(-1, sizes.first)
        table = torch.cat([self.count_vectors, self.now(now).float(), roles.float()])
        rows = np.column_stack([
            features[:, COUNT_FEATURES] + np.arange(_COUNTS) * (BUCKETS.max() + 1),
            len(self.count_vectors) + last,
            len(self.count_vectors) + len(now) + words * _WORDS + np.arange(_WORDS),
        ])  # fmt: skip
        first = self.symbols(drop(symbols, sizes.site_dropout, self.training)) + sums(table, rows).to(summary)
        first = drop(torch.relu(first), sizes.site_dropout, self.training)
        second = torch.relu(self.hidden(first))
        return self.passing(torch.cat([second, first], 1))[:, 0], second

    @torch.autocast("cpu", enabled=False)  # bfloat16 is slow to start on each new shape
    def _option_cost(self, option: np.ndarray, second: Tensor, outcomes: Tensor) -> Tensor:
        tables = self.tables
        rows = np.flatnonzero(option >= 0)
        rows = rows[np.argsort(option[rows], kind="stable")]
        group = tables.option_group[option[rows]]
        bounds = runs(group)
        starts, sizes = (
            tables.group_options[group[bounds[:-1]]],
            np.diff(tables.group_options)[group[bounds[:-1]]],
        )
        options, counts = expand(starts, sizes)[1], np.diff(bounds).tolist()
        pieces = zip(
            drop(take(second, rows).float(), self.sizes.site_dropout, self.training).split(counts),
            take(outcomes, tables.option_outcome[options]).split(sizes.tolist()),
            self.option_prior[options].split(sizes.tolist()),
            long(option[rows] - tables.group_options[group]).split(counts),
            strict=True,
        )
        costs = [
            functional.cross_entropy(functional.linear(hidden, vectors, prior), answer, reduction="sum")
            for hidden, vectors, prior, answer in pieces
        ]
        return torch.stack(costs).sum() if costs else torch.zeros(())

    def costs(
        self, features: np.ndarray, option: np.ndarray, passing: Tensor, second: Tensor, outcomes: Tensor
    ) -> tuple[Tensor, Tensor]:
        """In nats, the costs of passing or not, and of the options taken, from what `forward` gave."""
        tables, slot = self.tables, features[:, SLOT_FEATURES.start]
        offers = np.diff(tables.group_options)[tables.slot_group[slot]] > 0
        optional = torch.from_numpy(offers & (tables.slot_kind[slot] <= IS_BEFORE))
        passed = torch.from_numpy(option == PASSED).float()
        return (
            functional.binary_cross_entropy_with_logits(passing, passed, optional.float(), reduction="sum"),
            self._option_cost(option, second, outcomes),
        )

    def export(self) -> dict[str, Tensor]:
        """The weights of `pltag.scorers.sites.SiteNetwork`."""
        sizes = self.sizes
        trees, slots = self.symbols.weight.T.split([_TREES * sizes.tree, _SLOTS * sizes.slot])
        return {
            "word_roles": self.word_roles.weight.T,
            "now": self.now.weight.T,
            "now_bias": self.now.bias,
            "tree_vectors": sums(self.tree_vectors, self.parts.tree_parts),
            "slot_vectors": sums(self.slot_vectors, self.parts.slot_parts),
            "count_vectors": self.count_vectors.view(_COUNTS, -1, sizes.first),
            "tree_roles": trees.reshape(_TREES, sizes.tree, -1),
            "slot_roles": slots.reshape(_SLOTS, sizes.slot, -1),
            "hidden": self.hidden.weight.T,
            "hidden_bias": self.hidden.bias,
            "pass": self.passing.weight[0, : sizes.second],
            "pass_direct": self.passing.weight[0, sizes.second :],
            "pass_bias": self.passing.bias,
            "outcome_vectors": self.outcomes(),
            "option_bias": self.option_prior,
        }


class InnerChoice(nn.Module):
    """The words so far tilt the choice of template after a prediction."""

    def __init__(self, priors: Priors, state: int, outcome: int) -> None:
        super().__init__()
        self.query = nn.Linear(state, outcome, bias=False)
        self._templates = np.unique(priors.inner.indices)
        self._prior = torch.from_numpy(priors.inner[:, self._templates].toarray()).log()

    def forward(
        self, states: Tensor, prediction: np.ndarray, template: np.ndarray, outcomes: Tensor
    ) -> Tensor:
        """The cost in nats, given the state before each word, and its prediction or -1."""
        rows = np.flatnonzero(prediction >= 0)
        logits = self.query(take(states, rows)) @ take(outcomes, self._templates).T
        answer = long(np.searchsorted(self._templates, template[rows]))
        return functional.cross_entropy(logits + self._prior[prediction[rows]], answer, reduction="sum")
