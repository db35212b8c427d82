"""Trains the site network in two rounds.

The first learns the treebank's derivations. That parser labels a sample of the raw text, and the second round
learns those derivations too, and with them the text's words and style. A third would entrench its mistakes.
"""

import logging
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import torch
from torch import Tensor

from lexicon_induction.corpus import Sentence
from lexicon_induction.neural.loop import Loop, Rates, by_length
from lexicon_induction.neural.symbols import Symbols
from lexicon_induction.stages import Fields, Stages, identity
from lexicon_induction.text import parses, tagging
from lexicon_induction.text.attachment import Examples, Network, Sizes
from lexicon_induction.text.contexts import Contexts
from lexicon_induction.text.corpus import Text
from lexicon_induction.text.network import LanguageNetwork
from pltag.scorers.priors import Priors
from pltag.search.beam import Search
from pltag.words.model import OpenWords

PASSES, BATCH = 8, 1500
RATES = Rates(matrices=2e-3, tables=4e-3, matrix_decay=0.1, table_decay=0.1)
SECOND_RATES = RATES._replace(matrices=1.2e-3, tables=2.4e-3)
SECOND_PASSES = 3 / 8  # for each of the first round
PARSED = 1.25  # tokens of the text for each of the treebank
log = logging.getLogger("pltag")


@dataclass
class Rounds:
    """`trees` are the contexts of the `sentences`, and `source` is the identity of both."""

    priors: Priors
    words: OpenWords
    sentences: Sequence[Sentence]
    dev: Sequence[Sentence]
    reader: LanguageNetwork
    trees: Contexts
    passes: int
    stages: Stages
    source: str

    @cached_property
    def _network(self) -> Network:
        torch.manual_seed(0)
        return Network(self.priors, Symbols(self.priors, self.words), self.trees, Sizes())

    @cached_property
    def _dev(self) -> Examples:
        return Examples(self.priors.tables, self.dev, Contexts(self.reader, self.dev))

    def _held_out(self) -> str:
        if not self.dev:
            return ""
        lengths = self._dev.contexts.lengths
        batches = by_length(lengths, 2000, np.random.default_rng(0))
        nats = sum(self._network(self._dev, chosen).item() for chosen in batches)
        return f", held out {nats / lengths.sum() / math.log(2):.3f}"

    def _train(self, number: int, name: str, parsed: Sequence[Sentence], passes: int) -> Fields:
        network, sentences = self._network, [*self.sentences, *parsed]
        log.info("Following the derivations of %s sentences", f"{len(sentences):,}")
        contexts = Contexts(self.reader, sentences) if parsed else self.trees
        examples = Examples(self.priors.tables, sentences, contexts)

        def cost(chosen: np.ndarray) -> tuple[Tensor, int]:
            return network(examples, chosen), int(contexts.lengths[chosen].sum())

        batches = tagging.passes(contexts.lengths, passes, BATCH, np.random.default_rng(0))
        loop = Loop(network, RATES if number == 1 else SECOND_RATES, self.stages, name)
        loop.run(f"site network's round {number}", batches, cost, self._held_out, passes)
        return {key: value.numpy() for key, value in network.state_dict().items()}

    def _round(self, number: int, name: str, parsed: Sequence[Sentence], passes: int) -> Fields:
        weights = self.stages.kept(name, lambda: self._train(number, name, parsed, passes))
        self._network.load_state_dict({key: torch.tensor(value) for key, value in weights.items()})
        return self._network.export()

    def train(self, searcher: Callable[[Fields], Search], text: Text, emission: str) -> Fields:
        """The fields of the scorer's sites. `searcher` joins some to words whose identity is `emission`."""
        moves = np.concatenate([part for sentence in self.sentences for part in sentence[1:]])
        name = f"sites-{identity(self.source, moves, self.priors.option, self.passes, RATES, Sizes())}"
        search = searcher(self._round(1, name, [], self.passes))
        sample = parses.sample(text, int(PARSED * self.trees.lengths.sum()))
        name = f"parses-{identity(name, emission, parses.BEAM, PARSED)}"
        parsed = parses.parses(search, sample, self.stages, name)
        name = f"sites-{identity(name, SECOND_RATES, SECOND_PASSES)}"
        return self._round(2, name, parsed, math.ceil(SECOND_PASSES * self.passes))
