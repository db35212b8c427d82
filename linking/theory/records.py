"""The parser's record of each token as table rows, for those who write a linking function of their own."""

from collections.abc import Iterator

import numpy as np

from linking.theory import functions
from pltag.search import expectations
from pltag.search.beam import Transition
from pltag.search.lattice import edges
from pltag.search.tables import OPERATIONS

_PLACE = ("word_id", "token_id", "token")
TABLES = {
    "expectations": (
        *_PLACE, "kind", "category", "timestamp", "probability", "status", "integrated", "discarded",
    ),
    "analyses": (
        *_PLACE, "analysis", "p", "q", "word_probability",
        "continuation", "share", "operation", "predicted",
        "step_probability", "lexical_probability", "nodes", "age",
    ),
}  # fmt: skip
_STATUS = ("integrated", "discarded", "kept")


def _expectations(step: Transition) -> Iterator[tuple[int, tuple]]:
    held, fates = expectations.fates(step)
    names, status = step.cells.tables.labels.names, np.argmax(fates, axis=0)
    for i in np.lexsort((-held.probability, held.sentence)):
        values = int(held.time[i]), float(held.probability[i]), _STATUS[status[i]]
        yield (
            held.sentence[i],
            (*names[held.label[i]], *values, float(fates.integrated[i]), float(fates.lost[i])),
        )


def _analyses(step: Transition) -> Iterator[tuple[int, tuple]]:
    before, choices, walk = step.before, step.choices, step.walk
    (nodes, age), q = functions.matches(step), functions.q(step)
    rank, next_rank = (
        np.arange(len(s)) - np.searchsorted(s, s) + 1 for s in (before.sentence, step.after.sentence)
    )
    ways: list[list[tuple]] = [[] for _ in before.top]
    for after, visit, share in zip(*edges(step), strict=True):
        scale = 2 ** -step.bits[step.after.sentence[after]]
        operation = (
            OPERATIONS[step.cells.tables.move_operation[choices.move[after]]]
            if choices.move[after]
            else "none"
        )
        ways[walk.visits.analysis[visit]].append((
            int(next_rank[after]), float(share), operation, int(choices.prediction[after] >= 0),
            float(walk.reach[visit] * choices.probability[after]), float(choices.word[after] * scale),
            int(nodes[after]), int(age[after]),
        ))  # fmt: skip
    for a, sentence in enumerate(before.sentence):
        own = (
            int(rank[a]),
            float(before.mass[a]),
            float(q[a]),
            float(step.likelihood[a] * 2 ** -step.bits[sentence]),
        )
        for way in ways[a] or [(None,) * 8]:
            yield sentence, own + way


def rows(table: str, step: Transition) -> list[list[tuple]]:
    """Each sentence's rows of one of the TABLES, without the columns that say which token it is."""
    found: list[list[tuple]] = [[] for _ in step.bits]
    for sentence, row in (_expectations if table == "expectations" else _analyses)(step):
        found[sentence].append(row)
    return found
