"""Expectations (Demberg & Keller 2008, section 5), read off the fringes.

An expectation is an open substitution site, a predicted node, or a node at which a tree attaches. Analyses
hold the same one when kind, category and timestamp agree, and its probability is their mass.
"""

from typing import NamedTuple

import numpy as np

from pltag.formalism.operations import ADJOIN_DOWN, VERIFICATION
from pltag.search import tables as t
from pltag.search.arrays import distinct, expand
from pltag.search.beam import Beam, Transition
from pltag.search.cells import DUE, NEXT, SLOT, TIME, Cells

_TIMES = 1024  # more than a sentence has tokens


class Expectations(NamedTuple):
    """The expectations of each sentence in turn. `label` indexes the tables' `labels`."""

    sentence: np.ndarray
    label: np.ndarray
    time: np.ndarray
    probability: np.ndarray


class Fates(NamedTuple):
    """What a word does to each expectation."""

    integrated: np.ndarray  # the share of the analyses after the word that integrated it
    lost: np.ndarray  # the mass that it loses, as the analyses that held it lose theirs
    kept: np.ndarray  # the share that held it and did not integrate it


def matched(step: Transition) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each analysis after the word: the cell where it attached, its age, and whether it verified."""
    visit, visits = step.walk.site_visit[step.choices.site], step.walk.visits
    cell = visits.cell[visit]
    verifies = step.cells.tables.move_operation[step.choices.move] == t.OPERATIONS.index(VERIFICATION)
    return cell, step.time - step.cells.timestamps(cell, visits.passed[visit]), verifies


def _held_by(cells: Cells, holder: np.ndarray, cell: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each open expectation of these cells, as its holder and a key."""
    tables, slot = cells.tables, cells.rows[cell, SLOT]
    run, item = expand(tables.labels.starts[slot], tables.slot_open[slot])
    return holder[run], tables.labels.held[item] * _TIMES + cells.rows[cell[run], TIME]


def _open(cells: Cells, beam: Beam) -> tuple[np.ndarray, np.ndarray]:
    analysis, cell, found = np.arange(len(beam.top)), cells.rows[beam.top, DUE], []
    while len(cell):
        found.append((analysis, cell))
        cell = cells.rows[cells.rows[cell, NEXT], DUE]
        analysis, cell = analysis[cell > 0], cell[cell > 0]
    return _held_by(cells, *map(np.concatenate, zip(*found, strict=True)))


def _once(holder: np.ndarray, key: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    first, _ = distinct((holder << 32) + key)
    return holder[first], key[first]


def _summed(beam: Beam, holder: np.ndarray, key: np.ndarray) -> tuple[np.ndarray, np.ndarray, Expectations]:
    keys, which = np.unique((beam.sentence[holder] << 32) + key, return_inverse=True)
    label, time = np.divmod(keys & 0xFFFFFFFF, _TIMES)
    return (
        keys,
        which,
        Expectations(keys >> 32, label, time, np.bincount(which, beam.mass[holder], len(keys))),
    )


def pending(step: Transition) -> Expectations:
    """The open substitution sites and predicted nodes after the word."""
    return _summed(step.after, *_once(*_open(step.cells, step.after)))[2]


def fates(step: Transition) -> tuple[Expectations, Fates]:
    """The expectations held before the word, and what became of them."""
    cells, tables, before, visits = step.cells, step.cells.tables, step.before, step.walk.visits
    cell, age, _ = matched(step)
    outer = np.where(step.choices.prediction >= 0, step.choices.prediction, step.choices.move)
    adjoins = (tables.move_operation[outer] == t.OPERATIONS.index(ADJOIN_DOWN)) | (
        cells.kind(cell) == t.IS_ROOT
    )
    filled, joined = np.flatnonzero(~adjoins), np.flatnonzero(adjoins)
    user, used = _held_by(cells, filled, cell[filled])
    nodes = tables.labels.node[cells.rows[cell[joined], SLOT]] * _TIMES + step.time - age[joined]
    user, used = _once(np.concatenate([user, joined]), np.concatenate([used, nodes]))
    used += step.after.sentence[user] << 32

    # A node counts as an expectation only where something does attach to it.
    sites = tables.labels.node[cells.rows[visits.cell, SLOT]] * _TIMES + cells.timestamps(
        visits.cell, visits.passed
    )
    wanted = np.isin(sites + (before.sentence[visits.analysis] << 32), used)
    holder, key = _open(cells, before)
    holder, key = _once(
        np.concatenate([holder, visits.analysis[wanted]]), np.concatenate([key, sites[wanted]])
    )
    keys, which, found = _summed(before, holder, key)
    share = before.mass * step.likelihood / step.probability[before.sentence] * ~step.broken[before.sentence]
    surviving = np.bincount(which, share[holder], len(keys))
    integrated = np.bincount(np.searchsorted(keys, used), step.after.mass[user], len(keys))
    lost = np.maximum(found.probability - surviving, 0) * (found.label < tables.labels.first_node)
    return found, Fates(integrated, lost, np.maximum(surviving - integrated, 0))
