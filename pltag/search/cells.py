"""Fringes as stacks of immutable cells, which analyses share; a move builds new cells on an old tail."""

from typing import NamedTuple

import numpy as np

from pltag.search import columns as c
from pltag.search import tables as t
from pltag.search.arrays import expand, hash_rows, offsets, paired
from pltag.search.features import BUCKETS
from pltag.search.moves import Moves

BOTTOM, FIRST = 0, 1  # the cell under every stack, and the stack before the first word
_NUMBERS = 256  # indices for the predictions of one word


class Visits(NamedTuple):
    """Sites on the fringes of some analyses, each analysis's from its last word outward."""

    analysis: np.ndarray
    cell: np.ndarray
    passed: np.ndarray  # the cell passed just before, or BOTTOM
    depth: np.ndarray


class Cells:
    """The cells of one batch of sentences. Only with `moves` do they keep track of fillers."""

    def __init__(self, tables: t.Tables, moves: Moves | None = None) -> None:
        self.tables, self.moves = tables, moves or Moves(tables, None)
        self.no_tree = tables.trees + 1
        self.rows = np.zeros((1024, c.WIDTH), np.int32)
        self.hashes = np.zeros(1024, np.uint64)  # of the whole stack from each cell down
        self.rows[:2, [c.TREE, c.CONTEXT_TREE, c.SISTER, c.ELDER]] = self.no_tree
        self.rows[FIRST, c.DUE] = FIRST
        self.size = 2

    def kind(self, cells: np.ndarray) -> np.ndarray:
        """Each cell's kind of site."""
        return self.tables.slot_kind[self.rows[cells, c.SLOT]]

    def timestamps(self, cell: np.ndarray, passed: np.ndarray) -> np.ndarray:
        """When each site was predicted or last touched. The root is touched by what adjoins to it."""
        time = self.rows[cell, c.TIME]
        return np.where(self.kind(cell) == t.IS_ROOT, np.maximum(time, self.rows[passed, c.TIME]), time)

    def chain(self, tops: np.ndarray) -> Visits:
        """The accessible sites of each stack."""
        analysis, cell, passed = np.arange(len(tops)), tops, np.zeros_like(tops)
        found: list[tuple[np.ndarray, ...]] = []
        while len(cell):
            found.append((analysis, cell, passed, np.full(len(cell), len(found))))
            optional = self.rows[cell, c.DUE] != cell
            analysis, passed = analysis[optional], cell[optional]
            cell = self.rows[passed, c.NEXT]
        analysis, cell, passed, depth = map(np.concatenate, zip(*found, strict=True))
        order = np.empty(len(cell), np.int64)
        order[offsets(np.bincount(analysis))[analysis] + depth] = np.arange(len(cell))
        return Visits(analysis[order], cell[order], passed[order], depth[order])

    def features(self, cell: np.ndarray, passed: np.ndarray, last_tree: np.ndarray, time: int) -> np.ndarray:
        """The FEATURES of sites as word `time` finds them."""
        site, before = self.rows[cell], self.rows[passed]
        below, first = self.rows[site[:, c.NEXT]], passed == BOTTOM
        columns = (
            *(site[:, column] for column in (c.TREE, c.CONTEXT_TREE, c.SISTER, c.ELDER)),
            np.where(first, last_tree, before[:, c.TREE]),
            before[:, c.SISTER],
            site[:, c.SLOT],
            before[:, c.SLOT],
            below[:, c.SLOT],
            self.rows[below[:, c.DUE], c.SLOT],
            BUCKETS.take(below[:, c.OPEN], mode="clip"),
            BUCKETS.take(np.where(site[:, c.LEFT_EDGE] > 0, time - site[:, c.LEFT_EDGE], 0), mode="clip"),
            BUCKETS.take(time - site[:, c.USED], mode="clip"),
            *(site[:, column] for column in (c.HEAD, c.CONTEXT, c.LEFT_EDGE, c.USED)),
            np.where(first, time - 1, before[:, c.HEAD]),
        )
        return np.stack(columns, axis=1, dtype=np.int32)

    def _region(self, site: np.ndarray, effect: np.ndarray) -> tuple[np.ndarray, ...]:
        """The cells under the site that a move rebuilds around its own, with their order; and the last."""
        tables, rows = self.tables, self.rows
        last = site.copy()
        kind = self.kind(site)
        predicted = (kind == t.IS_BEFORE) | (kind == t.IS_VERIFY)
        move = np.flatnonzero((effect >= t.MERGE) | ((effect == t.WRAP) & predicted))
        level = np.where(effect == t.WRAP, tables.slot_level[rows[site, c.SLOT]], 0)
        closes = np.where(effect == t.MERGE, 0, 1)
        found = [(move[:0], move[:0], move[:0])]
        while len(move):
            last[move] = cell = rows[last[move], c.NEXT]
            slot = rows[cell, c.SLOT]
            own = (tables.slot_kind[slot] == t.IS_CLOSE) & (
                rows[cell, c.NUMBER] == rows[site[move], c.NUMBER]
            )
            root = tables.slot_kind[slot] == t.IS_ROOT
            verified = own & (effect[move] == t.MERGE)
            closes[move] += verified
            kept = ~verified & ~root
            found.append((move[kept], cell[kept], 2 * closes[move[kept]] - 1))
            done = own & (tables.slot_level[slot] == level[move]) & (effect[move] != t.ENCLOSE)
            move = move[~done & ~root]
        return (*map(np.concatenate, zip(*found, strict=True)), last)

    def apply(
        self,
        site: np.ndarray,
        passed: np.ndarray,
        move: np.ndarray,
        time: int,
        cost: np.ndarray | None = None,
    ) -> np.ndarray:
        """The top cell of each stack after a move at its `site`, which was reached past the cell `passed`."""
        tables, old = self.tables, self.rows[site]
        effect, tree, kind = tables.move_effect[move], tables.move_tree[move], self.kind(site)
        canonical = tables.move_inner[move] < 0
        moved, copied, copied_order, last = self._region(site, effect)

        predicted = (kind == t.IS_BEFORE) | (kind == t.IS_VERIFY)
        owned = (old[:, c.HEAD] > 0) & ~predicted
        context = np.where(owned[:, None], old[:, c.OWNER], old[:, c.ATTACHED_TO])
        subject = predicted & (old[:, c.SISTER] == self.no_tree) & (self.kind(passed) == t.IS_AFTER)
        context[subject] = self.rows[passed[subject], c.OWNER]
        left = (effect == t.PRECEDE) | (effect == t.WRAP)
        begun = np.where(old[:, c.LEFT_EDGE] > 0, old[:, c.LEFT_EDGE], time)

        run, item = expand(tables.move_cells[move], tables.move_cells[move + 1] - tables.move_cells[move])
        slot, number = tables.cell_slot[item], tables.cell_number[item]
        new = np.empty((len(run), c.WIDTH), np.int32)
        new[:, c.SLOT], new[:, c.TREE], new[:, c.HEAD] = slot, tree[run], (time * canonical)[run]
        new[:, c.ATTACHED_TO] = context[run]
        new[:, c.SISTERS] = self.no_tree
        start = np.where(left | (kind == t.IS_AFTER), time, begun)[run]
        new[:, c.LEFT_EDGE] = start * (tables.slot_kind[slot] != t.IS_SUBSTITUTION)
        new[:, c.CLOCKS] = time
        new[:, c.NUMBER] = (number > 0) * (time * _NUMBERS + number + (canonical * (_NUMBERS // 2))[run])
        new[:, c.COST] = 0 if cost is None else (c.MILLIBITS * cost)[run]
        new[:, c.GAP] = old[run, c.GAP]
        if (opens := self.moves.opens[move] > 0).any():
            own = np.flatnonzero(opens[run])
            new[own, c.FILLER], new[own, c.FILLER_COST] = time, new[own, c.COST]
        top = np.flatnonzero(tables.slot_role[slot] == t.TOP)
        new[top, c.SISTER] = old[run[top], c.SISTER]
        extension = np.flatnonzero(tables.slot_role[slot] == t.EXTENSION)
        of = run[extension]
        new[extension, c.CONSTITUENT] = self.rows[last[of], c.CONSTITUENT]
        fresh = effect[of] != t.MERGE  # else the prediction has already taken the sister's place
        new[extension[fresh], c.ELDER], new[extension, c.SISTER] = new[extension[fresh], c.SISTER], tree[of]

        stays = np.flatnonzero(left)
        host = old[stays]
        host[:, c.ELDER], host[:, c.SISTER] = host[:, c.SISTER], tree[stays]
        host[:, c.LEFT_EDGE], host[:, c.USED] = begun[stays], time
        host[:, c.ATTACHED_TO][predicted[stays]] = context[stays][predicted[stays]]

        # New cells have even places, and the old ones that they are built around odd places between them.
        stack = np.concatenate([run, stays, moved])
        place = np.concatenate([2 * tables.cell_gate[item], np.ones(len(stays), np.int64), copied_order])
        order = np.argsort(paired(stack, place), kind="stable")
        rows = np.concatenate([new, host, self.rows[copied]])[order]
        return self._push(rows, stack[order], self.rows[last, c.NEXT])

    def _push(self, rows: np.ndarray, stack: np.ndarray, tails: np.ndarray) -> np.ndarray:
        """Store each stack's new cells, top first, above its tail."""
        bounds = offsets(np.bincount(stack, minlength=len(tails)))
        index, end, tail = np.arange(len(rows)), bounds[1:][stack], tails[stack]
        rows[:, c.NEXT] = np.where(index + 1 < end, self.size + index + 1, tail)
        rows[:, c.HEIGHT] = self.rows[tail, c.HEIGHT] + end - index
        kind = self.tables.slot_kind[rows[:, c.SLOT]]
        due = np.where((kind > t.IS_BEFORE) & (kind != t.IS_CLOSE), index, len(rows))
        due = np.minimum.accumulate(due[::-1])[::-1]
        rows[:, c.DUE] = np.where(due < end, self.size + due, self.rows[tail, c.DUE])
        total = offsets(self.tables.slot_open[rows[:, c.SLOT]])
        rows[:, c.OPEN] = total[end] - total[:-1] + self.rows[tail, c.OPEN]
        hashes = np.concatenate([np.zeros(1, np.uint64), np.cumsum(hash_rows(rows[:, c.CONTENT]))])
        if self.size + len(rows) > len(self.rows):
            self._reserve(2 * (self.size + len(rows)))
        self.rows[self.size : self.size + len(rows)] = rows
        self.hashes[self.size : self.size + len(rows)] = hashes[end] - hashes[:-1] + self.hashes[tail]
        tops = np.where(np.diff(bounds) > 0, self.size + bounds[:-1], tails)
        self.size += len(rows)
        return tops

    def _reserve(self, size: int) -> None:
        rows, hashes = np.empty((size, c.WIDTH), np.int32), np.empty(size, np.uint64)
        rows[: self.size], hashes[: self.size] = self.rows[: self.size], self.hashes[: self.size]
        self.rows, self.hashes = rows, hashes

    def enter(self, tops: np.ndarray, depth: np.ndarray) -> np.ndarray:
        """The cell that lies `depth` below each top."""
        for step in range(int(depth.max(initial=0))):
            tops = np.where(depth > step, self.rows[tops, c.NEXT], tops)
        return tops

    def collect(self, tops: np.ndarray) -> np.ndarray:
        """Drop the cells that no stack holds any more; gives the tops' new numbers."""
        alive = np.zeros(self.size, bool)
        alive[: FIRST + 1] = True
        cells = tops
        while len(cells := np.unique(cells[~alive[cells]])):
            alive[cells] = True
            cells = self.rows[cells, c.NEXT]
        number, kept = np.cumsum(alive) - 1, np.flatnonzero(alive)
        self.size = len(kept)
        self.rows[: self.size], self.hashes[: self.size] = self.rows[kept], self.hashes[kept]
        self.rows[: self.size, c.LINKS] = number[self.rows[: self.size, c.LINKS]]
        return number[tops]
