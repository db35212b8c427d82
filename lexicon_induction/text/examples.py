"""The choices that derivations make. A sentence's rival derivations share most, so each is listed once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lexicon_induction.counting import inner_choices
from lexicon_induction.decisions import NOT_OFFERED, decisions
from lexicon_induction.text.contexts import Contexts
from lexicon_induction.text.parses import Parse
from pltag.search.arrays import distinct, expand, hash_rows, offsets, tagged
from pltag.search.tables import Tables

NO_RIVAL = 1e4  # nats
_CHUNK = 2000  # sentences


class Listed(NamedTuple):
    """Choices of one kind, sentence by sentence."""

    sentence: np.ndarray
    values: np.ndarray  # the words read before it, what was chosen, and where
    uses: np.ndarray  # by each derivation of the sentence, the right one first


def _listed(sentence: np.ndarray, rank: np.ndarray, values: np.ndarray, width: int) -> Listed:
    first, which = distinct(tagged(sentence % _CHUNK, hash_rows(values)))
    uses = np.zeros((len(first), width), np.int8)
    np.add.at(uses, (which, rank), 1)
    return Listed(sentence[first], values[first].astype(np.int32), uses)


def _choices(tables: Tables, parses: Sequence[list[Parse]], first: int, width: int) -> tuple[Listed, Listed]:
    """Those at sites, and those after predictions."""
    derivations = [parse.sentence for found in parses for parse in found]
    sentence, rank = expand(np.zeros(len(parses), int), np.array(list(map(len, parses))))
    gold = decisions(tables, derivations)
    owner = np.repeat(np.arange(len(derivations)), np.diff(gold.bounds))
    values = np.column_stack([gold.time - 1, gold.option, gold.features])
    sites = _listed(first + sentence[owner], rank[owner], values, width)
    owner, place = expand(0 * sentence, np.array([len(found.tokens) for found in derivations]))
    template = tables.move_source[np.concatenate([found.canonical for found in derivations])]
    prediction = inner_choices(tables, derivations)[0]
    owner, values = owner[prediction >= 0], np.column_stack([place, template, prediction])[prediction >= 0]
    return sites, _listed(first + sentence[owner], rank[owner], values, width)


class Examples:
    """Each sentence's derivation, any rivals after it, and what the language model makes of its words."""

    def __init__(self, tables: Tables, parses: Sequence[list[Parse]], contexts: Contexts) -> None:
        self.contexts, coded, width = contexts, contexts.coded, max(map(len, parses))
        self.unit = np.insert(coded.codes[:, 0], offsets(contexts.lengths)[:-1], coded.vocabulary.end)
        chunks = [_choices(tables, parses[i : i + _CHUNK], i, width) for i in range(0, len(parses), _CHUNK)]
        self.sites, self.inner = (
            Listed(*map(np.concatenate, zip(*kind, strict=True))) for kind in zip(*chunks, strict=True)
        )
        self.words = np.full((len(parses), width), NO_RIVAL, np.float32)
        for row, found in zip(self.words, parses, strict=True):
            row[: len(found)] = [parse.words for parse in found]
        # A choice that is not offered has no cost, which would be unfair to the rivals.
        self.words[self.sites.sentence[self.sites.values[:, 1] == NOT_OFFERED], 1:] = NO_RIVAL


def of_batch(listed: Listed, chosen: np.ndarray) -> Listed:
    """The choices of these sentences, which are numbered anew."""
    starts, stops = np.searchsorted(listed.sentence, [chosen, chosen + 1])
    sentence, row = expand(starts, stops - starts)
    return Listed(sentence, listed.values[row], listed.uses[row])
