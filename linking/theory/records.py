"""The record of each token as table rows, for those who work in R or a spreadsheet."""

from collections.abc import Iterator

import numpy as np

from pltag.record.token import Record

_PLACE = ("word_id", "token_id", "token")
TABLES = {
    "expectations": (
        *_PLACE, "kind", "category", "timestamp", "probability",
        "status", "integrated", "discarded", "defeated",
    ),
    "analyses": (
        *_PLACE, "analysis", "p", "q", "word_probability",
        "continuation", "share", "operation", "predicted",
        "step_probability", "lexical_probability", "nodes", "age",
    ),
}  # fmt: skip
_STATUS = np.array(["integrated", "discarded", "kept"])


def _zipped(*columns: np.ndarray) -> list[tuple]:
    return list(zip(*(column.tolist() for column in columns), strict=True))


def _expectations(record: Record) -> Iterator[tuple]:
    e = record.expectations
    status = _STATUS[np.argmax([e.integrated, e.discarded, e.kept], axis=0)]
    found = _zipped(
        e.kind, e.category, e.timestamp, e.probability, status, e.integrated, e.discarded, e.defeated
    )
    return (found[i] for i in np.argsort(-e.probability, kind="stable"))


def _analyses(record: Record) -> Iterator[tuple]:
    a, c, steps = record.analyses, record.continuations, record.steps
    to = steps.continuation
    found = _zipped(
        *(to + 1, steps.share, c.operation[to], c.predicted[to].astype(int)),
        *(steps.probability, 2 ** -c.lexical_surprisal[to], c.nodes[to], c.age[to]),
    )
    ways: list[list[tuple]] = [[] for _ in a.p]
    for analysis, way in zip(steps.analysis.tolist(), found, strict=True):
        ways[analysis].append(way)
    for rank, (own, taken) in enumerate(zip(_zipped(a.p, a.q, 2**-a.surprisal), ways, strict=True), 1):
        yield from ((rank, *own, *way) for way in taken or [(None,) * 8])


def rows(table: str, record: Record) -> list[tuple]:
    """A token's rows of one of the TABLES, without the columns that say which token it is."""
    return list((_expectations if table == "expectations" else _analyses)(record))
