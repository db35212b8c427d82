"""Warnings about a table's columns that look like part of the stimulus, but are not scored."""

import logging
import re
import shlex

import pandas as pd

from linking.stimuli import columns
from linking.stimuli.stimulus import Layout

# Patterns over `columns.plain` names: what may end a sentence; what only describes that; what is asked of it.
_ENDING = r".*(word|target|critical|continuation|completion|ending|final|noun|verb|expected|spill).*|cw\d*"
_ABOUT = r".*(type|(?<!se)cond|class|categor|number|gender|freq).*|.*(pos|tag)"
_TASK = (
    r".*(probe|statement|comp(?!l)|quest|choice|response|correct|feedback|prompt|title|descr).*|(q|ans)\d*"
)
_FINISHED = r"(?<![._…])[.!?。][\"'”’)|*^/\s]*$"
_BLANK = r"__|\.\.\.|…|\bX{3,}\b|%s\b|[{[<](?i:target|word|mask|blank|cw)?[]}>]"
_CUT_SHORT = r"\s(?:the|an?|to|of|his|her|their|my|your|our|its|some|with|and|was|is|very)$"
_SAMPLE = 200  # rows
log = logging.getLogger("pltag")


def _is_new(cells: pd.Series, texts: pd.Series) -> bool:
    """Whether most cells have letters, and neither repeat words of the row's text nor hold it."""
    new = []
    for cell, text in zip(cells, texts, strict=True):
        if cell:
            ours, theirs = (
                " ".join(["", *re.findall(r"[^\W_]+", each.casefold()), ""]) for each in (cell, text)
            )
            new.append(any(map(str.isalpha, cell)) and ours not in theirs and theirs not in ours)
    return 2 * sum(new) > len(new)


def _doubt(table: pd.DataFrame, name: str, used: list[str], texts: pd.Series, told: bool) -> str | None:
    cells, before = table[name], table.columns.get_loc(name) < table.columns.get_loc(used[0])
    first, last = (f"--regions {shlex.quote(','.join(names))}" for names in ([name, *used], [*used, name]))
    varied = 4 * cells.nunique() >= (cells != "").sum()  # as the labels of conditions are not
    frame = columns.has_phrases(cells) and columns.share(cells, _FINISHED) < 0.5
    goes_on = columns.share(cells, r"^\W*[A-Z]") > 0.5 and columns.share(texts, r"^\W*[a-z]") > 0.5
    if before and varied and frame and goes_on:
        return f"is not read; if the text goes on from it, use {first}"
    if columns.is_context(table, name):
        return (
            "is not read: the parser takes each sentence without its context, so conditions that differ "
            f"only there get the same values. To score it too, use {first}; "
            f"to have --lm read it, --context {name}"
        )
    blank = columns.share(texts, _BLANK) > 0.5
    unfinished = columns.has_phrases(texts) and (blank or columns.share(texts, _FINISHED) < 0.5)
    words = columns.share(cells, r"^[a-z]{2,}( [a-z]+){0,2}\.?$") > 0.8
    ending = columns.matching([name], _ENDING) or (
        words and (blank or columns.share(texts, _CUT_SHORT) > 0.2)
    )
    if unfinished and varied and ending and not columns.matching([name], _ABOUT):
        return f"is not scored; if it ends the sentence, use {last}" + ", and remove the blank" * blank
    asked = columns.matching([name], _TASK) or columns.share(cells, r"\?\W*$") >= 0.5
    if not (told or asked) and columns.has_sentences(cells):
        return f"holds sentences but is not scored; choose with --column, or use {first if before else last}"
    return None


def warn_of_unread(table: pd.DataFrame, used: list[str], layout: Layout, source: str) -> None:
    """Name any context, frame, target word or further sentence beside the `used` columns."""
    table = table.head(_SAMPLE)
    texts = table[used].agg(" ".join, axis=1).str.strip()
    for name in table.columns:
        if name in used or columns.matching([name], columns.NOT_STIMULI) or not _is_new(table[name], texts):
            continue
        if doubt := _doubt(table, name, used, texts, bool(layout.columns or layout.regions)):
            log.warning("%s: column %r %s", source, name, doubt)
