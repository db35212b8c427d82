"""Expectations (Demberg & Keller 2008, section 5), read off the fringes.

An expectation is an open substitution site, a predicted node, a gap, or a node at which a tree attaches.
Analyses hold the same one when kind, category and timestamp agree. Here it is a *key* made of these.
"""

from typing import NamedTuple

import numpy as np

from pltag.formalism.operations import ADJOIN_DOWN
from pltag.search import tables as t
from pltag.search.arrays import distinct, expand, paired, runs, unpaired
from pltag.search.beam import Beam, Transition
from pltag.search.cells import BOTTOM, Cells, Visits
from pltag.search.columns import DUE, FILLER, NEXT, SLOT, TIME

_TIMES = 1024  # more than a sentence has tokens
Held = tuple[np.ndarray, np.ndarray]  # analyses, and the key of an expectation of each


class Expectations(NamedTuple):
    """The expectations of each sentence in turn. `label` indexes the tables' `labels`."""

    sentence: np.ndarray
    label: np.ndarray
    time: np.ndarray
    probability: np.ndarray


class Fates(NamedTuple):
    """The expectations held before a word, and what it does to each."""

    held: Expectations
    integrated: np.ndarray  # the share of the analyses after the word that integrated it
    lost: np.ndarray  # the mass that it loses, as the analyses that held it lose theirs
    kept: np.ndarray  # the share that held it and did not integrate it
    defeated: np.ndarray  # the mass lost by those that had to meet it next, so that each counts once


class Match(NamedTuple):
    """Where each analysis after a word attached it, or its prediction."""

    cell: np.ndarray
    age: np.ndarray
    filler: np.ndarray  # the timestamp of the gap that the word fills, or 0


def _first_moves(step: Transition) -> np.ndarray:
    return np.where(step.choices.prediction >= 0, step.choices.prediction, step.choices.move)


def matched(step: Transition) -> Match:
    """What each analysis after the word matched."""
    cells, visits, visit = step.cells, step.walk.visits, step.walk.site_visit[step.choices.site]
    cell, moves = visits.cell[visit], cells.moves
    fills = np.flatnonzero(moves.fills[step.choices.move])
    own = moves.opens[_first_moves(step)[fills]] | moves.opens[step.choices.move[fills]]
    filler = np.zeros(len(cell), np.int64)
    filler[fills] = (
        cells.rows[cell[fills], FILLER] * moves.slot_owes[cells.rows[cell[fills], SLOT]] * (1 - own)
    )
    return Match(cell, step.time - cells.timestamps(cell, visits.passed[visit]), filler)


def _key(label: np.ndarray | int, time: np.ndarray) -> np.ndarray:
    return label * _TIMES + time.astype(np.int64)


def _once(*parts: Held) -> Held:
    holder, key = map(np.concatenate, zip(*parts, strict=True))
    first, _ = distinct(paired(holder, key))
    return holder[first], key[first]


def _due(cells: Cells, beam: Beam) -> tuple[np.ndarray, np.ndarray]:
    """Every cell that cannot be passed, with its analysis."""
    analysis, cell, found = np.arange(len(beam.top)), cells.rows[beam.top, DUE], []
    while len(cell):
        found.append((analysis, cell))
        cell = cells.rows[cells.rows[cell, NEXT], DUE]
        analysis, cell = analysis[cell != BOTTOM], cell[cell != BOTTOM]
    analysis, cell = map(np.concatenate, zip(*found, strict=True))
    return analysis, cell


def _held_by(cells: Cells, holder: np.ndarray, cell: np.ndarray) -> Held:
    """The open sites and predicted nodes of these cells."""
    tables, slot = cells.tables, cells.rows[cell, SLOT]
    run, item = expand(tables.labels.starts[slot], tables.slot_open[slot])
    return holder[run], _key(tables.labels.held[item], cells.rows[cell[run], TIME])


def open_gaps(cells: Cells, beam: Beam) -> Held:
    """The gaps that the analyses still owe."""
    holder, cell = _due(cells, beam)
    holder, cell = (column[cells.rows[cell, FILLER] > 0] for column in (holder, cell))
    owes = cells.moves.slot_owes[cells.rows[cell, SLOT]] > 0
    return _once((holder[owes], _key(cells.tables.labels.gap, cells.rows[cell[owes], FILLER])))


