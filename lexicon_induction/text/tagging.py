"""Gives the text's words tags and frames: a tagger learns the classes from trees, and then reads the text.

The tagger sees whole sentences, and only its counts are kept, so the parser gains no look-ahead. It reads a
fair sample, so the counts are the text's real frequencies.
"""

import logging
import time

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from lexicon_induction.neural import loop
from lexicon_induction.neural.loop import Loop, Rates, by_length
from lexicon_induction.neural.soap import low_precision
from lexicon_induction.neural.tensors import drop, long
from lexicon_induction.stages import Fields, Stages, checkpoint_of
from lexicon_induction.text import contexts
from lexicon_induction.text.classes import Classes, word_rows
from lexicon_induction.text.contexts import Contexts
from lexicon_induction.text.network import LanguageNetwork
from lexicon_induction.text.pretraining import Coded
from pltag.plumbing.progress import track
from pltag.search.arrays import expand, offsets
from pltag.words.vocabulary import CLASSES

PASSES, BATCH, WIDTH = 4, 1200, 256
RATES = Rates(matrices=2e-3, tables=2e-3, matrix_decay=0.1, table_decay=0.0)
_DROPOUT = 0.15
_NOISE = 0.03  # a class less probable than this is not counted
_UNKNOWN = -1
log = logging.getLogger("pltag")


