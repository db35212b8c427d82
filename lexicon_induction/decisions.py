"""The decisions that gold derivations make, found by running them through the search's own cells."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lexicon_induction.corpus import Sentence
from pltag.search.arrays import offsets
from pltag.search.cells import FEATURES, FIRST, Cells
from pltag.search.tables import Tables

PASSED, NOT_OFFERED = -1, -2
_BATCH = 4000


class Decisions(NamedTuple):
    """One row for every site that a derivation visits, sentence by sentence."""

    bounds: np.ndarray  # where each sentence's rows start
    time: np.ndarray
    features: np.ndarray
    option: np.ndarray  # the option taken there, or PASSED or NOT_OFFERED


def find_options(tables: Tables, group: np.ndarray, move: np.ndarray) -> np.ndarray:
    """The option that each move is in each group, or NOT_OFFERED."""
    width = len(tables.move_tree)
    keys, wanted = tables.option_group * width + tables.option_move, group.astype(np.int64) * width + move
    order = np.argsort(keys)
    found = order[np.minimum(np.searchsorted(keys, wanted, sorter=order), len(keys) - 1)]
    return np.where(keys[found] == wanted, found, NOT_OFFERED)


def _follow(tables: Tables, sentences: Sequence[Sentence], first: int) -> list[tuple[np.ndarray, ...]]:
    lengths = np.array([len(sentence.tokens) for sentence in sentences])
    word, step = offsets(lengths), offsets(lengths + 1)
    passed, prediction, canonical = (
        np.concatenate(column) for column in list(zip(*sentences, strict=True))[1:]
    )
    cells, found = Cells(tables), list[tuple[np.ndarray, ...]]()
    active, tops = np.arange(len(sentences)), np.full(len(sentences), FIRST)
    last = np.full(len(sentences), cells.no_tree)
    for time in range(1, lengths.max() + 2):
        visits = cells.chain(tops)
        depth = passed[step[active] + time - 1][visits.analysis]
        analysis, cell, before, _ = (column[visits.depth <= depth] for column in visits)
        taken = (visits.depth == depth)[visits.depth <= depth]
        assert taken.sum() == len(active), "every word attaches on the fringe"
        going = lengths[active] >= time
        at = word[active[going]] + time - 1
        own, predicted = canonical[at], prediction[at] >= 0
        outer = np.zeros(len(active), np.int64)  # move 0 ends the sentence
        outer[going] = np.where(predicted, prediction[at], own)
        move = np.where(taken, outer[analysis], PASSED)
        features = cells.features(cell, before, last[analysis], time)
        found.append((first + active[analysis], np.full(len(cell), time), features, move))
        tops = cells.apply(cell[taken][going], before[taken][going], outer[going], time)
        inside = cells.enter(tops[predicted], tables.move_inner[outer[going][predicted]])
        tops[predicted] = cells.apply(inside, np.zeros_like(inside), own[predicted], time)
        active, last = active[going], tables.move_tree[own]
    return found


def decisions(tables: Tables, sentences: Sequence[Sentence]) -> Decisions:
    """What each sentence's derivation sees and does at each site."""
    parts = [
        part
        for first in range(0, len(sentences), _BATCH)
        for part in _follow(tables, sentences[first : first + _BATCH], first)
    ]
    sentence, time, features, move = map(np.concatenate, zip(*parts, strict=True))
    option = find_options(tables, tables.slot_group[features[:, FEATURES.index("slot")]], move)
    order = np.argsort(sentence, kind="stable")
    option = np.where(move == PASSED, PASSED, option)
    return Decisions(offsets(np.bincount(sentence)), time[order], features[order], option[order])
