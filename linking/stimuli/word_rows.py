"""Tables with one word, or one region, a row: putting the rows together into sentences."""

import logging
from collections.abc import Iterator
from itertools import accumulate

import numpy as np
import pandas as pd

from linking.stimuli import columns
from linking.stimuli.marks import find_marks
from linking.stimuli.stimulus import Layout, Part, Stimuli, Stimulus
from linking.stimuli.strays import Strays
from pltag.sentences import split_sentences

_DISPUTED = 0.02  # the share of true sentences in which the rules may find a boundary
log = logging.getLogger("pltag")


def from_word_rows(table: pd.DataFrame, text: str, layout: Layout, source: str, *, whole: bool) -> Stimuli:
    """Stimuli from the cells of column `text`; with `whole`, each cell counts as one displayed word."""
    others = [name for name in table.columns if name != text]
    region = next(iter(columns.matching(others, columns.REGION)), None)
    if layout.group:
        keys, split = [columns.named(others, name, source) for name in layout.group], bool(layout.split)
    else:
        sentence_ids = columns.matching(others, columns.SENTENCE_ID)
        keys = columns.matching(others, f"{columns.TRIAL}|{columns.SENTENCE_ID}")
        split = layout.split or not sentence_ids
    trials = _trials(table, keys, source)
    ends = [f"a change in {columns.listed(keys)}"] * bool(keys) + ["final punctuation"] * split
    unit = "word" if whole else "region"
    log.info("%s: one %s a row, in column %r; sentences end at %s", source, unit, text, " or ".join(ends))
    carried = tuple(name for name in others if name != region)
    texts, cells = table[text].to_numpy(object), table[list(carried)].to_numpy(object)
    regions = table[region].to_numpy(object) if region else np.full(len(table), None)
    passages = [" ".join(texts[rows]) for rows in trials]
    numbered = bool(columns.matching(keys, columns.SENTENCE_ID)) and _are_sentences(passages, layout)
    marks = find_marks([passages], layout, source, regions=False)
    strays = Strays(marks, layout, source, regions=False)

    def items() -> Iterator[Stimulus]:
        for rows in trials:
            for row in rows:
                strays.check(texts[row], table.index[row])
            parts = [Part(marks.words(texts[row]), regions[row], tuple(cells[row])) for row in rows]
            words = [word for part in parts for word in part.words]
            if not words:
                log.warning("%s, line %d: passed over, as it has no words", source, table.index[rows[0]])
                continue
            sentences = split_sentences(words, layout.abbreviations) if split else [words]
            # A region may run on into the next sentence; without regions, a long text streams.
            for start, stop, held in [(0, len(parts), sentences)] if region else _cuts(parts, sentences):
                line = int(table.index[rows[start]])
                yield Stimulus(parts[start:stop], held, source, line, whole, numbered, continues=start > 0)

    return Stimuli(items(), carried, region is not None, len(trials) if region or not split else None)


def _are_sentences(passages: list[str], layout: Layout) -> bool:
    """Whether a column that claims to number sentences does so, and does not number trials of several."""
    several = sum(
        len(split_sentences(text.replace("_", " ").split(), layout.abbreviations)) > 1 for text in passages
    )
    return several <= _DISPUTED * len(passages)


def _cuts(parts: list[Part], sentences: list[list[str]]) -> Iterator[tuple[int, int, list[list[str]]]]:
    """Ranges of parts with their sentences, cut wherever a part and a sentence end together."""
    part_ends = {end: count for count, end in enumerate(accumulate(len(part.words) for part in parts), 1)}
    start, first = 0, 0
    for last, end in enumerate(accumulate(map(len, sentences)), 1):
        if end in part_ends:
            yield start, part_ends[end], sentences[first:last]
            start, first = part_ends[end], last


def _trials(table: pd.DataFrame, keys: list[str], source: str) -> list[np.ndarray]:
    """The row numbers of each trial, in reading order."""
    ids = np.zeros(len(table), int)
    if keys:  # a label that is typed only on a trial's first row holds for the rest
        labels = table[keys].where(table[keys] != "").ffill().fillna("")
        ids = labels.groupby(keys, sort=False).ngroup().to_numpy()
    for name in columns.matching(table.columns, columns.POSITION):
        places = pd.to_numeric(table[name], errors="coerce").to_numpy(float, na_value=np.nan)
        repeats = pd.DataFrame({"id": ids, "place": places}).duplicated().any()
        order = np.arange(len(table)) if repeats else np.lexsort((places, ids))
        steps, same = np.diff(places[order]), np.diff(ids[order]) == 0
        if np.isnan(places).any() or 2 * (steps[same] == 1).sum() <= same.sum():
            continue  # it does not count the words
        if len(gaps := order[1:][same & (steps > 1)]):
            message = "%s, line %d: %r skips a number, so words may be missing (%d such places)"
            log.warning(message, source, table.index[gaps[0]], name, len(gaps))
        if places.min() > 1:
            log.warning("%s: %r starts at %d, so first words may be missing", source, name, places.min())
        return np.split(order, np.flatnonzero(~same | (steps <= 0)) + 1)
    return np.split(np.arange(len(table)), np.flatnonzero(np.diff(ids)) + 1)
