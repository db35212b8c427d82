"""Compiles elementary trees to moves, by asking the plain operations what each tree fits and leaves open."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pltag.formalism import operations as op
from pltag.formalism.fringe import AFTER, BEFORE, CLOSE, ROOT, START, VERIFY, WORD, Site, sites_within, tour
from pltag.formalism.operations import Attachment
from pltag.formalism.trees import FOOT, SUBSTITUTION, Node, foot_path, stamped
from pltag.search import tables as t
from pltag.search.arrays import offsets


class Move(NamedTuple):
    """A template, or a prediction tree and a site `inner` in it, attached in one way."""

    source: int
    how: Attachment
    inner: int = -1
    verifies: Node | None = None


class _Group(NamedTuple):
    kind: str
    category: str = ""
    gap: bool = False
    prediction: Node | None = None
    form: str = ""


class _Slot(NamedTuple):
    group: _Group
    gap: bool = False
    virtual: bool = False
    level: int = 0
    role: int = t.INSIDE
    form: str = ""


def _expected(group: _Group) -> list[list[str]]:
    if group.prediction is None:
        return [["substitution", group.category]] if group.kind in (SUBSTITUTION, FOOT) else []
    found, ahead = [], False
    for _, node in group.prediction.walk():
        if node.kind != FOOT and (
            node.kind != SUBSTITUTION or ahead
        ):  # earlier sites have cells of their own
            found.append(["substitution" if node.kind == SUBSTITUTION else "predicted", node.category])
        ahead |= bool(node.lower) and not node.children
    return found


class Compiler:
    """Offers the first `offered` templates wherever they fit, and the `uses` of prediction trees."""

    def __init__(
        self,
        templates: Sequence[Node],
        predictions: Sequence[Node],
        offered: int,
        uses: Sequence[Move],
        ends: Collection[str],
    ) -> None:
        self._templates, self._predictions, self._offered, self._ends = templates, predictions, offered, ends
        self._outcomes = {use: offered + i for i, use in enumerate(uses)}
        self._trees = offered + max((use.source + 1 for use in uses), default=0)
        self._slots = {_Slot(_Group(START)): 0}
        self._groups = {_Group(START): 0}
        self._moves = {Move(0, Attachment(t.END)): 0}
        self._cells: list[list[tuple[int, int, int]]] = [[]]
        self._effects = [t.REPLACE]
        self._having: dict[str, list[int]] = defaultdict(list)
        for source in range(offered):
            for category in {"", *(node.category for _, node in templates[source].walk())}:
                self._having[category].append(source)
        self._fitting: dict[_Group, list[int]] = {}
        self._options: list[list[int]] = []
        for use in uses:
            self.move(use)
        while len(self._options) < len(self._groups):  # moves bring new groups
            for group in list(self._groups)[len(self._options) :]:
                self._options.append(list(self._find_options(group)))

    def _find_options(self, group: _Group) -> Iterator[int]:
        if group.prediction is not None:
            for source in self._having[group.prediction.category]:
                if op.correspond(group.prediction, self._templates[source]):
                    yield self.move(Move(source, Attachment(op.VERIFICATION), -1, group.prediction))
            group = _Group(BEFORE, group.category)
        if group.kind == ROOT and group.category in self._ends:
            yield 0
        if group not in self._fitting:
            site = Site(group.kind, (), Node(group.category, gap=group.gap, form=group.form))
            moves = [
                Move(source, how)
                for source in self._having[group.category]
                for how in op.attachments(site, self._templates[source])
            ]
            moves += [use for use in self._outcomes if use.how in op.attachments(site, self._tree(use))]
            self._fitting[group] = [self.move(move) for move in moves]
        yield from self._fitting[group]

    def _tree(self, move: Move) -> Node:
        return (self._templates if move.inner < 0 else self._predictions)[move.source]

    def _slot(self, site: Site, tree: Node, extends: bool) -> int:
        node = site.node
        group = _Group(
            site.kind,
            node.category,
            node.gap and site.kind in (SUBSTITUTION, ROOT),
            op.prediction_in(tree, site.number) if site.kind == VERIFY else None,
            node.form if site.kind in (SUBSTITUTION, ROOT) else "",
        )
        if site.kind != CLOSE:
            self._groups.setdefault(group, len(self._groups))
        top = not site.path and site.kind in (AFTER, CLOSE)
        role = t.INSIDE if not top else t.EXTENSION if extends else t.TOP
        return self._slots.setdefault(
            _Slot(group, node.gap, node.virtual, site.level, role, node.form), len(self._slots)
        )

    def move(self, move: Move) -> int:
        """The number of a move, which is compiled on first use."""
        if move in self._moves:
            return self._moves[move]
        tree, operation = self._tree(move), move.how.operation
        matched = [move.how.path] if operation == op.ADJOIN_UP else []
        if move.verifies:
            tree = op.verify(move.verifies, 1, stamped(tree, 0, 1))
            matched = [path for path, node in move.verifies.walk() if node.lower]
        if move.inner < 0:
            sites = tour(tree)
            sites = sites[[site.kind for site in sites].index(WORD) + 1 :]
        else:
            sites = sites_within(tree, operation == op.SUBSTITUTE_UP, move.how.path)
        rooted = operation in (op.BEGIN, op.SUBSTITUTE_UP, op.ADJOIN_UP)
        from_left = any(site.kind == FOOT for site in sites)
        extends = foot_path(tree) is not None and not from_left
        cells, past_foot = [], 0
        for site in sites:
            if site.kind == FOOT and not rooted:
                past_foot = 1  # the host's own cells stand here
                continue
            gate = past_foot + sum(site.path[: len(path)] != path for path in matched)
            cells.append((self._slot(site, tree, extends), gate, site.number))
        if rooted:
            cells.append((self._slot(Site(ROOT, (), tree), tree, False), len(matched), 0))
        effect = t.MERGE if move.verifies else t.ENCLOSE if operation == op.ADJOIN_UP else t.REPLACE
        if operation == op.ADJOIN_DOWN and from_left:
            effect = t.WRAP if any(gate for _, gate, _ in cells) else t.PRECEDE
        self._cells.append(cells)
        self._effects.append(effect)
        return self._moves.setdefault(move, len(self._moves))

    def _living_options(self, slot_group: list[int], inner_group: list[int], feet: bool) -> list[list[int]]:
        """The options without those that leave a site which nothing fits: they would leak probability."""
        moves, groups = list(self._moves), list(self._groups)
        options = self._options + [[] for _ in groups[len(self._options) :]]
        needs = [{slot_group[slot] for slot, _, _ in cells} for cells in self._cells]
        for need in needs if feet else ():
            if any(group >= 0 and groups[group].kind == FOOT for group in need):
                need -= {group for group in need if group >= 0 and groups[group].kind == ROOT}
        inner = [move.inner < 0 and not move.verifies for move in moves]
        while True:
            dead = {
                g for g, group in enumerate(groups) if not options[g] and group.kind not in (AFTER, BEFORE)
            }
            full = {g for g in range(len(groups)) if not any(inner[move] for move in options[g])}
            usable = [not need & dead and inner_group[m] not in full for m, need in enumerate(needs)]
            living = [[move for move in group if usable[move]] for group in options]
            if living == options:
                return options
            options = living

    def tables(self, prune: bool = True, *, feet: bool = False) -> t.Tables:
        """All moves compiled so far. A grammar written by hand keeps its dead ends: pass `prune=False`.

        With `feet`, the root above an open foot is no dead end: the tree that fills the foot brings its own.
        """
        moves, slots = list(self._moves), list(self._slots)
        slot_group = [self._groups.get(slot.group, -1) for slot in slots]
        cells = np.array([cell for move in self._cells for cell in move], np.int32).reshape(-1, 3)
        inner_group = [
            slot_group[self._cells[m][move.inner][0]] if move.inner >= 0 else -1
            for m, move in enumerate(moves)
        ]
        options = self._living_options(slot_group, inner_group, feet) if prune else self._options
        end = self._offered + len(self._outcomes)
        outcomes = [
            move.source if move.inner < 0 and move.source < self._offered else self._outcomes.get(move, -1)
            for move in moves
        ]
        trees = [
            self._trees if outcome < 0 else move.source + self._offered * (move.inner >= 0)
            for move, outcome in zip(moves, outcomes, strict=True)
        ]
        columns = {
            "slot_kind": [t.KINDS.index(slot.group.kind) for slot in slots],
            "slot_group": slot_group,
            "slot_level": [slot.level for slot in slots],
            "slot_role": [slot.role for slot in slots],
            "slot_size": [len(list(s.group.prediction.walk())) if s.group.prediction else 1 for s in slots],
            "move_operation": [t.OPERATIONS.index(move.how.operation) for move in moves],
            "move_effect": self._effects,
            "move_source": [move.source for move in moves],
            "move_tree": trees,
            "move_outcome": [end, *outcomes[1:]],
            "move_inner": [move.inner for move in moves],
            "move_inner_group": inner_group,
            "move_cells": offsets([len(move) for move in self._cells]),
            "cell_slot": cells[:, 0],
            "cell_gate": cells[:, 1],
            "cell_number": cells[:, 2],
            "group_options": offsets([len(group) for group in options]),
            "option_move": [move for group in options for move in group],
        }
        return t.Tables(
            self._offered,
            end + 1,
            self._trees,
            [slot.group.category for slot in slots],
            [_expected(slot.group) for slot in slots],
            [list(move.how.path) for move in moves],
            **{name: np.array(values, np.int32) for name, values in columns.items()},
        )
