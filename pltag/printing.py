"""Parses as `pltag parse` prints them."""

from collections.abc import Iterator
from typing import NamedTuple

from pltag import conllu
from pltag.analysis import Analysis
from pltag.errors import PltagError
from pltag.model import Model
from pltag.tokens import Token

NO_PARSE = "(ROOT (X NA))"


class View(NamedTuple):
    """What to print for each sentence."""

    beam: int | None
    tokenized: bool
    n_best: int | None
    prefixes: bool
    derivation: bool
    traces: bool
    conllu: bool = False


class Printed(NamedTuple):
    """One sentence's text, a warning about it if any, and whether it was parsed at all."""

    line: int
    text: str
    warning: str | None
    parsed: bool


def _operations(parse: Analysis, view: View) -> Iterator[str]:
    for step in parse.derivation if view.derivation else ():
        yield f"# {step.position}\t{step.word}\t{step.operation}\t{step.tree}"


def _trees(parses: list[Analysis], view: View) -> Iterator[str]:
    for parse in parses:
        yield (f"{parse.probability:.6g}\t" if view.n_best else "") + parse.penn(view.traces)
        yield from _operations(parse, view)


def _heading(name: str, line: str) -> list[str]:
    return [f"# sent_id = {name}", f"# text = {' '.join(line.split())}"]


def _blocks(number: int, line: str, tokens: list[Token], parses: list[Analysis], view: View) -> Iterator[str]:
    for rank, parse in enumerate(parses, 1):
        yield from [""] * (rank > 1) + _heading(f"{number}-{rank}" if view.n_best else str(number), line)
        if view.n_best:
            yield f"# probability = {parse.probability:.6g}"
        yield from _operations(parse, view)
        yield from conllu.rows(line, tokens, parse.dependencies)


def parse_lines(model: Model, lines: list[tuple[int, str]], view: View) -> list[Printed]:
    """Parse numbered lines of text."""
    parser, found, sentences = model.parser(view.beam), {}, {}
    ending = "\n\n" if view.n_best or view.prefixes or view.derivation or view.conllu else "\n"
    for number, line in lines:
        try:
            sentences[number] = parser.tokens(line, view.tokenized)
        except PltagError as error:
            text = [*_heading(str(number), line), *conllu.unparsed_rows(line)] if view.conllu else [NO_PARSE]
            found[number] = Printed(number, "\n".join(text) + ending, error.reason, False)
    typed = dict(lines)
    for (number, tokens), parses in zip(
        sentences.items(), parser.parse_all(list(sentences.values()), view.n_best or 1), strict=True
    ):
        text = (
            [f"# {s.position}\t{s.word}\t{s.best.tree}" for s in parser.steps(tokens)]
            if view.prefixes
            else []
        )
        text += _blocks(number, typed[number], tokens, parses, view) if view.conllu else _trees(parses, view)
        warning = None if parses[0].complete else "no complete parse; this is the best partial one"
        found[number] = Printed(number, "\n".join(text) + ending, warning, True)
    return [found[number] for number, _ in lines]
