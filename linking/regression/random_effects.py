"""The default model's random effects: a slope by subject for every tested term (Barr et al. 2013)."""

from collections.abc import Iterable

import pandas as pd

from linking.reading_times.merged import Merged
from linking.regression.fitting.columns import independent
from linking.regression.formulas.formula import RandomTerm
from linking.regression.formulas.syntax import Node

FEWEST_FOR_SLOPES = 5  # subjects
FEWEST_ITEMS = 5


def _intercept(*group: str) -> RandomTerm:
    return RandomTerm(((),), tuple(Node("name", name) for name in group))


def _cells(rows: pd.DataFrame, *names: str) -> int:
    return rows.groupby([rows[name] for name in names], observed=True).ngroups


def _slopes(rows: pd.DataFrame, columns: list[str], subject: str) -> list[RandomTerm]:
    """None for what is the same throughout a subject, or leaves a subject no rows to spare."""
    subjects = rows[subject].nunique()
    if not pd.api.types.is_numeric_dtype(rows[columns[0]]):
        return (
            [_intercept(subject, *columns)] if subjects < _cells(rows, subject, *columns) < len(rows) else []
        )
    readers = rows[columns].groupby(rows[subject].to_numpy())
    columns = [columns[at] for at in independent((rows[columns] - readers.transform("min")).to_numpy(float))]
    if not columns or subjects * (len(columns) + 1) >= len(rows):
        return []
    terms, group = (
        [(Node("call", "scale", (Node("name", name),)),) for name in columns],
        (Node("name", subject),),
    )
    # A reader who is sensitive at the word tends to be so after it. Were the slopes taken as independent,
    # the interval of their sum would be too narrow.
    if subjects > len(columns) + 1:
        return [RandomTerm(tuple(terms), group)]
    return [RandomTerm((term,), group) for term in terms]


def _by_item(merged: Merged, rows: pd.DataFrame, names: Iterable[str]) -> list[RandomTerm]:
    """The items' intercepts, and those of their versions if a predictor tells versions apart."""
    item, condition, token = map(merged.ours, ("item", "condition", "token"))
    items, tokens = rows[item].nunique(), rows[token].nunique()
    if not FEWEST_ITEMS <= items < tokens:
        return []
    found = [_intercept(item)]
    texts = _cells(rows, item, condition) if condition in rows else items
    for name in names:
        if items < texts < tokens and _cells(rows, item, condition, name) == texts:
            found.append(_intercept(item, condition))
        elif not pd.api.types.is_numeric_dtype(rows[name]) and items < _cells(rows, item, name) < tokens:
            found.append(_intercept(item, name))
    return list(dict.fromkeys(found))


def random_effects(
    merged: Merged, rows: pd.DataFrame, predictors: dict[str, list[str]], slopes: bool | None
) -> tuple[RandomTerm, ...]:
    """Those that the rows can bear."""
    subject, token = merged.ours("subject"), merged.ours("token")
    subjects = rows[subject].nunique() if subject in rows else 1
    if subjects == 1:
        merged.notes.say("With one time for each word, the models are ordinary regressions")
        return ()
    found = [_intercept(subject)]
    if slopes or (slopes is None and subjects >= FEWEST_FOR_SLOPES):
        for name, columns in predictors.items():
            if not (terms := _slopes(rows, columns, subject)):
                merged.notes.say(f"{name} has no slope by subject, since it varies too little within each")
            found += terms
    elif slopes is None:
        merged.notes.say(
            f"With only {subjects} subjects there are no random slopes, so the tests hold for these readers "
            "alone; --slopes adds them"
        )
    found += _by_item(merged, rows, predictors)
    if rows[token].nunique() < len(rows):
        found.append(_intercept(token))
    return tuple(dict.fromkeys(found))
