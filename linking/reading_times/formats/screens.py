"""For programs that write a row for every screen: which rows are words, and where each trial starts."""

from itertools import groupby

import numpy as np
import pandas as pd

from linking.reading_times.columns import TRIAL, usual
from linking.reading_times.formats.wide_columns import pieces
from linking.reading_times.sources import File
from pltag.errors import PltagError
from pltag.sentences import split_sentences


def _sentence_starts(words: pd.Series) -> np.ndarray:
    pieces = [word.split() or ["?"] for word in words]
    sentences = split_sentences([piece for region in pieces for piece in region])
    return np.isin(np.cumsum([0, *map(len, pieces)])[:-1], np.cumsum([0, *map(len, sentences)]))


def words_of_sentences(file: File, timed: pd.Series) -> pd.Series | None:
    """Each timed row's word, where a column repeats the whole sentence on as many rows as that has words."""
    for name in file.table if file.by_word and not file.choices.get("word") else ():
        texts = file.text(name)[timed]
        runs = [(text, len(list(rows))) for text, rows in groupby(" ".join(text.split()) for text in texts)]
        if not runs or 2 * len(runs) > len(texts):
            continue
        for mark in (*"|*^/", None):
            if 5 * sum(len(pieces(text, mark)) == size > 1 for text, size in runs) < 4 * len(runs):
                continue
            words: list[str] = []
            for text, size in runs:
                if text and size > len(found := pieces(text, mark)):
                    reason = f"there are {size} times for the {len(found)} words in {name}"
                    raise PltagError(reason, file.name, texts.index[len(words)])
                words += found[:size] if text else [""] * size
            file.notes.say(f"The word of each row is the next of its {name}, divided at {mark or 'spaces'}")
            return pd.Series(words, texts.index, dtype=object).reindex(file.table.index, fill_value="")
    return None


def word_rows(file: File, table: pd.DataFrame, words: pd.Series) -> pd.DataFrame:
    """The rows that have one of `words`, with their trials numbered if no column names the item."""
    shown = (words != "").to_numpy()
    file.others = int((~shown).sum())
    table = table[shown]
    if file.choices.get("item") or usual("item", table.columns) or table.empty:
        return table
    if position := file.column("position"):
        starts = ~(pd.to_numeric(file.text(position)[shown], errors="coerce").diff() > 0).to_numpy()
    else:
        starts = _sentence_starts(words[shown])
        interrupted = np.diff(np.flatnonzero(shown), prepend=-1) > 1
        if interrupted.mean() < 0.5:  # or else there is a blank screen after every word
            starts |= interrupted
    return table.assign(**{TRIAL: np.cumsum(starts)})
