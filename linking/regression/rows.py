"""The rows that all the models share: selected, checked, and perhaps averaged over readers."""

import numpy as np
import pandas as pd

from linking.reading_times.columns import TRUTH, named
from linking.reading_times.merged import Merged
from linking.reading_times.shift import shift_warning
from linking.reading_times.text import place
from linking.regression.formulas.formula import Formula
from linking.regression.formulas.values import evaluate
from linking.regression.options import Options
from linking.regression.plan import Plan, draft
from linking.regression.selection import Selection, select_complete, select_trials, select_words, trim
from pltag.errors import PltagError

_LOGARITHMS = ("log", "log2", "log10")


def _check_times(merged: Merged, kept: np.ndarray, options: Options) -> None:
    """Signs that the rows are not what they were taken for."""
    times = merged.times
    if (again := np.flatnonzero(kept & (times.repeats > 0))).size:
        where = place(times.keys.iloc[again[0]])
        if "subject" not in times.chosen and options.formula is None:
            raise times.error(
                f"{where} has a second time; name the column of readers with --subject", again[0]
            )
        if "subject" in times.chosen:
            path, line = times.places[again[0]]
            merged.notes.warn(
                f"{len(again):,} row(s) repeat a word that the subject had already read, and are kept; "
                f"the first is {where} in {path}, line {line}"
            )
    timed = "rt" in times.chosen and not times.binary
    if timed and pd.api.types.is_numeric_dtype(times.table[times.chosen["rt"][0]]):
        rt = times.role("rt").where(kept)
        if warning := shift_warning(merged.words, merged.token, times.role("subject"), rt):
            merged.notes.warn(warning)


def select(merged: Merged, options: Options) -> tuple[Selection, Plan]:
    """The rows to keep, and the fixed effects that decided which are complete."""
    selection = Selection(merged)
    select_trials(selection, options)
    trim(selection, options)
    plan = draft(merged, options)
    names, measured = plan.full.names(), plan.full.measured()
    default = options.formula is None
    if default and ("subject" in merged.times.chosen or merged.times.files.ends[1:]):
        names.append(merged.ours("subject"))
    asked = options.means or options.edges is False or options.text is not None or options.scores
    if default or asked or merged.has_words or any(map(merged.is_of_text, names)):
        if not default:
            merged.times.describe()
        trimmed = selection.kept.copy()
        select_words(selection, options)
        _check_times(merged, trimmed & (merged.token >= 0), options)
    select_complete(selection, names, measured)
    return selection, plan


def word_means(rows: pd.DataFrame, merged: Merged, formula: Formula) -> pd.DataFrame:
    """One row for each word: numbers averaged over readers, geometrically for times that are to be logged."""
    token, subject = rows[merged.ours("token")].to_numpy(), merged.ours("subject")
    described = [merged.ours(name) for name in merged.words if merged.ours(name) in rows]
    table = rows[list(dict.fromkeys(described + formula.names()))]
    means = table[~pd.Series(token).duplicated().to_numpy()].copy()
    inside = formula.response.parts[0] if formula.response.function in _LOGARITHMS else None
    logged = inside.text if inside and inside.kind == "name" else None
    if logged:
        evaluate(formula.response, rows)  # refuses a time that has no logarithm
    for name in formula.names():
        if pd.api.types.is_numeric_dtype(table[name]) and name != subject:
            mean = (np.log(table[name]) if name == logged else table[name]).groupby(token, sort=False).mean()
            means[name] = (np.exp(mean) if name == logged else mean).to_numpy()
        elif (table[name].groupby(token).nunique() > 1).any():
            raise PltagError(f"--means averages over readers, so {name} cannot be in the model")
    kind = "geometric" if logged else "arithmetic"
    merged.notes.say(f"The {len(rows):,} rows are averaged into {len(means):,} word means ({kind})")
    return means


def with_logicals(rows: pd.DataFrame, merged: Merged, formula: Formula) -> pd.DataFrame:
    """The formula's columns of TRUE and FALSE as logicals, which R codes as factors."""
    cells = merged.times.files.cells
    for name in formula.measured():
        theirs = named(name, cells.columns) if not merged.is_of_text(name) else None
        if theirs and pd.api.types.is_numeric_dtype(rows[name]) and rows[name].isin((0, 1)).all():
            typed = {str(cell).strip().lower() for cell in cells[theirs].unique()}
            if typed & set(TRUTH) and not typed & set(TRUTH.values()):
                rows = rows.assign(**{name: rows[name].astype(bool)})
    return rows