class Tagger(nn.Module):
    """An LSTM in both directions over the contexts. `forecast` guesses a word's tag before it comes."""

    def __init__(self, classes: Classes, mean: Tensor, scale: Tensor) -> None:
        super().__init__()
        self.mean, self.scale, self.column_tag = mean, scale, long(classes.column_tag)
        self.below = nn.Linear(len(mean), WIDTH)
        self.lstm = nn.LSTM(WIDTH, WIDTH // 2, bidirectional=True)
        self.above = nn.Linear(2 * WIDTH, WIDTH)
        self.columns = nn.Linear(WIDTH, len(classes.column_tag))
        self.forecast = nn.Linear(len(mean), classes.tags)

    def _standard(self, grid: Tensor) -> Tensor:
        return drop((grid - self.mean.to(grid)) * self.scale.to(grid), _DROPOUT, self.training)

    def logits(self, grid: Tensor, lengths: np.ndarray) -> Tensor:
        """Place × sentence × column, for the words of a grid of `contexts.read`."""
        within = torch.from_numpy(np.arange(len(grid) - 1)[:, None] < lengths)[..., None]
        words = drop(torch.relu(self.below(self._standard(grid[1:]))) * within, _DROPOUT, self.training)
        both = drop(torch.cat([words, self.lstm(words)[0].to(words)], -1), _DROPOUT, self.training)
        return self.columns(torch.relu(self.above(both)))

    def forward(self, grid: Tensor, lengths: np.ndarray, answer: Tensor) -> Tensor:
        """The cost of the right columns, in nats, and of the forecast of their tags."""
        tags = torch.where(answer == _UNKNOWN, _UNKNOWN, self.column_tag[answer])
        pairs = (self.logits(grid, lengths), answer), (self.forecast(self._standard(grid[:-1])), tags)
        costs = [
            functional.cross_entropy(x.flatten(0, 1), y.flatten(), ignore_index=_UNKNOWN, reduction="sum")
            for x, y in pairs
        ]
        return costs[0] + costs[1]


def _train(tagger: Tagger, trees: Contexts, columns: np.ndarray, stages: Stages, name: str) -> Fields:
    def cost(chosen: np.ndarray) -> tuple[Tensor, int]:
        sentence, place, row = trees.places(chosen)
        rows = np.zeros((place.max() + 1, len(chosen)), np.int64)
        answer = np.full(rows.shape, _UNKNOWN)
        rows[place, sentence] = row
        answer[place[place > 0], sentence[place > 0]] = columns[(row - chosen[sentence] - 1)[place > 0]]
        lengths = trees.lengths[chosen]
        return tagger(trees.rows[rows].float(), lengths, long(answer[1:])), int(lengths.sum())

    batches = passes(trees.lengths, PASSES, BATCH, np.random.default_rng(0))
    Loop(tagger, RATES, stages, name).run("tagger", batches, cost, reports=PASSES)
    return {key: value.numpy() for key, value in tagger.state_dict().items()}


def passes(lengths: np.ndarray, count: int, size: int, random: np.random.Generator) -> list[np.ndarray]:
    """The batches of several passes. A small treebank gets smaller batches, so that it has enough steps."""
    size = min(size, int(lengths.sum()) // 12 + 1)
    return [batch for _ in range(count) for batch in by_length(lengths, size, random)]


class Labeller:
    """A tagger that has been trained on the trees, or was kept from an earlier run under this `name`."""

    def __init__(
        self, classes: Classes, trees: Contexts, templates: np.ndarray, stages: Stages, name: str
    ) -> None:
        self._classes, self._trees, self._stages, self._name = classes, trees, stages, name
        self._columns = classes.column[classes.of_template[templates]]
        torch.manual_seed(0)
        self._tagger = tagger = Tagger(classes, *trees.standard())
        weights = stages.kept(name, lambda: _train(tagger, trees, self._columns, stages, name))
        tagger.eval().load_state_dict({key: torch.tensor(value) for key, value in weights.items()})

    def forecast(self) -> Fields:
        """The fields with which `WordClasses` guesses the next word's tag."""
        tags = np.bincount(self._classes.column_tag[self._columns], minlength=self._classes.tags) + 1
        return {
            "tag_weights": self._tagger.forecast.weight.detach().numpy().T.copy(),
            "tag_bias": self._tagger.forecast.bias.detach().numpy(),
            "tag_prior": (tags / tags.sum()).astype(np.float32),
        }

    def in_trees(self) -> np.ndarray:
        """How often each word has each column in the treebank."""
        coded = self._trees.coded
        counts = np.zeros((len(coded.vocabulary.words) + CLASSES, len(self._classes.column_tag)), np.float32)
        np.add.at(counts, (word_rows(coded.vocabulary, coded.codes), self._columns), 1)
        return counts

    def in_text(self, network: LanguageNetwork, coded: Coded, tokens: int) -> np.ndarray:
        """The same for a fair sample of so many tokens of the text."""
        order = np.random.default_rng(1).permutation(len(coded.text.lengths))
        sample = order[: np.searchsorted(offsets(coded.text.lengths[order])[:-1], tokens)]
        name = f"{self._name}-counts-{tokens}"
        return self._stages.kept(name, lambda: self._count(network, coded, sample, name))["counts"]

    @torch.no_grad()
    def _count(self, network: LanguageNetwork, coded: Coded, sample: np.ndarray, name: str) -> Fields:
        text, stages, saved = coded.text, self._stages, time.monotonic()
        parts = by_length(text.lengths[sample], contexts.BATCH, np.random.default_rng(1))
        so_far = stages.read(checkpoint_of(name)) or {"counts": 0 * self.in_trees(), "done": 0}
        total = torch.tensor(so_far["counts"])
        log.info("Tagging %s tokens of the text", f"{text.lengths[sample].sum():,}")
        for step in track(range(so_far["done"], len(parts)), "tagging the text"):
            chosen = sample[parts[step]]
            sentence, token = expand(text.starts[chosen], text.lengths[chosen])
            with low_precision()():
                logits = self._tagger.logits(contexts.read(network, coded, chosen), text.lengths[chosen])
            shares = logits[token - text.starts[chosen][sentence], sentence].float().softmax(1)
            rows = long(word_rows(coded.vocabulary, coded.codes[token]))
            total.index_add_(0, rows, functional.threshold(shares, _NOISE, 0, inplace=True))
            if time.monotonic() - saved > loop.SAVE_EVERY:
                stages.write(checkpoint_of(name), {"counts": total.numpy(), "done": step + 1})
                saved = time.monotonic()
        return {"counts": total.numpy()}
