"""The bottom-up and the arc-eager transition system, with their oracles (Nivre 2004, Figures 3 and 5)."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import ClassVar, NamedTuple

from lexicon_induction.dependencies.graph import Arc, projectivize
from lexicon_induction.dependencies.sentence import Sentence
from pltag.errors import PltagError

SHIFT, REDUCE, LEFT_ARC, RIGHT_ARC = "Shift", "Reduce", "Left-Arc", "Right-Arc"
LEFT_REDUCE, RIGHT_REDUCE = "Left-Reduce", "Right-Reduce"


class Transition(NamedTuple):
    """A move, with the label of the arc if it adds one."""

    move: str
    label: str = ""


class _Target(NamedTuple):
    """The graph that an oracle steers for, by word number."""

    heads: list[int]
    labels: list[str]
    links: list[tuple[int, int]]  # the first and the last word that shares an arc with each word


class Configuration(ABC):
    """⟨S, I, A⟩, changed in place, with a record of the derivation. A transition takes constant time.

    `components` holds the number of connected components on the stack in every configuration from the
    initial one on, and `components_at_shift` the number just after each word was pushed.
    """

    INCREMENTAL: ClassVar[int]  # the most components that incremental processing may hold

    def __init__(self, length: int) -> None:
        self.length = length
        self.stack: list[int] = []
        self.next = 1
        # By word number; 0 stands for no word.
        self.head, self.leftmost, self.rightmost = ([0] * (length + 1) for _ in range(3))
        self.label = [""] * (length + 1)
        self.transitions: list[Transition] = []
        self.components = [0]
        self.components_at_shift: list[int] = []

    @abstractmethod
    def allows(self, move: str) -> bool:
        """Whether the move's conditions hold."""

    @abstractmethod
    def _make(self, transition: Transition) -> None: ...

    @abstractmethod
    def _towards(self, target: _Target) -> Transition | None: ...

    def apply(self, transition: Transition) -> None:
        """Make a transition."""
        if not self.allows(transition.move):
            raise PltagError(f"{transition.move} is not possible after {len(self.transitions)} transitions")
        waiting = self.next
        self.components.append(self.components[-1])
        self._make(transition)
        self.transitions.append(transition)
        if self.next > waiting:
            self.components_at_shift.append(self.components[-1])

    # Every component has exactly one word without a head, and that word is on the stack.
    def _push(self) -> None:
        self.stack.append(self.next)
        self.next += 1
        self.components[-1] += 1

    def _attach(self, head: int, dependent: int, label: str) -> None:
        self.head[dependent], self.label[dependent] = head, label
        (self.leftmost if dependent < head else self.rightmost)[head] = dependent  # found from the inside out
        self.components[-1] -= 1

    def arcs(self) -> list[Arc]:
        """The arcs built so far."""
        return [Arc(head, word, self.label[word]) for word, head in enumerate(self.head) if head]

    def is_incremental(self) -> bool:
        """Whether the derivation has been incremental throughout."""
        return max(self.components) <= self.INCREMENTAL

    def oracle(self, sentence: Sentence) -> Iterator[Transition]:
        """Derive the sentence's graph, lifted if non-projective. Yields each transition, then makes it."""
        heads = [0, *projectivize(sentence.heads())]
        links = [(word, word) for word in range(len(heads))]
        for word, head in enumerate(heads):
            for one, other in ((word, head), (head, word)) if head else ():
                links[one] = min(links[one][0], other), max(links[one][1], other)
        target = _Target(heads, ["", *(token.label for token in sentence.tokens)], links)
        while transition := self._towards(target):
            yield transition
            self.apply(transition)

    @classmethod
    def derive(cls, sentence: Sentence) -> "Configuration":
        """The final configuration of the oracle's derivation."""
        configuration = cls(len(sentence.tokens))
        for _ in configuration.oracle(sentence):
            pass
        return configuration


class BottomUp(Configuration):
    """Shift, Left-Reduce and Right-Reduce. Reductions go on after the last word has been shifted."""

    INCREMENTAL = 2  # a word must be shifted before it can be attached

    def allows(self, move: str) -> bool:
        if move == SHIFT:
            return self.next <= self.length
        return move in (LEFT_REDUCE, RIGHT_REDUCE) and len(self.stack) > 1

    def _make(self, transition: Transition) -> None:
        if transition.move == SHIFT:
            self._push()
        else:
            dependent = self.stack.pop(-2 if transition.move == LEFT_REDUCE else -1)
            self._attach(self.stack[-1], dependent, transition.label)

    def _towards(self, target: _Target) -> Transition | None:
        if len(self.stack) > 1:
            below, top = self.stack[-2:]
            if target.heads[below] == top:
                return Transition(LEFT_REDUCE, target.labels[below])
            if target.heads[top] == below and target.links[top][1] < self.next:
                return Transition(RIGHT_REDUCE, target.labels[top])
        return Transition(SHIFT) if self.allows(SHIFT) else None


class ArcEager(Configuration):
    """Shift, Reduce, Left-Arc and Right-Arc. The derivation ends when the input is empty."""

    INCREMENTAL = 1

    def allows(self, move: str) -> bool:
        if move == REDUCE:
            return bool(self.stack and self.head[self.stack[-1]])
        if self.next > self.length:
            return False
        if move == LEFT_ARC:
            return bool(self.stack) and not self.head[self.stack[-1]]
        return move == SHIFT or (move == RIGHT_ARC and bool(self.stack))

    def _make(self, transition: Transition) -> None:
        if transition.move == LEFT_ARC:
            self._attach(self.next, self.stack.pop(), transition.label)
        elif transition.move == REDUCE:
            self.stack.pop()
        else:
            if transition.move == RIGHT_ARC:
                self._attach(self.stack[-1], self.next, transition.label)
            self._push()

    def _towards(self, target: _Target) -> Transition | None:
        if self.next > self.length:
            return None
        if self.stack:
            top = self.stack[-1]
            if target.heads[top] == self.next:
                return Transition(LEFT_ARC, target.labels[top])
            if target.heads[self.next] == top:
                return Transition(RIGHT_ARC, target.labels[self.next])
            if target.links[self.next][0] < top:  # reduce only when the top is in the way
                return Transition(REDUCE)
        return Transition(SHIFT)
