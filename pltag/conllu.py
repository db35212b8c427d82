"""A parse as CoNLL-U."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from pltag.dependencies import ROOT, UNSPECIFIED, Dependency
from pltag.tokens import Token


def _row(name: int | str, form: str, *middle: object, joined: bool = False) -> str:
    return "\t".join(map(str, [name, form, *(middle or "_" * 7), "SpaceAfter=No" if joined else "_"]))


def _token_row(arc: Dependency, joined: bool) -> str:
    tags = ("_", arc.tag) if arc.relation is None else (arc.tag, "_")
    relation = arc.relation or (UNSPECIFIED if arc.head else ROOT)
    return _row(arc.position, arc.word, "_", *tags, "_", arc.head, relation, "_", joined=joined)


def _word_rows(word: str, arcs: list[Dependency]) -> Iterator[str]:
    """Tokens that do not spell the word, like *de el* for *del*, follow a row for the multiword token."""
    first, last = 0, len(arcs)
    if "".join(arc.word for arc in arcs) == word:
        first = last
    while first < last and not arcs[first].word[0].isalnum() and word.startswith(arcs[first].word):
        word, first = word.removeprefix(arcs[first].word), first + 1
    while first < last and not arcs[last - 1].word[0].isalnum() and word.endswith(arcs[last - 1].word):
        word, last = word.removesuffix(arcs[last - 1].word), last - 1
    for i, arc in enumerate(arcs):
        if i == first:
            yield _row(f"{arc.position}-{arcs[last - 1].position}", word, joined=last < len(arcs))
        yield _token_row(arc, joined=i + 1 < len(arcs) and not first <= i < last)


def rows(text: str, tokens: Sequence[Token], arcs: Sequence[Dependency]) -> Iterator[str]:
    """The rows for a sentence as it was typed, given its tokens and their dependencies."""
    words = text.split()
    for word, own in groupby(arcs, lambda arc: tokens[arc.position - 1].word):
        yield from _word_rows(words[word], list(own))


def unparsed_rows(text: str) -> Iterator[str]:
    """The words of a sentence that has no parse, without heads."""
    return (_row(position, word) for position, word in enumerate(text.split(), 1))
