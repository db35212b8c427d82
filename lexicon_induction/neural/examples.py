"""Derivations as arrays for the network, and the inventories of what it embeds."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lexicon_induction.corpus import Sentence
from lexicon_induction.counting import inner_choices
from lexicon_induction.decisions import decisions
from lexicon_induction.neural.symbols import Symbols
from lexicon_induction.word_training import numbered
from pltag.scorers.neural import word_parts
from pltag.scorers.priors import Priors
from pltag.search.arrays import expand, offsets
from pltag.words import totals
from pltag.words.model import OpenWords

LEAST = 3  # the uses that earn a word, stem or ending a vector


class Inventory:
    """Everything that gets a vector, each thing as the numbers of the parts whose vectors add up to it."""

    def __init__(self, priors: Priors, words: OpenWords, masses: np.ndarray) -> None:
        self.priors, self.words, lexicon = priors, words, words.lexicon
        counts: Counter[str] = Counter()
        for word, count in zip(lexicon.words, words.word_count, strict=True):
            counts.update(dict.fromkeys(word_parts(words, word), count))
        self.parts = {part: i for i, part in enumerate(["", *(p for p, n in counts.items() if n >= LEAST)])}
        self.vectors = int((words.word_count >= LEAST).sum())
        self.unit_parts = self.parts_of(lexicon.words[: self.vectors])[:, :3]
        self.masses = totals.sum_by_unit(words, masses, self.vectors)
        self.symbols = Symbols(priors, words)

    def parts_of(self, forms: Sequence[str]) -> np.ndarray:
        """The parts of each word; 0 stands for one that has no vector."""
        rows = [[self.parts.get(part, 0) for part in word_parts(self.words, form)] for form in forms]
        return np.array(rows, np.int32).reshape(-1, 5)

    def by_tag(self) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """For each tag, its entries, its units, and the logarithm of each entry's mass for each unit."""
        words = self.words
        for tag, row in enumerate(range(self.masses.shape[0] - len(words.tags), self.masses.shape[0])):
            entries, units = np.flatnonzero(words.entry_tag == tag), np.sort(self.masses[[row]].indices)
            dense = totals.totals(words, self.masses[:, units].toarray().astype(np.float32))[entries]
            yield entries, units, np.log(dense / dense.sum(axis=1, keepdims=True) + 1e-30)


class Batch(NamedTuple):
    """Sentences padded to one length. A *state* is an index into the flattened (place, sentence) grid."""

    parts: np.ndarray  # place × sentence × part; place 0 is before the first word
    case: np.ndarray
    rarity: np.ndarray
    features: np.ndarray  # for each site visited
    sentence: np.ndarray
    now: np.ndarray
    option: np.ndarray
    state: np.ndarray  # for each word, the state before it
    entry: np.ndarray
    unit: np.ndarray
    prediction: np.ndarray
    template: np.ndarray


class Examples:
    """A corpus, ready to be cut into batches."""

    def __init__(self, inventory: Inventory, sentences: Sequence[Sentence]) -> None:
        tables, words = inventory.priors.tables, inventory.words
        self.gold = decisions(tables, sentences)
        self.lengths = np.array([len(sentence.tokens) for sentence in sentences])
        self._starts = offsets(self.lengths)
        tokens = [token for sentence in sentences for token in sentence.tokens]
        forms = list(dict.fromkeys(token.form for token in tokens))
        form = numbered(token.form for token in tokens)
        number = np.array([words.lexicon.index.get(text, -1) for text in forms])[form]
        self._parts = inventory.parts_of(forms)[form]
        self._case = np.array([token.case for token in tokens])
        self._rarity = 1 / (1 + words.word_count[number])
        self._prediction = inner_choices(tables, sentences)[0]
        self._template = tables.move_source[np.concatenate([sentence.canonical for sentence in sentences])]
        known = self._template < len(words.template_entry)
        self._entry = np.where(known, words.template_entry.take(self._template, mode="clip"), -1)
        seen = np.array([words.tag_counts(text) > 0 for text in forms])[form, words.entry_tag[self._entry]]
        classes = inventory.vectors + np.array([words.word_class(text) for text in forms])[form]
        self._unit = np.where(seen & (number < inventory.vectors), number, classes)

    def batches(self, size: int, random: np.random.Generator) -> list[np.ndarray]:
        """The sentences in shuffled batches of about `size` words, like lengths together."""
        order = np.argsort(self.lengths * random.uniform(0.9, 1.1, len(self.lengths)))
        parts = np.split(order, np.flatnonzero(np.diff(np.cumsum(self.lengths[order] + 1) // size)) + 1)
        return [parts[i] for i in random.permutation(len(parts))]

    def batch(self, chosen: np.ndarray) -> Batch:
        """These sentences as one batch."""
        width, gold = len(chosen), self.gold
        column, word = expand(self._starts[chosen], self.lengths[chosen])
        place = word - self._starts[chosen][column]
        grids = []
        for values in (self._parts, self._case, self._rarity):
            grids.append(np.zeros((self.lengths[chosen].max() + 1, width, *values.shape[1:]), values.dtype))
            grids[-1][place + 1, column] = values[word]
        sentence, row = expand(gold.bounds[chosen], np.diff(gold.bounds)[chosen])
        parts, case, rarity = grids
        return Batch(
            parts,
            case,
            rarity,
            gold.features[row],
            sentence,
            (gold.time[row] - 1) * width + sentence,
            gold.option[row],
            place * width + column,
            *(values[word] for values in (self._entry, self._unit, self._prediction, self._template)),
        )
