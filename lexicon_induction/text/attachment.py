"""The network that `pltag.scorers.pretrained` runs, in the form in which it is trained."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor, nn

from lexicon_induction.corpus import Sentence
from lexicon_induction.counting import inner_choices
from lexicon_induction.decisions import decisions
from lexicon_induction.neural.sites import InnerChoice, SiteLayers, SiteSizes
from lexicon_induction.neural.symbols import Symbols
from lexicon_induction.neural.tensors import drop, new_table, take
from lexicon_induction.stages import Fields
from lexicon_induction.text.contexts import Contexts
from pltag.scorers.priors import Priors
from pltag.search.arrays import expand
from pltag.search.features import WORD_FEATURES
from pltag.search.tables import Tables


@dataclass(frozen=True)
class Sizes(SiteSizes):
    """Widths of the layers, and how much of them training drops."""

    word: int = 192
    state: int = 256
    context_dropout: float = 0.25
    dropout: float = 0.3


class Examples:
    """Gold derivations, and what the language model makes of their words. The arrays follow its rows."""

    def __init__(self, tables: Tables, sentences: Sequence[Sentence], contexts: Contexts) -> None:
        self.gold, self.contexts, ends = decisions(tables, sentences), contexts, np.cumsum(contexts.lengths)
        templates = tables.move_source[np.concatenate([sentence.canonical for sentence in sentences])]
        self.prediction = np.insert(inner_choices(tables, sentences)[0], ends, -1)  # before the next word
        self.template = np.insert(templates, ends, -1)
        coded = contexts.coded
        self.unit = np.insert(coded.codes[:, 0], ends - contexts.lengths, coded.vocabulary.end)


class Network(nn.Module):
    """Gives the cost of a batch's derivations, in nats, without that of their words.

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
        """The cost of these sentences."""
        gold, width = examples.gold, len(chosen)
        column, place, row = examples.contexts.places(chosen)
        rows = np.zeros((place.max() + 1, width), np.int64)
        rows[place, column] = row
        states, outcomes = self._encode(examples, rows), self.sites.outcomes()
        after = take(states, place * width + column), examples.prediction[row], examples.template[row]
        sentence, site = expand(gold.bounds[chosen], np.diff(gold.bounds)[chosen])
        features, now = gold.features[site], (gold.time[site] - 1) * width + sentence
        words = features[:, WORD_FEATURES] * width + sentence[:, None]
        odds, second = self.sites(features, words, self.summary(states), now, states)
        passing, options = self.sites.costs(features, gold.option[site], odds, second, outcomes)
        return passing + options + self.inner(*after, outcomes)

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
