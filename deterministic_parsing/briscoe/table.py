"""Canonical LR(1) tables, with the two resolution rules of Shieber and Pereira (Briscoe 1987).

The automaton moves on sets of symbols. A word with several categories is shifted as all of them at once, and
the reduction that takes it in settles which it was. States are built as they are first needed.
"""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from deterministic_parsing.briscoe.grammar import END, Grammar, Rule
from pltag.errors import PltagError

MAX_STATES = 20_000
MAX_ITEMS = 2_000_000  # over all states
Symbols = frozenset[str]
Item = tuple[int, int]  # a rule's number, and how many of its daughters are seen
Kernel = frozenset[tuple[Item, Symbols]]  # items with their lookaheads
AT_END: Symbols = frozenset([END])


class Actions(NamedTuple):
    """One cell of the table. To shift `$` is to accept."""

    shift: bool
    reductions: tuple[Rule, ...]

    @property
    def clash(self) -> bool:
        return self.shift + len(self.reductions) > 1

    @property
    def kind(self) -> Literal["shift/reduce", "reduce/reduce"]:
        return "shift/reduce" if self.shift else "reduce/reduce"

    @property
    def options(self) -> tuple[str, ...]:
        return ("shift",) * self.shift + tuple(f"reduce {rule}" for rule in self.reductions)

    @property
    def preferred(self) -> tuple[Rule | None, ...]:
        """The shift (None) if there is one, and otherwise the reductions with the most daughters."""
        if self.shift:
            return (None,)
        most = max((len(rule.daughters) for rule in self.reductions), default=0)
        return tuple(rule for rule in self.reductions if len(rule.daughters) == most)

    @property
    def resolution(self) -> Literal["shift", "longer reduction", "unresolved"]:
        if self.shift:
            return "shift"
        return "longer reduction" if len(self.preferred) == 1 else "unresolved"


class State:
    """A closed set of LR(1) items, sorted by what each waits for."""

    def __init__(self, items: dict[Item, set[str]], rules: tuple[Rule, ...]) -> None:
        self.waiting: dict[str, list[tuple[Item, Symbols]]] = {}
        self.complete: list[tuple[Rule, Symbols]] = []
        self.successors: dict[Symbols, State] = {}
        shared: dict[Symbols, Symbols] = {}  # most items of a state have the same lookaheads
        for (number, dot), found in sorted(items.items()):
            rule, lookaheads = rules[number], shared.setdefault(frozenset(found), frozenset(found))
            if dot == len(rule.daughters):
                self.complete.append((rule, lookaheads))
            else:
                self.waiting.setdefault(rule.daughters[dot], []).append(((number, dot + 1), lookaheads))

    def actions(self, lookahead: Symbols) -> Actions:
        reductions = tuple(rule for rule, follow in self.complete if follow & lookahead)
        return Actions(any(symbol in self.waiting for symbol in lookahead), reductions)


class Row(NamedTuple):
    """A state of the whole table, with a shortest stack that leads to it."""

    stack: tuple[Symbols, ...]
    actions: dict[Symbols, Actions]
    targets: dict[Symbols, int]


class Table:
    """The LR(1) automaton of a grammar."""

    def __init__(self, grammar: Grammar) -> None:
        self.grammar = grammar
        self._first: dict[str, set[str]] = {mother: set() for mother in grammar.expansions}
        changed = True
        while changed:
            changed = False
            for rule in grammar.rules:
                if new := self._starts(rule.daughters, set()) - self._first[rule.mother]:
                    self._first[rule.mother] |= new
                    changed = True
        self.forget()

    def forget(self) -> None:
        """Drop the states built so far."""
        self._states: dict[Kernel, State] = {}
        self._items = 0
        self.start = self._state(frozenset([((0, 0), AT_END)]))

    @property
    def half_full(self) -> bool:
        return len(self._states) > MAX_STATES / 2 or self._items > MAX_ITEMS / 2

    def _starts(self, symbols: tuple[str, ...], then: set[str]) -> set[str]:
        """The terminals that can begin `symbols` followed by one of `then`."""
        found: set[str] = set()
        for symbol in symbols:
            found |= self._first.get(symbol, {symbol})
            if symbol not in self.grammar.nullable:
                return found
        return found | then

    def _closure(self, kernel: Kernel) -> dict[Item, set[str]]:
        items = {item: set(lookaheads) for item, lookaheads in kernel}
        follows: dict[str, set[str]] = {}  # a non-terminal's rules all share one set of lookaheads
        agenda = set(items)
        while agenda:
            number, dot = item = agenda.pop()
            rest = self.grammar.rules[number].daughters[dot:]
            if rest and rest[0] in self.grammar.expansions:
                follow = follows.setdefault(rest[0], set())
                if new := self._starts(rest[1:], items[item]) - follow:
                    follow |= new
                    for expansion in self.grammar.expansions[rest[0]]:
                        items[expansion, 0] = follow
                        agenda.add((expansion, 0))
        return items

    def _state(self, kernel: Kernel) -> State:
        if kernel not in self._states:
            items = self._closure(kernel)
            self._items += len(items)
            if len(self._states) >= MAX_STATES or self._items > MAX_ITEMS:
                raise PltagError(
                    f"the LR(1) table of {self.grammar.vocabulary.name} has more than "
                    f"{MAX_STATES:,} states or {MAX_ITEMS:,} items"
                )
            self._states[kernel] = State(items, self.grammar.rules)
        return self._states[kernel]

    def goto(self, state: State, symbols: Symbols) -> State:
        """The state after a word of these categories, or after a phrase of this one."""
        if symbols not in state.successors:
            kernel = frozenset(item for symbol in symbols for item in state.waiting.get(symbol, ()))
            state.successors[symbols] = self._state(kernel)
        return state.successors[symbols]

    def rows(self) -> Iterator[Row]:
        """The whole table, numbered breadth first. Its columns are the sets of categories that words have."""
        columns = [*sorted(self.grammar.vocabulary.classes(), key=sorted), AT_END]
        numbers = {self.start: 0}
        queue: list[tuple[State, tuple[Symbols, ...]]] = [(self.start, ())]
        for state, stack in queue:
            actions = {column: cell for column in columns if (cell := state.actions(column)).preferred}
            phrases = [frozenset([symbol]) for symbol in state.waiting if symbol in self.grammar.expansions]
            shifts = [column for column, cell in actions.items() if cell.shift and column != AT_END]
            targets = {}
            for symbols in shifts + phrases:
                target = self.goto(state, symbols)
                if target not in numbers:
                    numbers[target] = len(numbers)
                    queue.append((target, (*stack, symbols)))
                targets[symbols] = numbers[target]
            yield Row(stack, actions, targets)
