"""Parses as `pltag parse` prints them."""

from collections.abc import Iterator
from typing import NamedTuple

from pltag.analysis import Analysis
from pltag.errors import PltagError
from pltag.model import Model

NO_PARSE = "(ROOT (X NA))"


class View(NamedTuple):
    """What to print for each sentence."""

    beam: int | None
    tokenized: bool
    n_best: int | None
    prefixes: bool
    derivation: bool
    traces: bool


class Printed(NamedTuple):
    """One sentence's text, a warning about it if any, and whether it was parsed at all."""

    line: int
    text: str
    warning: str | None
    parsed: bool


def _lines(parses: list[Analysis], view: View) -> Iterator[str]:
    for parse in parses:
        yield (f"{parse.probability:.6g}\t" if view.n_best else "") + parse.penn(view.traces)
        if view.derivation:
            yield from (
                f"# {step.position}\t{step.word}\t{step.operation}\t{step.tree}" for step in parse.derivation
            )


def parse_lines(model: Model, lines: list[tuple[int, str]], view: View) -> list[Printed]:
    """Parse numbered lines of text."""
    parser, found, sentences = model.parser(view.beam), {}, {}
    ending = "\n\n" if view.n_best or view.prefixes or view.derivation else "\n"
    for number, line in lines:
        try:
            sentences[number] = parser.tokens(line, view.tokenized)
        except PltagError as error:
            found[number] = Printed(number, NO_PARSE + ending, error.reason, False)
    for (number, tokens), parses in zip(
        sentences.items(), parser.parse_all(list(sentences.values()), view.n_best or 1), strict=True
    ):
        text = (
            [f"# {s.position}\t{s.word}\t{s.best.tree}" for s in parser.steps(tokens)]
            if view.prefixes
            else []
        )
        warning = None if parses[0].complete else "no complete parse; this is the best partial one"
        found[number] = Printed(number, "\n".join([*text, *_lines(parses, view)]) + ending, warning, True)
    return [found[number] for number, _ in lines]
