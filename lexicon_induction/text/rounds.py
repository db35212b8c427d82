"""Trains the site network in two rounds.

The first learns the treebank's derivations. But a network that sees only right analyses never learns what
is amiss with a wrong one, nor how the text differs from the treebank. So the first round's parser reads both.
The second round prefers each right derivation to its rivals (Henderson 2004), and learns the text's parses.
"""

import logging
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from lexicon_induction.corpus import Sentence
from lexicon_induction.neural.loop import Loop, Rates, by_length
from lexicon_induction.neural.symbols import Symbols
from lexicon_induction.stages import Fields, Stages, identity
from lexicon_induction.text import parses, tagging
from lexicon_induction.text.attachment import Network, Sizes
from lexicon_induction.text.contexts import Contexts
from lexicon_induction.text.corpus import Text
from lexicon_induction.text.examples import Examples
from lexicon_induction.text.network import LanguageNetwork
from lexicon_induction.text.parses import Parse
from pltag.scorers.priors import Priors
from pltag.search.arrays import offsets
from pltag.search.beam import Search
from pltag.tokens import Token
from pltag.words.model import OpenWords

PASSES, BATCH = 8, 1500
RATES = Rates(matrices=2e-3, tables=4e-3, matrix_decay=0.1, table_decay=0.1)
SECOND_RATES = RATES._replace(matrices=1.2e-3, tables=2.4e-3)
PARSED = 1.25  # tokens of the text for each of the treebank
CONTRAST, SHARPNESS = 4.0, 0.5  # the weight of beating the rivals, and of a nat in that contest
log = logging.getLogger("pltag")


def _alone(sentences: Sequence[Sentence]) -> list[list[Parse]]:
    return [[Parse(sentence, 0.0)] for sentence in sentences]


def _sample(text: Text, tokens: int) -> list[list[Token]]:
    order = np.random.default_rng(2).permutation(len(text.lengths))
    found = []
    for number in order[: np.searchsorted(offsets(text.lengths[order])[:-1], tokens)]:
        span = slice(*text.starts[number : number + 2])
        pairs = zip(text.form[span].tolist(), text.case[span].tolist(), strict=True)
        found.append(
            [Token(text.forms[form], text.forms[form], case, i) for i, (form, case) in enumerate(pairs)]
        )
    return found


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
    def _name(self) -> str:
        moves = np.concatenate(
            [np.concatenate([s.passed, s.prediction, s.canonical]) for s in self.sentences]
        )
        return f"sites-{identity(self.source, moves, self.priors.option, self.passes, RATES, Sizes())}"

    @cached_property
    def _dev(self) -> Examples:
        return Examples(self.priors.tables, _alone(self.dev), Contexts(self.reader, self.dev))

    def _held_out(self) -> str:
        if not self.dev:
            return ""
        lengths = self._dev.contexts.lengths
        batches = by_length(lengths, 2000, np.random.default_rng(0))
        nats = sum(self._network(self._dev, chosen).sum().item() for chosen in batches)
        return f", held out {nats / lengths.sum() / math.log(2):.3f}"

    def _round(
        self, description: str, name: str, examples: Callable[[], Examples], passes: int, rates: Rates
    ) -> Fields:
        network = self._network

        def train() -> Fields:
            found = examples()

            def cost(chosen: np.ndarray) -> tuple[Tensor, int]:
                costs = network(found, chosen)
                odds = -SHARPNESS * (costs + torch.from_numpy(found.words[chosen]))
                total = costs[:, 0] - CONTRAST * functional.log_softmax(odds, 1)[:, 0]
                return total.sum(), int(found.contexts.lengths[chosen].sum())

            batches = tagging.passes(found.contexts.lengths, passes, BATCH, np.random.default_rng(0))
            Loop(network, rates, self.stages, name).run(description, batches, cost, self._held_out, passes)
            return {key: value.numpy() for key, value in network.state_dict().items()}

        weights = self.stages.kept(name, train)
        network.load_state_dict({key: torch.tensor(value) for key, value in weights.items()})
        return network.export()

    def first(self) -> Fields:
        """The fields of the scorer's sites, from the treebank alone."""

        def examples() -> Examples:
            log.info("Following the treebank's derivations")
            return Examples(self.priors.tables, _alone(self.sentences), self.trees)

        return self._round("site network", self._name, examples, self.passes, RATES)

    def second(self, search: Search, text: Text, emission: str) -> Fields:
        """The same, after `first`. The `search` has its sites, and words with the identity `emission`."""
        parsed = identity(self._name, emission, parses.BEAM, parses.RIVALS, PARSED)

        def examples() -> Examples:
            tokens = [sentence.tokens for sentence in self.sentences]
            rivals = parses.parses(search, tokens, self.sentences, self.stages, f"rivals-{parsed}")
            sample = _sample(text, int(PARSED * self.trees.lengths.sum()))
            own = parses.parses(search, sample, (), self.stages, f"parses-{parsed}")
            log.info("Following the derivations of the treebank, their rivals, and the text")
            found = [some or alone for some, alone in zip(rivals, _alone(self.sentences), strict=True)]
            found += filter(None, own)
            return Examples(
                self.priors.tables, found, Contexts(self.reader, [one.sentence for one, *_ in found])
            )

        name = f"sites-{identity(parsed, SECOND_RATES, CONTRAST, SHARPNESS)}"
        return self._round("site network's second round", name, examples, -(-self.passes // 3), SECOND_RATES)
