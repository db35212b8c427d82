"""From sentences to one row of costs for each displayed word."""

import math
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from linking.theory import custom, functions, measures, records
from linking.theory.records import TABLES
from pltag.errors import PltagError
from pltag.model import Model
from pltag.parser import beam_width
from pltag.plumbing.files import StrPath
from pltag.record.token import Record, each, measure
from pltag.tokens import Token

__all__ = ["ADDABLE", "COLUMNS", "FLAGS", "STATES", "TABLES", "Scored", "Settings", "added", "score_batch"]

DECAY = 0.9
COLUMNS = (
    "difficulty", "integration", "discard", "memory",
    "surprisal", "syntactic_surprisal", "lexical_surprisal", "verification",
    "entropy", "open_expectations",
)  # fmt: skip
ADDABLE, LM = tuple(measures.OPTIONAL), "lm_surprisal"
# A stretch of tokens or words has these as they are at its last; all other columns are costs, and are summed.
STATES = ("entropy", "open_expectations", "depth", "next_word_entropy")
FLAGS = ("unknown", "recovered")


def added(names: str | Iterable[str] | None) -> tuple[str, ...]:
    """The ADDABLE columns in some names, or lists of them with commas."""
    texts = [names] if isinstance(names, str) else names or ()
    found = [name.strip().lower() for text in texts for name in str(text).split(",") if name.strip()]
    for name in found:
        if name not in ADDABLE:
            hint = "it is always there" if name in COLUMNS else f"there are {', '.join(ADDABLE)}"
            raise PltagError(f"cannot add {name!r}; {'name a model with --lm' if name == LM else hint}")
    return tuple(dict.fromkeys(found))


@dataclass(frozen=True)
class Settings:
    """How to score. None stands for the default."""

    linking: functions.Linking = "information"
    decay: float | None = None
    f: functions.F = "log"
    beam: int | None = None
    tokenized: bool = False
    add: Collection[str] = ()
    order: float | None = None
    lm: StrPath | None = None
    lm_leading_space: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "add", added(self.add))
        if not self.built_in:
            custom.resolve(self.linking)
        if not callable(self.f) and self.f not in functions.SHAPES:
            raise PltagError(f"f is 'log' or 'linear' or, in Python, a function of x and age; not {self.f!r}")
        if self.f != "log" and self.linking != "paper":
            raise PltagError("f belongs to the linking function 'paper'; choose that too")
        if self.decay is not None and not 0 < self.decay <= 1:
            raise PltagError(f"the decay must be above 0 and at most 1, not {self.decay}")
        if self.order is not None and "belief_update" not in self.add:
            raise PltagError("the order belongs to the column belief_update; add that too")
        if self.order is not None and not 0 <= self.order < math.inf:
            raise PltagError(f"the order must be a finite number from 0 up, not {self.order}")
        if self.lm_leading_space and self.lm is None:
            raise PltagError("--lm-leading-space goes with --lm")
        beam_width(self.beam)

    @property
    def built_in(self) -> bool:
        """Whether the linking function is one of ours."""
        return isinstance(self.linking, str) and self.linking in functions.BUILT_IN

    @property
    def extra(self) -> tuple[str, ...]:
        """The columns of values that follow COLUMNS."""
        return (*self.add, *[LM] * (self.lm is not None))


def with_measures(add: str | Iterable[str] | None, wanted: Iterable[str]) -> tuple[str, ...]:
    """The columns to add, with any that are `wanted` as measures."""
    return added([*added(add), *(name for name in wanted if name.lower() in ADDABLE)])


@dataclass
class Scored:
    """One sentence: words × columns, words × FLAGS, why it was not scored if so, and any extra TABLES."""

    words: list[str]
    values: np.ndarray
    flags: np.ndarray
    problem: str | None = None
    tables: dict[str, list[tuple]] = field(default_factory=dict)


def _linking(settings: Settings) -> Callable[[Record], Iterable[np.ndarray]]:
    """From a batch's record to its integration and discard costs."""
    if not settings.built_in:
        return partial(custom.costs, settings.linking, custom.resolve(settings.linking))
    function = functions.BUILT_IN[str(settings.linking)]
    return partial(function, f=settings.f) if settings.linking == "paper" else function


def _values(record: Record, costs: Iterable[np.ndarray], settings: Settings) -> np.ndarray:
    integration, discard = costs
    surprisal, lexical = record.surprisal, measures.lexical_surprisal(record)
    order = 1 if settings.order is None else settings.order
    optional = measures.OPTIONAL | {"belief_update": partial(measures.belief_update, order=order)}
    columns = (
        *(integration + discard, integration, discard, measures.memory(record)),
        *(surprisal, surprisal - lexical, lexical, measures.verification(record)),
        *(measures.entropy(record), measures.open_expectations(record)),
        *(optional[name](record) for name in settings.add),
    )
    return np.stack(columns, axis=1) + 0.0  # adding zero turns -0.0 into 0.0


def _fill(
    scored: Scored, tokens: list[Token], seen: list, knows: Callable[[str], bool], costs: np.ndarray
) -> None:
    scored.values[:] = 0
    for number, (token, ((values, *tables), recovered)) in enumerate(zip(tokens, seen, strict=True), 1):
        scored.values[token.word] = np.where(costs, scored.values[token.word] + values, values)
        scored.flags[token.word] |= (not knows(token.form), recovered)
        for table, rows in zip(scored.tables.values(), tables, strict=True):
            table += [(token.word + 1, number, token.text, *row) for row in rows]


def score_batch(
    model: Model, sentences: list[str], settings: Settings, tables: Collection[str] = ()
) -> list[Scored]:
    """The parser's columns. Scoring sentences together is much faster, and gives the same values."""
    parser, found, parsable = model.parser(settings.beam), [], []
    costs, linking = ~np.isin([*COLUMNS, *settings.add], STATES), _linking(settings)
    for sentence in sentences:
        words = sentence.split()
        values, flags = np.full((len(words), len(costs)), np.nan), np.zeros((len(words), len(FLAGS)), bool)
        found.append(Scored(words, values, flags, None, {table: [] for table in tables}))
        try:
            parsable.append((found[-1], parser.tokens(sentence, settings.tokenized)))
        except PltagError as error:
            found[-1].problem = error.reason

    def read(batch: Record) -> list[tuple]:
        rows = ([records.rows(table, record) for record in each(batch)] for table in tables)
        return list(zip(_values(batch, linking(batch), settings), *rows, strict=True))

    observed = measure(parser, [tokens for _, tokens in parsable], settings.decay or DECAY, read)
    for (scored, tokens), seen in zip(parsable, observed, strict=True):
        _fill(scored, tokens, seen, parser.knows, costs)
    return found
