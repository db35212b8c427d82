"""Items that were edited between readers: each wording is a text of its own."""

import numpy as np
import pandas as pd

from linking.reading_times.columns import TEXT, group_numbers
from linking.reading_times.spelling import spelling
from linking.reading_times.times import Times

_MAX_WORDINGS = 1000  # of one item, beyond which it is no item


def _numbered(trials: list[dict[float, str]]) -> list[int]:
    """Each trial's wording, from 0. A trial that was broken off goes with one that it agrees with."""
    wordings: list[dict[float, str]] = []
    numbers = [0] * len(trials)
    for at in sorted(range(len(trials)), key=lambda at: -len(trials[at])):
        fits = (n for n, words in enumerate(wordings) if trials[at].items() <= words.items())
        numbers[at] = next(fits, len(wordings))
        if numbers[at] == len(wordings):
            if len(wordings) == _MAX_WORDINGS:
                return [0] * len(trials)
            wordings.append(trials[at])
    return numbers


def by_wording(times: Times, rows: pd.DataFrame) -> pd.DataFrame:
    """`rows`, with a `condition` that also tells wordings apart. The user's conditions stay as they are."""
    if "word" not in times.chosen:
        return rows
    words = times.role("word")[rows.index].map(spelling, na_action="ignore").astype(object)
    seen = rows.assign(word=words, text=group_numbers(*(rows[key] for key in TEXT)))
    different = seen.dropna(subset="word").drop_duplicates(["text", "position", "word"])
    edited = different.text[different.duplicated(["text", "position"])].unique()
    if not len(edited):
        return rows
    seen["trial"] = group_numbers(
        seen.subject, seen.text, pd.Series(times.trials, times.table.index)[rows.index]
    )
    wording = pd.Series(0, rows.index)
    for _, text in seen[seen.text.isin(edited)].groupby("text"):
        trials = {
            trial: {
                at: word for at, word in zip(part.position, part.word, strict=True) if isinstance(word, str)
            }
            for trial, part in text.groupby("trial")
        }
        wording[text.index] = text.trial.map(dict(zip(trials, _numbered(list(trials.values())), strict=True)))
    if not wording.any():
        return rows
    first = different.index[different.duplicated(["text", "position"])][0]
    path, line = times.places[first]
    note = (
        f"{len(edited):,} item(s) have more than one wording, and each is its own text; "
        f"the first is item {rows['item'][first]} in {path}, line {line}"
    )
    if len(edited) > 1 and 2 * len(edited) > seen.text.nunique():
        times.notes.warn(f"{note}. If they are different items, tell them apart with --item and --condition")
    else:
        times.notes.say(note)
    suffix = np.where(wording > 0, " (wording " + (wording + 1).astype(str) + ")", "")
    return rows.assign(condition=(rows.condition.astype(str) + suffix).astype("category"))
