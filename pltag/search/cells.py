"""Fringes as stacks of immutable cells, which analyses share; a move builds new cells on an old tail."""

from typing import NamedTuple

import numpy as np

from pltag.search import tables as t
from pltag.search.arrays import expand, hash_rows, offsets

# A cell's columns. Words count from 1, with 0 for none.
(
    SLOT,
    TREE,  # the tree that owns the node, and
    HEAD,  # its word
    CONTEXT_TREE,  # what that tree is attached to, or a predicted clause's subject, and
    CONTEXT,  # its word
    SISTER,  # the last tree adjoined here, and
    ELDER,  # the one before
    START,  # the first word of the constituent
    TIME,  # the timestamp
    USED,  # the word at which something last attached here
    NUMBER,  # the index of the prediction that it belongs to
    HEIGHT,  # above the bottom, so that a sum of hashes tells the same cells in another order apart
    NEXT,  # the cell below; the columns before this one are the cell's content
    DUE,  # the first cell from here down that cannot be passed
    OPEN,  # open expectations from here down
    COST,  # in millibits, of the step that built it
) = range(16)
BOTTOM, FIRST = 0, 1  # the cell under every stack, and the stack before the first word
_NUMBERS = 256  # indices for the predictions of one word

# What a scorer sees of a site: trees, slots, small counts, and words.
FEATURES = (
    "tree", "context_tree", "sister", "elder", "passed_tree", "passed_sister",
    "slot", "passed_slot", "next_slot", "due_slot",
    "open", "length", "idle",
    "head", "context", "start", "used", "passed_head",
)  # fmt: skip
TREE_FEATURES, SLOT_FEATURES, COUNT_FEATURES, WORD_FEATURES = (
    slice(6),
    slice(6, 10),
    slice(10, 13),
    slice(13, 18),
)
BUCKETS = np.array([0, 1, 2, 3, 4, 5, 5, 6, 6, 6, 7, 7, 7, 7, 7, 8], np.int32)


class Visits(NamedTuple):
    """Sites on the fringes of some analyses, each analysis's from its last word outward."""

    analysis: np.ndarray
    cell: np.ndarray
    passed: np.ndarray  # the cell passed just before, or BOTTOM
    depth: np.ndarray


