"""From sentences to one row of costs for each displayed word."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field

import numpy as np

from linking.theory import functions, measures, records
from linking.theory.records import TABLES
from pltag.errors import PltagError
from pltag.model import Model
from pltag.parser import beam_width
from pltag.record.token import Record, each, measure
from pltag.tokens import Token

__all__ = ["COLUMNS", "FLAGS", "TABLES", "Scored", "Settings", "score_batch"]

DECAY = 0.9
COLUMNS = (
    "difficulty", "integration", "discard", "memory",
    "surprisal", "syntactic_surprisal", "lexical_surprisal", "verification",
    "entropy", "open_expectations",
)  # fmt: skip
FLAGS = ("unknown", "recovered")
_COSTS = COLUMNS.index("entropy")  # costs are summed over a word's tokens; states are those at its last


@dataclass(frozen=True)
class Settings:
    """How to score. None stands for the default."""

    linking: str = "information"
    decay: float | None = None
    f: functions.F = "log"
    beam: int | None = None
    tokenized: bool = False

    def __post_init__(self) -> None:
        if self.linking not in ("information", "paper"):
            raise PltagError(f"the linking function is 'information' or 'paper', not {self.linking!r}")
        if not callable(self.f) and self.f not in functions.SHAPES:
            raise PltagError(f"f is 'log' or 'linear' or, in Python, a function of x and age; not {self.f!r}")
        if self.f != "log" and self.linking != "paper":
            raise PltagError("f belongs to the linking function 'paper'; choose that too")
        if self.decay is not None and not 0 < self.decay <= 1:
            raise PltagError(f"the decay must be above 0 and at most 1, not {self.decay}")
        beam_width(self.beam)


@dataclass
class Scored:
    """One sentence: words × COLUMNS, words × FLAGS, why it was not scored if so, and any extra TABLES."""

    words: list[str]
    values: np.ndarray
    flags: np.ndarray
    problem: str | None = None
    tables: dict[str, list[tuple]] = field(default_factory=dict)


def _values(record: Record, settings: Settings) -> np.ndarray:
    function = functions.BUILT_IN[settings.linking]
    integration, discard = function(record, settings.f) if settings.linking == "paper" else function(record)
    surprisal, lexical = record.surprisal, measures.lexical_surprisal(record)
    columns = (
        *(integration + discard, integration, discard, measures.memory(record)),
        *(surprisal, surprisal - lexical, lexical, measures.verification(record)),
        *(measures.entropy(record), measures.open_expectations(record)),
    )
    return np.stack(columns, axis=1) + 0.0  # adding zero turns -0.0 into 0.0


def _fill(scored: Scored, tokens: list[Token], seen: list, knows: Callable[[str], bool]) -> None:
    scored.values[:] = 0
    for number, (token, ((values, *tables), recovered)) in enumerate(zip(tokens, seen, strict=True), 1):
        scored.values[token.word, :_COSTS] += values[:_COSTS]
        scored.values[token.word, _COSTS:] = values[_COSTS:]
        scored.flags[token.word] |= (not knows(token.form), recovered)
        for table, rows in zip(scored.tables.values(), tables, strict=True):
            table += [(token.word + 1, number, token.text, *row) for row in rows]


def score_batch(
    model: Model, sentences: list[str], settings: Settings, tables: Collection[str] = ()
) -> list[Scored]:
    """Score sentences together, which is much faster than one by one and gives the same values."""
    parser, found, parsable = model.parser(settings.beam), [], []
    for sentence in sentences:
        words = sentence.split()
        values, flags = np.full((len(words), len(COLUMNS)), np.nan), np.zeros((len(words), len(FLAGS)), bool)
        found.append(Scored(words, values, flags, None, {table: [] for table in tables}))
        try:
            parsable.append((found[-1], parser.tokens(sentence, settings.tokenized)))
        except PltagError as error:
            found[-1].problem = error.reason

    def read(batch: Record) -> list[tuple]:
        rows = ([records.rows(table, record) for record in each(batch)] for table in tables)
        return list(zip(_values(batch, settings), *rows, strict=True))

    observed = measure(parser, [tokens for _, tokens in parsable], settings.decay or DECAY, read)
    for (scored, tokens), seen in zip(parsable, observed, strict=True):
        _fill(scored, tokens, seen, parser.knows)
    return found
