"""The rows of the output tables: by word, region or sentence, and the record behind them."""

import logging
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

import numpy as np

from linking.stimuli.stimulus import Part, Stimuli, Stimulus
from linking.theory.difficulty import ADDABLE, COLUMNS, FLAGS, LM, STATES, TABLES, Scored, Settings
from pltag.errors import PltagError

ALL_FLAGS = (*FLAGS, "skipped")
UNITS = ("word", "region", "sentence")

Row = tuple[Any, ...]


def measure_named(name: str, settings: Settings) -> str:
    """`name`, if it is a column of values."""
    if name.lower() == LM and settings.lm is None:
        raise PltagError(f"{LM} needs a language model; name one with --lm")
    if name.lower() not in (*COLUMNS, *settings.extra):
        raise PltagError(f"there is no measure {name!r}; there are {', '.join((*COLUMNS, *ADDABLE, LM))}")
    return name.lower()


def record_header(table: str) -> tuple[str, ...]:
    """The columns of the table of expectations or analyses."""
    return ("sentence_id", *TABLES[table])


def record_rows(table: str, first_id: int, results: list[Scored]) -> list[Row]:
    """Its rows for sentences numbered from `first_id`."""
    return [(at, *row) for at, scored in enumerate(results, first_id) for row in scored.tables.get(table, ())]


class ScoreRows:
    """The header and the rows of the table of scores for one input."""

    def __init__(self, stimuli: Stimuli, by: str, extra: Sequence[str] = ()) -> None:
        if by not in UNITS:
            raise PltagError(f"cannot sum by {by!r}; choose from {', '.join(UNITS)}")
        self.by, self.regions = by, stimuli.has_regions and by != "sentence"
        region = ["region"] * self.regions
        keys = ["word_id", "word", *region] if by == "word" else [*region, "text", "words"]
        self.header = ["sentence_id", *keys, *COLUMNS, *ALL_FLAGS, *extra]
        self._states = np.isin([*COLUMNS, *extra], STATES)
        for name in stimuli.carried:
            label = name
            while label in self.header or (label != name and label in stimuli.carried):
                label = f"input_{label}"
            if label != name:
                logging.getLogger("pltag").info("the input's column %r is carried as %r", name, label)
            self.header.append(label)

    def rows(self, first_id: int, item: Stimulus, results: list[Scored]) -> Iterator[Row]:
        """The rows for a stimulus whose sentences are numbered from `first_id`."""
        words = [word for sentence in item.sentences for word in sentence]
        ids = [at for at, sentence in enumerate(item.sentences, first_id) for _ in sentence]
        values = np.concatenate([scored.values for scored in results], dtype=float)
        skipped = np.repeat([bool(scored.problem) for scored in results], list(map(len, item.sentences)))
        skipped &= np.isnan(values).all(axis=1)  # the other sentences of the same line keep their values
        flags = np.column_stack([np.concatenate([scored.flags for scored in results]), skipped]).astype(int)
        start, last_id, word_id = 0, first_id, 0
        for size, region, cells in self._spans(item):
            stop, sentence_id = start + size, ids[start] if size else last_id
            word_id, last_id = word_id + 1 if sentence_id == last_id else 1, sentence_id
            if size == 1:
                sums, marks = values[start], flags[start]
            elif size:
                sums, marks = values[start:stop].sum(axis=0), flags[start:stop].max(axis=0)
                sums[self._states] = values[stop - 1, self._states]
            else:
                sums, marks = np.full(len(self._states), np.nan), np.zeros(len(ALL_FLAGS), int)
            text, label = " ".join(words[start:stop]), (region,) * self.regions
            keys = (word_id, text, *label) if self.by == "word" else (*label, text, size)
            usual, extra = sums[: len(COLUMNS)].tolist(), sums[len(COLUMNS) :].tolist()
            yield (sentence_id, *keys, *usual, *marks.tolist(), *extra, *cells)
            start = stop

    def _spans(self, item: Stimulus) -> Iterator[tuple[int, str | None, Row]]:
        """For each row in turn: its number of words, its region, and the user's cells."""
        if self.by == "word":
            for words, region, cells in item.parts:
                yield from [(len(words), region, cells)] if item.whole else [(1, region, cells)] * len(words)
        elif self.by == "region":
            for region, run in groupby(item.parts, key=lambda part: part.region):
                parts = list(run)
                yield sum(len(part.words) for part in parts), region, _shared(parts)
        else:
            owners, start = [part for part in item.parts for _ in part.words], 0
            for sentence in item.sentences:
                yield len(sentence), None, _shared(owners[start : start + len(sentence)])
                start += len(sentence)


def _shared(parts: list[Part]) -> Row:
    """The cells on which the parts agree; one that varies from word to word is missing."""
    kinds = (set(column) - {""} or {""} for column in zip(*(part.cells for part in parts), strict=True))
    return tuple(kind.pop() if len(kind) == 1 else None for kind in kinds)
