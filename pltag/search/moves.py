"""What the tables leave out about moves and slots, read off the lexicon's trees when it is first needed."""

from collections.abc import Callable

import numpy as np

from pltag.formalism import gaps
from pltag.formalism.operations import SUBSTITUTE_DOWN, VERIFICATION
from pltag.formalism.trees import Node
from pltag.lexicon import Lexicon, Trees
from pltag.search import tables as t


class _Memo:
    """An array of counts, each worked out on first use."""

    def __init__(self, size: int, compute: Callable[[int], int]) -> None:
        self._values, self._compute = np.full(size, -1, np.int32), compute

    def __getitem__(self, index: np.ndarray) -> np.ndarray:
        values = self._values[index]
        if values.min(initial=0) >= 0:
            return values
        for missing in set(index[values < 0].tolist()):
            self._values[missing] = self._compute(missing)
        return self._values[index]


class Moves:
    """Each attribute is indexed with an array of moves, or for `slot_owes` of slots."""

    def __init__(self, tables: t.Tables, lexicon: Lexicon | None) -> None:
        self._tables, self._lexicon, count = tables, lexicon, len(tables.move_tree)
        self.opens = _Memo(count, lambda move: self._of_gap(move, gaps.opens))
        self.fills = _Memo(count, lambda move: self._of_gap(move, lambda tree, _: gaps.filling_nodes(tree)))
        self.size = _Memo(count, lambda move: sum(1 for _ in self.tree(move).walk()) if move else 1)
        self.slot_owes = _Memo(len(tables.slot_kind), self._owes)

    def _trees(self, move: int) -> Trees:
        assert self._lexicon
        return self._lexicon.templates if self._tables.move_inner[move] < 0 else self._lexicon.predictions

    def tree(self, move: int) -> Node:
        """The template or prediction tree that a move attaches."""
        return self._trees(move)[int(self._tables.move_source[move])]

    def _of_gap(self, move: int, test: Callable[[Node, bool], int]) -> int:
        if not move or not self._lexicon:
            return 0
        if f"/{gaps.CATEGORY}" not in self._trees(move).texts[self._tables.move_source[move]]:
            return 0  # most trees need not even be read
        return test(self.tree(move), t.OPERATIONS[self._tables.move_operation[move]] == VERIFICATION)

    def _owes(self, slot: int) -> int:
        """A site owes a gap if the trees that fill or verify it take one over, on which they all agree."""
        tables = self._tables
        if tables.slot_kind[slot] not in (t.IS_SUBSTITUTION, t.IS_VERIFY):
            return 0
        moves = tables.option_move[tables.options(tables.slot_group[slot])]
        filling = moves[tables.does(moves, SUBSTITUTE_DOWN) | tables.does(moves, VERIFICATION)]
        return len(filling) and self._of_gap(int(filling[0]), gaps.takes_over)
