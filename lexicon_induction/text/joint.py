"""The network that `pltag.scorers.pretrained` runs, in the form in which it is trained."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from lexicon_induction.corpus import Sentence
from lexicon_induction.decisions import NOT_OFFERED, decisions
from lexicon_induction.neural.sites import SiteLayers, SiteSizes
from lexicon_induction.neural.symbols import Symbols
from lexicon_induction.neural.tensors import drop, long, sums, take
from lexicon_induction.stages import Fields
from lexicon_induction.text.contexts import Contexts
from pltag.scorers.pretrained import lifts_of
from pltag.scorers.priors import Columns, Priors
from pltag.search.arrays import expand, offsets, runs
from pltag.search.features import SLOT_FEATURES, WORD_FEATURES
from pltag.search.tables import Tables
from pltag.words.classes import Forecast, WordClasses

_NEVER = -1e4  # the logarithm of a weight of nothing


@dataclass(frozen=True)
class Sizes(SiteSizes):
    """Widths of the layers, and how much of them training drops."""

    summary: int = 256
    site_dropout: float = 0.1
    dropout: float = 0.2


class Examples:
    """Gold derivations with their whole fringes, and what the language model expects at each word."""

    def __init__(self, tables: Tables, sentences: Sequence[Sentence], contexts: Contexts) -> None:
        self.gold, self.contexts = decisions(tables, sentences, whole=True), contexts
        self.lifts = torch.empty(0)

    def forecast(
        self, classes: WordClasses, columns: Columns, mean: Tensor, scale: Tensor, query: int
    ) -> None:
        """Work out the logarithms of the lifts. The last `query` columns of a context are its query."""
        rows = self.contexts.rows
        self.lifts = torch.empty(len(rows), columns.size, dtype=torch.float16)
        for context, found in zip(rows.split(256), self.lifts.split(256), strict=True):
            context = context.float()
            forecast = Forecast(classes, context[:, -query:].numpy(), ((context - mean) * scale).numpy())
            found.copy_(torch.from_numpy(lifts_of(forecast, columns)).log_())


class _Options(torch.autograd.Function):
    """The logarithm of the summed weight of each site's options. Sites come sorted by group.

    Left to PyTorch, the bookkeeping for some hundred groups would cost more than their sums.
    """

    @staticmethod
    def forward(
        context: object, hidden: Tensor, vectors: Tensor, blocks: list[tuple[slice, slice, np.ndarray]]
    ) -> Tensor:
        sites, options = hidden.detach().numpy(), vectors.detach().numpy()
        total, shares = np.full(len(sites), _NEVER, np.float32), []
        for rows, columns, logits in blocks:
            logits += sites[rows] @ options[columns].T
            highest = logits.max(axis=1, keepdims=True)
            logits -= highest
            np.exp(np.maximum(logits, -60, out=logits), out=logits)
            weight = logits.sum(axis=1)
            total[rows] = highest[:, 0] + np.log(weight)
            shares.append((rows, columns, logits, weight))
        vars(context)["kept"] = sites, options, shares
        return torch.from_numpy(total)

    @staticmethod
    def backward(context: object, *gradients: Tensor) -> tuple[Tensor, Tensor, None]:
        (sites, options, shares), outer = vars(context)["kept"], gradients[0].numpy()
        by_site, by_option = np.zeros_like(sites), np.zeros_like(options)
        for rows, columns, weights, weight in shares:
            scale = (outer[rows] / weight)[:, None]
            by_site[rows] = scale * (weights @ options[columns])
            by_option[columns] = weights.T @ (scale * sites[rows])
        return torch.from_numpy(by_site), torch.from_numpy(by_option), None


class JointNetwork(nn.Module):
    """Gives the cost of a batch's choices of site and option, in nats."""

    def __init__(
        self, priors: Priors, symbols: Symbols, columns: Columns, mean: Tensor, scale: Tensor, sizes: Sizes
    ) -> None:
        super().__init__()
        self.tables, self.sizes, self.mean, self.scale = priors.tables, sizes, mean, scale
        self.summary = nn.Linear(len(mean), sizes.summary)
        self.sites = SiteLayers(priors, symbols, sizes, len(mean) + sizes.summary)
        self._column, self._prior = columns.of_option, np.log(priors.option)

    def _totals(
        self, hidden: Tensor, outcomes: Tensor, group: np.ndarray, lifts: np.ndarray, now: np.ndarray
    ) -> Tensor:
        tables, bounds = self.tables, runs(group)
        first = tables.group_options[group[bounds[:-1]]]
        sizes = tables.group_options[group[bounds[:-1]] + 1] - first
        options, starts, blocks = expand(first, sizes)[1], offsets(sizes), []
        for i in np.flatnonzero(sizes):
            rows, own = slice(bounds[i], bounds[i + 1]), slice(first[i], first[i] + sizes[i])
            fixed = lifts.take(now[rows, None] * lifts.shape[1] + self._column[own])
            fixed += self._prior[own]
            blocks.append((rows, slice(starts[i], starts[i + 1]), fixed))
        return _Options.apply(hidden, sums(outcomes, tables.option_outcome[options, None]), blocks)

    def forward(self, examples: Examples, chosen: np.ndarray) -> Tensor:
        """The cost of these sentences."""
        tables, gold, sizes = self.tables, examples.gold, self.sizes
        places = examples.contexts.places(chosen)[2]
        sentence, row = expand(gold.bounds[chosen], np.diff(gold.bounds)[chosen])
        start = offsets(examples.contexts.lengths[chosen] + 1)[sentence]
        now = start + gold.time[row] - 1
        depth, group = (
            np.arange(len(now)) - np.searchsorted(now, now),
            tables.slot_group[gold.features[row, SLOT_FEATURES.start]],
        )
        order = np.argsort(group, kind="stable")
        row, start, now, depth, group = row[order], start[order], now[order], depth[order], group[order]
        features, option = gold.features[row], gold.option[row]

        context = (examples.contexts.rows[places] - self.mean) * self.scale
        context = drop(context, sizes.dropout, self.training)
        summary = drop(torch.relu(self.summary(context)), sizes.site_dropout, self.training)
        words = features[:, WORD_FEATURES] + start[:, None]
        passing, hidden = self.sites(
            features, words, summary, now, torch.cat([context.to(summary), summary], 1)
        )
        hidden, outcomes, lifts = (
            hidden.float(),
            self.sites.outcomes(),
            examples.lifts[places].float().numpy(),
        )
        totals = self._totals(hidden, outcomes, group, lifts, now)

        # The fringes as a grid of word × depth, along which the weights of passing multiply.
        shape, cell = (len(places), depth.max() + 1), (long(now), long(depth))
        passed = torch.zeros(shape).index_put(cell, functional.logsigmoid(passing.float()))
        reach = passed.cumsum(1) - passed
        weights = reach + torch.full(shape, _NEVER).index_put(cell, totals)
        taken = np.flatnonzero(option >= 0)
        own, at = option[taken], (long(now[taken]), long(depth[taken]))
        right = (take(hidden, taken) * sums(outcomes, tables.option_outcome[own, None])).sum(1) + reach[at]
        right = right + torch.from_numpy(self._prior[own] + lifts[now[taken], self._column[own]])
        # Where the gold tree is too rare to be offered, its site is still known.
        other = np.flatnonzero(option == NOT_OFFERED)
        other = other[np.diff(tables.group_options)[group[other]] > 0]
        right = torch.cat([right, weights[long(now[other]), long(depth[other])]])
        return (take(weights.logsumexp(1), now[np.concatenate([taken, other])]) - right).sum()

    @torch.no_grad()
    def export(self) -> Fields:
        """The scorer's fields for its sites."""
        own = {
            "mean": self.mean,
            "scale": self.scale,
            "summary": self.summary.weight.T,
            "summary_bias": self.summary.bias,
        }
        return {
            name: value.detach().numpy().astype(np.float16)
            for name, value in (own | self.sites.export()).items()
        }
