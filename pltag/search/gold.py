"""Follows known derivations through the search's own cells, so that training sees what parsing will."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pltag.search.arrays import offsets
from pltag.search.cells import FIRST, Cells
from pltag.search.tables import Tables

PASSED = -1


class Visited(NamedTuple):
    """The sites that some derivations visit for one word."""

    sentence: np.ndarray
    time: np.ndarray
    features: np.ndarray
    move: np.ndarray  # the first move made there, or PASSED


def follow(tables: Tables, derivations: Sequence[Sequence[np.ndarray]], first: int = 0) -> list[Visited]:
    """The sites visited at each position, by sentences numbered from `first`.

    A derivation is three arrays: the sites passed for each word and for the end, each word's prediction move
    or -1, and each word's own move.
    """
    lengths = np.array([len(own) for _, _, own in derivations])
    word, step = offsets(lengths), offsets(lengths + 1)
    passed, prediction, canonical = map(np.concatenate, zip(*derivations, strict=True))
    cells, found = Cells(tables), []
    active, tops = np.arange(len(lengths)), np.full(len(lengths), FIRST)
    last = np.full(len(lengths), cells.no_tree)
    for time in range(1, lengths.max() + 2):
        visits = cells.chain(tops)
        depth = passed[step[active] + time - 1][visits.analysis]
        listed = visits.depth <= depth
        analysis, cell, before, _ = (column[listed] for column in visits)
        taken = (visits.depth == depth)[listed]
        assert taken.sum() == len(active), "every word attaches on the fringe"
        going = lengths[active] >= time
        at = word[active[going]] + time - 1
        own, predicted = canonical[at], prediction[at] >= 0
        outer = np.zeros(len(active), np.int64)  # move 0 ends the sentence
        outer[going] = np.where(predicted, prediction[at], own)
        move = np.where(taken, outer[analysis], PASSED)
        features = cells.features(cell, before, last[analysis], time)
        found.append(Visited(first + active[analysis], np.full(len(cell), time), features, move))
        tops = cells.apply(cell[taken][going], before[taken][going], outer[going], time)
        inside = cells.enter(tops[predicted], tables.move_inner[outer[going][predicted]])
        tops[predicted] = cells.apply(inside, np.zeros_like(inside), own[predicted], time)
        active, last = active[going], tables.move_tree[own]
    return found
