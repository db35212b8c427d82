"""What either parser reports about a sentence. Words count from 1."""

from dataclasses import dataclass
from typing import Any, Literal

Verdict = Literal["parsed", "unresolved", "garden path", "no parse", "failed"]


@dataclass(frozen=True)
class Cell:
    """One item of the stack: its possible categories, and the words it covers."""

    categories: tuple[str, ...]
    text: str


@dataclass(frozen=True)
class Conflict:
    """A point of indeterminacy, met with `after` words shifted and the next one in view."""

    after: int
    kind: Literal["shift/reduce", "reduce/reduce"]
    options: tuple[str, ...]
    resolution: Literal["shift", "longer reduction", "boundary", "unresolved"]


@dataclass(frozen=True)
class Step:
    """A configuration and the action taken in it. `lookahead` is None at the end of the sentence."""

    shifted: int
    stack: tuple[Cell, ...]
    lookahead: Cell | None
    action: str
    conflict: Conflict | None = None


@dataclass(frozen=True)
class Outcome:
    """One run to its end: a bracketed `tree`, or the `failure` that stopped it."""

    steps: tuple[Step, ...]
    tree: str | None = None
    failure: str | None = None
    attachments: tuple[tuple[str, str], ...] = ()  # Lexicat: a preposed phrase, and the word that takes it


@dataclass(frozen=True)
class Parse:
    """A sentence's runs: one, unless a tie between reductions was followed each way.

    `derivable` says whether the grammar has any analysis, and is None if that was too costly to find out.
    `truncated` says that ties led to more outcomes than were followed.
    """

    words: tuple[str, ...]
    boundaries: tuple[int, ...]
    outcomes: tuple[Outcome, ...]
    derivable: bool | None
    truncated: bool = False

    @property
    def best(self) -> Outcome:
        """The first outcome with a tree, or else the one that got furthest."""
        return max(self.outcomes, key=lambda outcome: (outcome.tree is not None, outcome.steps[-1].shifted))

    @property
    def verdict(self) -> Verdict:
        """A garden path is a sentence that the grammar derives but the parser fails on."""
        if self.best.tree is not None:
            return "parsed" if len(self.outcomes) == 1 else "unresolved"
        if self.derivable is None:
            return "failed"
        if not self.derivable:
            return "no parse"
        return "unresolved" if self.truncated else "garden path"

    @property
    def conflicts(self) -> tuple[Conflict, ...]:
        """The conflicts on the way to the best outcome. All outcomes share the first."""
        return tuple(step.conflict for step in self.best.steps if step.conflict)

    @property
    def first_conflict(self) -> Conflict | None:
        """Where indeterminacy first arises."""
        return next(iter(self.conflicts), None)

    @property
    def failed_at(self) -> int | None:
        """The word that the parser could not take, or the last if the input ran out; None if it parsed."""
        if self.best.tree is not None:
            return None
        return min(self.best.steps[-1].shifted + 1, len(self.words))

    def by_word(self) -> list[dict[str, Any]]:
        """One row per word of the best outcome, ready for `pandas.DataFrame`.

        `components` counts the stack's items once the word is shifted and every reduction before the next
        shift is made, so it depends on one word of lookahead. It is None for a word never shifted.
        """
        stacks = {step.shifted: step.stack for step in self.best.steps}
        kinds = {max(conflict.after, 1): conflict.kind for conflict in reversed(self.conflicts)}
        rows = []
        for number, word in enumerate(self.words, 1):
            components = sum(bool(cell.text) for cell in stacks[number]) if number in stacks else None
            rows.append(
                {
                    "word_id": number,
                    "word": word,
                    "components": components,
                    "connected": None if components is None else components == 1,
                    "conflict": None if components is None else kinds.get(number, "none"),
                    "failure": number == self.failed_at,
                }
            )
        return rows


def leaf(word: str) -> str:
    """A word as it stands in a bracketed tree."""
    return word.replace("(", "-LRB-").replace(")", "-RRB-")


def bracket(label: str, *children: str) -> str:
    """A node of a bracketed tree. Braces stand for a category's own parentheses."""
    return f"({' '.join([label.replace('(', '{').replace(')', '}'), *children])})"
