"""For programs that write a row for every screen: which rows are words, and where each trial starts."""

import numpy as np
import pandas as pd

from linking.reading_times.columns import TRIAL, usual
from linking.reading_times.sources import File
from pltag.sentences import split_sentences


def _sentence_starts(words: pd.Series) -> np.ndarray:
    pieces = [word.split() or ["?"] for word in words]
    sentences = split_sentences([piece for region in pieces for piece in region])
    return np.isin(np.cumsum([0, *map(len, pieces)])[:-1], np.cumsum([0, *map(len, sentences)]))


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
