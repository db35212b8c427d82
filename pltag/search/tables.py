"""A lexicon compiled to integer tables.

The sites ahead of the last word form a stack of cells. A *slot* is what a cell says about its node, a *group*
is a set of slots that the same trees fit, and a *move* is one tree attached in one way: it replaces the top
of the stack. A group's *options* are its moves. A move's *outcome* is what the scorers choose: a template,
a prediction with the site inside it where the word will attach, or the end of the sentence.
"""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from pltag.formalism import fringe, gaps, operations
from pltag.formalism.trees import FOOT, SUBSTITUTION
from pltag.search.arrays import offsets

KINDS = (
    fringe.AFTER,
    fringe.BEFORE,
    SUBSTITUTION,
    FOOT,
    fringe.VERIFY,
    fringe.ROOT,
    fringe.START,
    fringe.CLOSE,
)
IS_AFTER, IS_BEFORE, IS_SUBSTITUTION, IS_FOOT, IS_VERIFY, IS_ROOT, IS_START, IS_CLOSE = range(8)
END = "end"
OPERATIONS = (
    operations.BEGIN,
    operations.SUBSTITUTE_DOWN,
    operations.SUBSTITUTE_UP,
    operations.ADJOIN_DOWN,
    operations.ADJOIN_UP,
    operations.VERIFICATION,
    END,
)
# What a move does to the site's cell and those under it.
REPLACE, PRECEDE, WRAP, MERGE, ENCLOSE = range(5)
# A slot's role. The root of a tree adjoined on the right extends its host, and keeps the host's head.
INSIDE, TOP, EXTENSION = range(3)


class Labels(NamedTuple):
    """The kinds and categories of expectations, numbered."""

    names: list[tuple[str, str]]
    gap: int
    starts: np.ndarray  # for each slot, an offset into
    held: np.ndarray  # the open expectations of its cells
    node: np.ndarray  # for each slot, its node


@dataclass(frozen=True)
class Tables:
    """The compiled lexicon. Slot 0 and group 0 are the start of a sentence, and move 0 is its end."""

    templates: int  # outcomes below this are templates, then come the predictions, and last the end
    outcomes: int
    trees: int  # templates and prediction trees that scorers can tell apart; `trees` itself is any other
    slot_category: list[str]
    slot_expected: list[list[list[str]]]  # the kind and category of each expectation that the cell holds
    move_path: list[list[int]]
    slot_kind: np.ndarray
    slot_group: np.ndarray
    slot_level: np.ndarray
    slot_role: np.ndarray
    slot_size: np.ndarray  # nodes that a tree attached here has to match, if it verifies
    move_operation: np.ndarray
    move_effect: np.ndarray
    move_source: np.ndarray  # the tree's place among the lexicon's templates or predictions
    move_tree: np.ndarray
    move_outcome: np.ndarray  # -1 for a tree too rare to be offered
    move_inner: np.ndarray  # sites that the word passes inside a prediction; -1 for a canonical tree
    move_inner_group: np.ndarray
    move_cells: np.ndarray  # offsets into the three arrays that follow
    cell_slot: np.ndarray
    cell_gate: np.ndarray  # how many right sides of matched nodes lie before it
    cell_number: np.ndarray
    group_options: np.ndarray  # offsets into option_move
    option_move: np.ndarray

    @cached_property
    def option_outcome(self) -> np.ndarray:
        """The outcome of each option."""
        return self.move_outcome[self.option_move].astype(np.int64)

    @cached_property
    def option_group(self) -> np.ndarray:
        """The group of each option."""
        return np.repeat(np.arange(len(self.group_options) - 1), np.diff(self.group_options))

    @cached_property
    def option_is_inner(self) -> np.ndarray:
        """Whether an option may follow a prediction: a canonical tree that does not verify it."""
        verifies = self.does(self.option_move, operations.VERIFICATION)
        return (self.option_outcome < self.templates) & ~verifies

    @cached_property
    def prediction_move(self) -> np.ndarray:
        """The move of each outcome that is a prediction."""
        moves = np.flatnonzero((self.move_outcome >= 0) & (self.move_inner >= 0))
        return moves[np.argsort(self.move_outcome[moves])]

    @cached_property
    def slot_open(self) -> np.ndarray:
        """How many open expectations a cell holds."""
        return np.array([len(expected) for expected in self.slot_expected], np.int32)

    @cached_property
    def labels(self) -> Labels:
        """What each slot's expectations are called."""
        held = [(kind, category) for expected in self.slot_expected for kind, category in expected]
        kinds = ("root" if kind == IS_ROOT else "adjunction" for kind in self.slot_kind)
        nodes = list(zip(kinds, self.slot_category, strict=True))
        index = {
            name: i
            for i, name in enumerate([*sorted(set(held)), ("gap", gaps.CATEGORY), *sorted(set(nodes))])
        }
        numbers = (np.array([index[name] for name in names], np.int64) for names in (held, nodes))
        return Labels(list(index), len(set(held)), offsets(self.slot_open), *numbers)

    @cached_property
    def _inner_moves(self) -> tuple[np.ndarray, np.ndarray]:
        keys = (self.option_group * self.templates + self.option_outcome)[self.option_is_inner]
        order = np.argsort(keys)
        return keys[order], self.option_move[self.option_is_inner][order]

    def inner_move(self, group: np.ndarray, template: np.ndarray) -> np.ndarray:
        """The move by which each template attaches at a site of each group, inside a prediction."""
        keys, moves = self._inner_moves
        return moves[np.searchsorted(keys, group.astype(np.int64) * self.templates + template)]

    def does(self, moves: np.ndarray, operation: str) -> np.ndarray:
        """Whether each move is this one of the OPERATIONS."""
        return self.move_operation[moves] == OPERATIONS.index(operation)

    def options(self, group: int) -> slice:
        """A group's part of the option arrays."""
        return slice(self.group_options[group], self.group_options[group + 1])

    def stored(self) -> dict[str, Any]:
        """The fields, as a model file keeps them."""
        return {field.name: getattr(self, field.name) for field in fields(self)}
