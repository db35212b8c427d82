"""Trains the language model on raw text. It never sees a tree, so one serves any number of treebanks."""

import logging
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor

from lexicon_induction.neural.loop import Loop, Rates, by_length
from lexicon_induction.stages import Fields, Stages, identity
from lexicon_induction.text.clusters import choose_vocabulary
from lexicon_induction.text.corpus import Text
from lexicon_induction.text.network import LanguageNetwork, Widths, grid
from pltag.words.vocabulary import Vocabulary

TOKENS = 10_000_000  # that are read, unless the user says otherwise
BATCH = 4096  # tokens
RATES = Rates(matrices=2.5e-3, tables=5e-3, matrix_decay=0.05, table_decay=0.02)
_LEAST_STEPS = 200  # a small text is read in smaller batches
log = logging.getLogger("pltag")


@dataclass(frozen=True)
class Coded:
    """A text as a vocabulary reads it."""

    text: Text
    vocabulary: Vocabulary
    codes: np.ndarray  # of each token

    @classmethod
    def of(cls, text: Text, vocabulary: Vocabulary) -> "Coded":
        """Look up every form once."""
        return cls(text, vocabulary, np.array(list(map(vocabulary.code, text.forms)), np.int32)[text.form])

    def grid(self, sentences: np.ndarray) -> np.ndarray:
        """These sentences side by side."""
        text = self.text
        return grid(
            self.codes, text.case, text.starts[sentences], text.lengths[sentences], self.vocabulary.end
        )


def _start_at_frequencies(network: LanguageNetwork, coded: Coded) -> None:
    vocabulary, (unit, _, member) = coded.vocabulary, coded.codes.T
    units = np.bincount(unit, minlength=vocabulary.units) + 0.1
    units[vocabulary.end] = len(coded.text.lengths)
    known = member[(member >= 0) & (unit < vocabulary.first_class)]
    members = np.bincount(known, minlength=len(network.member_bias)) + 0.1
    for bias, counts in ((network.unit_bias, units), (network.member_bias, members)):
        bias.data.copy_(torch.from_numpy(np.log(counts) - np.log(counts).mean()))


def _vocabulary(text: Text) -> Fields:
    log.info("Choosing the words of %s tokens of text", f"{len(text.form):,}")
    vocabulary = choose_vocabulary(text)
    return {"words": vocabulary.words, "frequent": vocabulary.frequent, "size": vocabulary.size}


def language_model(text: Text, tokens: int, stages: Stages) -> Fields:
    """The fields of a language model that has read a fair sample of `tokens` tokens, or else all the text."""
    tokens = min(tokens, len(text.form))
    name = f"language-model-{identity(text.name, tokens, Widths(), RATES)}"
    if (kept := stages.read(name)) is not None:
        log.info("Using the language model kept in %s", stages.folder)
        return kept
    coded = Coded.of(text, Vocabulary(**stages.kept(f"vocabulary-{text.name}", lambda: _vocabulary(text))))
    torch.manual_seed(0)
    network, random = LanguageNetwork(coded.vocabulary, Widths()), np.random.default_rng(0)
    _start_at_frequencies(network, coded)
    sample = random.permutation(len(text.lengths))[: max(len(text.lengths) * tokens // len(text.form), 1)]
    size = min(BATCH, max(tokens // _LEAST_STEPS, 256))
    batches = [sample[part] for part in by_length(text.lengths[sample], size, random)]

    def cost(sentences: np.ndarray) -> tuple[Tensor, int]:
        return network(coded.grid(sentences)), int(text.lengths[sentences].sum())

    Loop(network, RATES, stages, name).run("language model", batches, cost)
    stages.write(name, fields := network.export() | {"tokens": int(text.lengths[sample].sum())})
    return fields
