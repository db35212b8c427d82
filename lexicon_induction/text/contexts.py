"""What the language model makes of each word in its sentence: the input to all that is learned from trees."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor

from lexicon_induction.corpus import Sentence
from lexicon_induction.neural.loop import by_length
from lexicon_induction.neural.soap import low_precision
from lexicon_induction.text.corpus import Text
from lexicon_induction.text.network import LanguageNetwork
from lexicon_induction.text.pretraining import Coded
from lexicon_induction.word_training import numbered
from pltag.search.arrays import expand, offsets

BATCH = 4096  # tokens


@torch.no_grad()
def read(network: LanguageNetwork, coded: Coded, sentences: np.ndarray) -> Tensor:
    """Place × sentence × (word, state, query). Place 0 is before the first word."""
    with low_precision()():
        return torch.cat(network.read(coded.grid(sentences)[:-1]), -1)


class Contexts:
    """A treebank's sentences, read once. Each has a row before its first word and one after every word."""

    def __init__(self, network: LanguageNetwork, sentences: Sequence[Sentence]) -> None:
        forms = [token.form for sentence in sentences for token in sentence.tokens]
        case = np.array([token.case for sentence in sentences for token in sentence.tokens])
        self.lengths = np.array([len(sentence.tokens) for sentence in sentences])
        self.starts = offsets(self.lengths + 1)
        text = Text("", list(dict.fromkeys(forms)), numbered(forms), case, self.lengths)
        self.coded, widths = Coded.of(text, network.vocabulary), network.widths
        self.rows = torch.empty(self.starts[-1], 2 * widths.unit + widths.state, dtype=torch.bfloat16)
        for chosen in by_length(self.lengths, BATCH, np.random.default_rng(0)):
            column, place, row = self.places(chosen)
            self.rows[row] = read(network, self.coded, chosen)[place, column].bfloat16()

    def places(self, chosen: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each row of these sentences: which of them it is in, its place there, and its number."""
        column, row = expand(self.starts[chosen], self.lengths[chosen] + 1)
        return column, row - self.starts[chosen][column], row

    def standard(self) -> tuple[Tensor, Tensor]:
        """The mean of each column, and a scale that evens out the columns' spreads."""
        sample = self.rows[:: len(self.rows) // 20_000 + 1].float()
        spread = sample.std(0) + 1e-3
        return sample.mean(0).half().float(), (0.7 / (spread + 0.5 * spread.median())).half().float()
