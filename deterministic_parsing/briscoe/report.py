"""Traces and conflict lists as plain text."""

import textwrap
from collections.abc import Callable, Iterator, Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

from deterministic_parsing.briscoe.results import Cell, Conflict, Outcome, Parse, Step

_RESOLUTIONS = {
    "shift": "resolved for the shift",
    "longer reduction": "resolved for the longer reduction",
    "boundary": "a boundary blocks the shift",
    "unresolved": "unresolved, as the reductions are equally long",
}
_VERDICTS = {
    "parsed": "parsed",
    "unresolved": "unresolved (the parser has no rule to choose an outcome)",
    "garden path": "garden path (the grammar has an analysis, but the parser misses it)",
    "no parse": "no parse (the grammar has no analysis)",
    "failed": "failed (finding out whether the grammar has an analysis would take too long)",
}


class Layout(NamedTuple):
    """How a model shows its configurations: each column's heading and greatest width, and a step's cells."""

    columns: dict[str, int]
    cells: Callable[[Step], list[str]]


def _symbols(step: Step) -> list[str]:
    word = step.lookahead
    stack = " ".join("|".join(cell.categories) for cell in step.stack)
    return [stack, f"{word.text} ({'|'.join(word.categories)})" if word else "$"]


def _window(step: Step) -> list[str]:
    window: list[Cell | None] = [None, None, *step.stack, step.lookahead]
    hidden = " ".join(f"[{cell.text}]" for cell in step.stack[:-2])
    return [hidden, *(f"[{cell.text}] {', '.join(cell.categories)}" if cell else "" for cell in window[-3:])]


LR1 = Layout({"stack": 50, "next": 25}, _symbols)
LEXICAT = Layout({"out of view": 14, "cell 3": 24, "cell 2": 24, "cell 1": 20}, _window)


def _trace(steps: Sequence[Step], first: int, layout: Layout) -> Iterator[str]:
    rows = [["step", *layout.columns, "action"]]
    for number, step in enumerate(steps[first:], first + 1):
        mark = f" <- {step.conflict.kind} conflict" if step.conflict else ""
        rows.append([str(number), *layout.cells(step), step.action + mark])
    limits = [5, *layout.columns.values(), 70 if len(layout.columns) < 3 else 30]
    lines = []
    for row in rows:
        wrapped = (
            textwrap.wrap(text, limit, break_long_words=False, break_on_hyphens=False)
            for text, limit in zip(row, limits, strict=True)
        )
        lines += list(zip_longest(*wrapped, fillvalue=""))
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        yield "  ".join(text.ljust(width) for text, width in zip(line, widths, strict=True)).rstrip()


def _ending(outcome: Outcome) -> Iterator[str]:
    yield f"Tree: {outcome.tree}" if outcome.tree else f"Failure: {outcome.failure}"
    for phrase, word in outcome.attachments:
        yield f'Attachment: "{phrase}" is an argument of "{word}"'


def _conflict(conflict: Conflict, words: Sequence[str]) -> str:
    place = f'after word {conflict.after} "{words[conflict.after - 1]}"' if conflict.after else "at the start"
    ahead = (
        f'before "{words[conflict.after]}"' if conflict.after < len(words) else "at the end of the sentence"
    )
    options = ", or ".join(conflict.options)
    return f"{place}, {ahead}\n  {conflict.kind}: {options}; {_RESOLUTIONS[conflict.resolution]}"


def describe(parse: Parse, layout: Layout | None) -> Iterator[str]:
    """The lines that report a parse, with its trace unless `layout` is None."""
    previous: tuple[Step, ...] = ()
    for number, outcome in enumerate(parse.outcomes, 1):
        shared = next((i for i, (a, b) in enumerate(zip(previous, outcome.steps, strict=False)) if a != b), 0)
        if len(parse.outcomes) > 1:
            fork = f", as outcome {number - 1} up to step {shared}" if layout and shared else ""
            yield f"Outcome {number} of {len(parse.outcomes)}{fork}"
        if layout:
            yield from _trace(outcome.steps, shared, layout)
        yield from _ending(outcome)
        previous = outcome.steps
    if parse.truncated:
        yield f"Ties lead to further outcomes; only the first {len(parse.outcomes)} were followed."
    if not parse.conflicts:
        yield "First indeterminacy: none"
    for number, conflict in enumerate(parse.conflicts):
        yield f"{'Later' if number else 'First'} indeterminacy: {_conflict(conflict, parse.words)}"
    yield f"Verdict: {_VERDICTS[parse.verdict]}"


def describe_conflicts(conflicts: Sequence[dict[str, Any]]) -> Iterator[str]:
    """The lines that list a table's conflicts."""
    for conflict in conflicts:
        states = ", ".join(map(str, conflict["states"]))
        stack = conflict["stack"] or "an empty stack"
        yield f"{conflict['kind']} on {conflict['lookahead']} after {stack} (state {states})"
        yield from (f"  {option}" for option in conflict["options"])
        yield f"  {_RESOLUTIONS[conflict['resolution']]}"
    ties = sum(conflict["resolution"] == "unresolved" for conflict in conflicts)
    yield (
        f"Conflicts: {len(conflicts)}, of which unresolved: {ties}"
        if conflicts
        else "No conflicts: the grammar is LR(1)."
    )