class Cells:
    """The cells of one batch of sentences."""

    def __init__(self, tables: t.Tables) -> None:
        self.tables = tables
        self.no_tree = tables.trees + 1
        self.rows = np.zeros((1024, COST + 1), np.int32)
        self.hashes = np.zeros(1024, np.uint64)  # of the whole stack from each cell down
        self.rows[:2, [TREE, CONTEXT_TREE, SISTER, ELDER]] = self.no_tree
        self.rows[FIRST, DUE] = FIRST
        self.size = 2

    def kind(self, cells: np.ndarray) -> np.ndarray:
        """Each cell's kind of site."""
        return self.tables.slot_kind[self.rows[cells, SLOT]]

    def timestamps(self, cell: np.ndarray, passed: np.ndarray) -> np.ndarray:
        """When each site was predicted or last touched. The root is touched by what adjoins to it."""
        time = self.rows[cell, TIME]
        return np.where(self.kind(cell) == t.IS_ROOT, np.maximum(time, self.rows[passed, TIME]), time)

    def chain(self, tops: np.ndarray) -> Visits:
        """The accessible sites of each stack."""
        analysis, cell, passed = np.arange(len(tops)), tops, np.zeros_like(tops)
        found: list[tuple[np.ndarray, ...]] = []
        while len(cell):
            found.append((analysis, cell, passed, np.full(len(cell), len(found))))
            optional = self.rows[cell, DUE] != cell
            analysis, passed = analysis[optional], cell[optional]
            cell = self.rows[passed, NEXT]
        analysis, cell, passed, depth = map(np.concatenate, zip(*found, strict=True))
        order = np.empty(len(cell), np.int64)
        order[offsets(np.bincount(analysis))[analysis] + depth] = np.arange(len(cell))
        return Visits(analysis[order], cell[order], passed[order], depth[order])

    def features(self, cell: np.ndarray, passed: np.ndarray, last_tree: np.ndarray, time: int) -> np.ndarray:
        """The FEATURES of sites as word `time` finds them."""
        site, before = self.rows[cell], self.rows[passed]
        below, first = self.rows[site[:, NEXT]], passed == BOTTOM
        columns = (
            *(site[:, column] for column in (TREE, CONTEXT_TREE, SISTER, ELDER)),
            np.where(first, last_tree, before[:, TREE]),
            before[:, SISTER],
            site[:, SLOT],
            before[:, SLOT],
            below[:, SLOT],
            self.rows[below[:, DUE], SLOT],
            BUCKETS.take(below[:, OPEN], mode="clip"),
            BUCKETS.take(np.where(site[:, START] > 0, time - site[:, START], 0), mode="clip"),
            BUCKETS.take(time - site[:, USED], mode="clip"),
            *(site[:, column] for column in (HEAD, CONTEXT, START, USED)),
            np.where(first, time - 1, before[:, HEAD]),
        )
        return np.stack(columns, axis=1, dtype=np.int32)

    def _region(self, site: np.ndarray, effect: np.ndarray) -> tuple[np.ndarray, ...]:
        """The cells under the site that a move rebuilds around its own, with their order; and the last."""
        tables, rows = self.tables, self.rows
        last = site.copy()
        kind = self.kind(site)
        predicted = (kind == t.IS_BEFORE) | (kind == t.IS_VERIFY)
        move = np.flatnonzero((effect >= t.MERGE) | ((effect == t.WRAP) & predicted))
        level = np.where(effect == t.WRAP, tables.slot_level[rows[site, SLOT]], 0)
        closes = np.where(effect == t.MERGE, 0, 1)
        found = [(move[:0], move[:0], move[:0])]
        while len(move):
            last[move] = cell = rows[last[move], NEXT]
            slot = rows[cell, SLOT]
            own = (tables.slot_kind[slot] == t.IS_CLOSE) & (rows[cell, NUMBER] == rows[site[move], NUMBER])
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
        owned = (old[:, HEAD] > 0) & ~predicted
        context = np.where(owned[:, None], old[:, TREE : HEAD + 1], old[:, CONTEXT_TREE : CONTEXT + 1])
        subject = predicted & (old[:, SISTER] == self.no_tree) & (self.kind(passed) == t.IS_AFTER)
        context[subject] = self.rows[passed[subject], TREE : HEAD + 1]
        left = (effect == t.PRECEDE) | (effect == t.WRAP)
        begun = np.where(old[:, START] > 0, old[:, START], time)

        run, item = expand(tables.move_cells[move], tables.move_cells[move + 1] - tables.move_cells[move])
        slot, number = tables.cell_slot[item], tables.cell_number[item]
        new = np.empty((len(run), COST + 1), np.int32)
        new[:, SLOT], new[:, TREE], new[:, HEAD] = slot, tree[run], (time * canonical)[run]
        new[:, CONTEXT_TREE : CONTEXT + 1] = context[run]
        new[:, SISTER : ELDER + 1] = self.no_tree
        start = np.where(left | (kind == t.IS_AFTER), time, begun)[run]
        new[:, START] = start * (tables.slot_kind[slot] != t.IS_SUBSTITUTION)
        new[:, TIME : USED + 1] = time
        new[:, NUMBER] = (number > 0) * (time * _NUMBERS + number + (canonical * (_NUMBERS // 2))[run])
        new[:, COST] = 0 if cost is None else (1000 * cost)[run]
        top = np.flatnonzero(tables.slot_role[slot] == t.TOP)
        new[top, SISTER] = old[run[top], SISTER]
        extension = np.flatnonzero(tables.slot_role[slot] == t.EXTENSION)
        of = run[extension]
        new[extension, TREE:TIME] = self.rows[last[of], TREE:TIME]
        fresh = effect[of] != t.MERGE  # else the prediction has already taken the sister's place
        new[extension[fresh], ELDER], new[extension, SISTER] = new[extension[fresh], SISTER], tree[of]

        stays = np.flatnonzero(left)
        host = old[stays]
        host[:, ELDER], host[:, SISTER] = host[:, SISTER], tree[stays]
        host[:, START], host[:, USED] = begun[stays], time
        host[:, CONTEXT_TREE : CONTEXT + 1][predicted[stays]] = context[stays][predicted[stays]]

        stack = np.concatenate([run, stays, moved])
        place = np.concatenate([2 * tables.cell_gate[item], np.ones(len(stays), np.int64), copied_order])
        order = np.argsort((stack << 16) + place, kind="stable")
        rows = np.concatenate([new, host, self.rows[copied]])[order]
        return self._push(rows, stack[order], self.rows[last, NEXT])

    def _push(self, rows: np.ndarray, stack: np.ndarray, tails: np.ndarray) -> np.ndarray:
        """Store each stack's new cells, top first, above its tail."""
        bounds = offsets(np.bincount(stack, minlength=len(tails)))
        index, end, tail = np.arange(len(rows)), bounds[1:][stack], tails[stack]
        rows[:, NEXT] = np.where(index + 1 < end, self.size + index + 1, tail)
        rows[:, HEIGHT] = self.rows[tail, HEIGHT] + end - index
        kind = self.tables.slot_kind[rows[:, SLOT]]
        due = np.where((kind > t.IS_BEFORE) & (kind != t.IS_CLOSE), index, len(rows))
        due = np.minimum.accumulate(due[::-1])[::-1]
        rows[:, DUE] = np.where(due < end, self.size + due, self.rows[tail, DUE])
        total = offsets(self.tables.slot_open[rows[:, SLOT]])
        rows[:, OPEN] = total[end] - total[:-1] + self.rows[tail, OPEN]
        hashes = np.concatenate([np.zeros(1, np.uint64), np.cumsum(hash_rows(rows[:, :NEXT]))])
        if self.size + len(rows) > len(self.rows):
            self._reserve(2 * (self.size + len(rows)))
        self.rows[self.size : self.size + len(rows)] = rows
        self.hashes[self.size : self.size + len(rows)] = hashes[end] - hashes[:-1] + self.hashes[tail]
        tops = np.where(np.diff(bounds) > 0, self.size + bounds[:-1], tails)
        self.size += len(rows)
        return tops

    def _reserve(self, size: int) -> None:
        rows, hashes = np.empty((size, COST + 1), np.int32), np.empty(size, np.uint64)
        rows[: self.size], hashes[: self.size] = self.rows[: self.size], self.hashes[: self.size]
        self.rows, self.hashes = rows, hashes

    def enter(self, tops: np.ndarray, depth: np.ndarray) -> np.ndarray:
        """The cell that lies `depth` below each top."""
        for step in range(int(depth.max(initial=0))):
            tops = np.where(depth > step, self.rows[tops, NEXT], tops)
        return tops

    def collect(self, tops: np.ndarray) -> np.ndarray:
        """Drop the cells that no stack holds any more; gives the tops' new numbers."""
        alive = np.zeros(self.size, bool)
        alive[: FIRST + 1] = True
        cells = tops
        while len(cells := np.unique(cells[~alive[cells]])):
            alive[cells] = True
            cells = self.rows[cells, NEXT]
        number, kept = np.cumsum(alive) - 1, np.flatnonzero(alive)
        self.size = len(kept)
        self.rows[: self.size], self.hashes[: self.size] = self.rows[kept], self.hashes[kept]
        self.rows[: self.size, NEXT : DUE + 1] = number[self.rows[: self.size, NEXT : DUE + 1]]
        return number[tops]
