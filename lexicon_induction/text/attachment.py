"""The network that `pltag.scorers.pretrained` runs, in the form in which it is trained."""

from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor, nn

from lexicon_induction.neural.sites import InnerChoice, SiteLayers, SiteSizes
from lexicon_induction.neural.symbols import Symbols
from lexicon_induction.neural.tensors import drop, long, new_table, take
from lexicon_induction.stages import Fields
from lexicon_induction.text.contexts import Contexts
from lexicon_induction.text.examples import Examples, of_batch
from pltag.scorers.priors import Priors
from pltag.search.features import WORD_FEATURES


@dataclass(frozen=True)
class Sizes(SiteSizes):
    """Widths of the layers, and how much of them training drops."""

    word: int = 192
    state: int = 256
    context_dropout: float = 0.25
    dropout: float = 0.3


class Network(nn.Module):
    """Gives the cost of derivations, in nats, without that of their words.

    A language model keeps what foretells words. An LSTM above it learns to keep what decides attachment.
    """

    def __init__(self, priors: Priors, symbols: Symbols, trees: Contexts, sizes: Sizes) -> None:
        super().__init__()
        self.sizes, (self.mean, self.scale) = sizes, trees.standard()
        self.below = nn.Linear(len(self.mean), sizes.word)
        self.unit_vectors = new_table(trees.coded.vocabulary.units, sizes.word, 0.1)
        self.lstm = nn.LSTM(sizes.word, sizes.state)
        self.summary = nn.Linear(sizes.word + sizes.state, sizes.summary, bias=False)
        self.sites = SiteLayers(priors, symbols, sizes, sizes.word + sizes.state)
        self.inner = InnerChoice(priors, sizes.word + sizes.state, sizes.second)

    def _encode(self, examples: Examples, rows: np.ndarray) -> Tensor:
        sizes = self.sizes
        context = (examples.contexts.rows[rows] - self.mean) * self.scale
        inputs = self.below(drop(context, sizes.context_dropout, self.training))
        inputs = drop(inputs + take(self.unit_vectors, examples.unit[rows]), sizes.dropout, self.training)
        states = drop(self.lstm(inputs)[0], sizes.dropout, self.training)
        return torch.cat([inputs.to(states), states], -1).flatten(0, 1)

    def forward(self, examples: Examples, chosen: np.ndarray) -> Tensor:
        """Sentence × derivation, the right one first."""
        (column, place, row), width = examples.contexts.places(chosen), len(chosen)
        rows = np.zeros((place.max() + 1, width), np.int64)
        rows[place, column] = row
        states, outcomes = self._encode(examples, rows), self.sites.outcomes()
        sites, inner = of_batch(examples.sites, chosen), of_batch(examples.inner, chosen)
        read, option, features = sites.values[:, 0], sites.values[:, 1], sites.values[:, 2:]
        words = features[:, WORD_FEATURES] * width + sites.sentence[:, None]
        odds, second = self.sites(
            features, words, self.summary(states), read * width + sites.sentence, states
        )
        passing, options = self.sites.costs(features, option, odds, second, outcomes)
        read, template, prediction = inner.values.T
        after = self.inner(take(states, read * width + inner.sentence), prediction, template, outcomes)
        total = torch.zeros(width, sites.uses.shape[1])
        for listed, costs in ((sites, passing + options), (inner, after)):
            total = total.index_add(0, long(listed.sentence), costs[:, None] * torch.from_numpy(listed.uses))
        return total

    @torch.no_grad()
    def export(self) -> Fields:
        """The scorer's fields for its sites."""
        lstm = dict(self.lstm.named_parameters())
        own = {
            "mean": self.mean,
            "scale": self.scale,
            "below": self.below.weight.T,
            "unit_vectors": self.unit_vectors + self.below.bias,
            "lstm": torch.cat([lstm["weight_ih_l0"], lstm["weight_hh_l0"]], 1).T,
            "lstm_bias": lstm["bias_ih_l0"] + lstm["bias_hh_l0"],
            "summary": self.summary.weight.T,
            "inner_query": self.inner.query.weight.T,
        }
        return {
            name: value.detach().numpy().astype(np.float16)
            for name, value in (own | self.sites.export()).items()
        }