def _summed(beam: Beam, *parts: Held) -> tuple[Expectations, np.ndarray, np.ndarray, np.ndarray]:
    """The expectations, and their keys paired with their sentences; then each holder, and which it holds."""
    holder, key = _once(*parts)
    keys, which = np.unique(paired(beam.sentence[holder], key), return_inverse=True)
    sentence, key = unpaired(keys)
    mass = np.bincount(which, beam.mass[holder], len(keys))
    return Expectations(sentence, *np.divmod(key, _TIMES), mass), keys, holder, which


def _open(cells: Cells, beam: Beam) -> tuple[Held, Held]:
    return _held_by(cells, *_due(cells, beam)), open_gaps(cells, beam)


def pending(step: Transition) -> Expectations:
    """The open substitution sites, predicted nodes and gaps after the word."""
    return _summed(step.after, *_open(step.cells, step.after))[0]


def fates(step: Transition) -> Fates:
    """The expectations held before the word, and what became of them."""
    cells, before, after = step.cells, step.before, step.after
    labels, match = cells.tables.labels, matched(step)
    adjoins = cells.tables.does(_first_moves(step), ADJOIN_DOWN)
    at_node = adjoins | (cells.kind(match.cell) == t.IS_ROOT)
    node = _key(labels.node[cells.rows[match.cell, SLOT]], step.time - match.age)
    user, used = _once(
        _held_by(cells, np.flatnonzero(~at_node), match.cell[~at_node]),
        (np.flatnonzero(at_node), node[at_node]),
        (np.flatnonzero(match.filler), _key(labels.gap, match.filler[match.filler > 0])),
    )
    used = paired(after.sentence[user], used)

    # A node is an expectation where something does attach to it. The root is one in any analysis that awaits
    # nothing else, so that giving up a complete clause is a discard too.
    visits = cells.chain(before.top) if step.broken.any() else step.walk.visits
    sites = _key(labels.node[cells.rows[visits.cell, SLOT]], cells.timestamps(visits.cell, visits.passed))
    wanted = np.isin(paired(before.sentence[visits.analysis], sites), used)
    wanted |= cells.kind(visits.cell) == t.IS_ROOT
    nodes = visits.analysis[wanted], sites[wanted]
    held, keys, holder, which = _summed(before, *_open(cells, before), nodes)
    share = before.mass * step.likelihood / step.probability[before.sentence] * ~step.broken[before.sentence]
    surviving = np.bincount(which, share[holder], len(keys))
    integrated = np.bincount(np.searchsorted(keys, used), after.mass[user], len(keys))
    lost = np.maximum(held.probability - surviving, 0)

    joined = np.flatnonzero(adjoins)
    host = np.searchsorted(keys, paired(after.sentence[joined], node[joined]))
    bits = np.bincount(host, after.mass[joined] * _adjoining(step, joined, host), len(keys))
    held.probability[host], lost[host] = 2 ** -(bits[host] / integrated[host]), 0

    holder, key = _awaited(cells, visits, sites)
    awaited = np.searchsorted(keys, paired(before.sentence[holder], key))
    defeated = np.maximum(np.bincount(awaited, (before.mass - share)[holder], len(keys)), 0)
    return Fates(held, integrated, lost, np.maximum(surviving - integrated, 0), defeated)


def _awaited(cells: Cells, visits: Visits, nodes: np.ndarray) -> Held:
    """What each fringe ends in: a site, the top node of a prediction, or the root among its `nodes`."""
    labels, last = cells.tables.labels, runs(visits.analysis)[1:] - 1
    last = last[cells.kind(visits.cell[last]) != t.IS_START]
    rows, key = cells.rows[visits.cell[last]], nodes[last]
    is_open = cells.tables.slot_open[rows[:, SLOT]] > 0
    key[is_open] = _key(labels.held[labels.starts[rows[is_open, SLOT]]], rows[is_open, TIME])
    return visits.analysis[last], key


def _adjoining(step: Transition, joined: np.ndarray, host: np.ndarray) -> np.ndarray:
    """For these analyses after the word, log2 1/P of adjoining their tree at their `host` expectation.

    Modifiers are not predicted (section 3.2 of the paper), so to hold a node is not to expect one.
    """
    site, move = step.choices.site[joined], _first_moves(step)[joined]
    ways, _ = distinct(paired(site, move))  # several trees may follow one prediction
    _, tree = distinct(paired(host, move))
    probability = step.walk.inflow[site] * step.choices.outer[joined]
    return -np.log2(np.bincount(tree[ways], probability[ways])[tree])
