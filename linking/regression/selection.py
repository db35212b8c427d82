"""Which rows are analysed, and what each rule cost."""

import operator
import re

import numpy as np
import pandas as pd

from linking.reading_times.columns import TRUTH, labels, named
from linking.reading_times.files import DATA_VIEWER, IBEX, LINGER, NATURAL_STORIES
from linking.reading_times.merged import SPILLOVER_NAME, Merged
from linking.regression.options import Options
from pltag.errors import PltagError

MIN_RT, MIN_FIXATION, MAX_RT = 100, 80, 3000  # ms; the first and last are Futrell et al.'s (2021)
MIN_CORRECT = 5  # of Natural Stories' six questions
_ORDERS = {">=": operator.ge, "<=": operator.le, ">": operator.gt, "<": operator.lt}
_RULE = re.compile(r"(.+?)(!=|>=|<=|==|=|>|<)(.+)", re.DOTALL)


class Selection:
    """Rules apply in turn, and a row is charged to the first that leaves it out."""

    def __init__(self, merged: Merged) -> None:
        self.merged = merged
        self.kept = np.ones(len(merged.times.table), bool)
        self.reasons: list[str] = []
        self._charged = np.full(len(self.kept), -1)

    def drop(self, reason: str, rows: pd.Series | np.ndarray, *, always_report: bool = True) -> None:
        """Leave out `rows`."""
        lost = self.kept & np.asarray(rows, bool)
        if always_report or lost.any():
            self._charged[lost] = len(self.reasons)
            self.reasons.append(reason)
            self.kept &= ~lost
        if not self.kept.any():
            costs = "; ".join(f"{row.reason}: {row.rows:,}" for row in self.costs().itertuples() if row.rows)
            raise self.merged.times.error(f"no rows are left ({costs})")

    def costs(self) -> pd.DataFrame:
        """Each rule, the rows it cost, and the rows left after it."""
        rows = np.bincount(self._charged[~self.kept], minlength=len(self.reasons))
        return pd.DataFrame({"reason": self.reasons, "rows": rows, "left": len(self.kept) - rows.cumsum()})

    def excluded(self) -> pd.DataFrame:
        """The file, line and reason of every row that is left out."""
        reasons = np.array(self.reasons, object)[self._charged[~self.kept]]
        return self.merged.times.places[~self.kept].to_frame(index=False).assign(reason=reasons)


def _rule(rule: str) -> tuple[str, str, str]:
    if not (parts := _RULE.fullmatch(rule)):
        raise PltagError(f"--keep {rule!r}: write a column, one of = != < <= > >=, and a value")
    return parts[1].strip(), parts[2], parts[3].strip()


def _meets(merged: Merged, rule: str) -> pd.Series:
    name, sign, value = _rule(rule)
    column = merged.column(name, as_group=sign not in _ORDERS)
    values = [value] if sign in _ORDERS else [part.strip().strip("'\"") for part in value.split(",")]
    numeric = sign in _ORDERS or pd.api.types.is_numeric_dtype(column)
    try:
        wanted = [float(TRUTH.get(part.lower(), part)) for part in values] if numeric else values
        column = column.astype(float) if numeric else column
    except ValueError:
        raise PltagError(f"--keep {rule!r} compares a number with text") from None
    if sign in _ORDERS:
        return _ORDERS[sign](column, wanted[0])
    if absent := [part for part, key in zip(values, wanted, strict=True) if not column.isin([key]).any()]:
        merged.notes.warn(f"--keep {rule}: {name} is never {absent[0]}")
    return column.isin(wanted) != (sign == "!=")


def select_trials(selection: Selection, options: Options) -> None:
    """Practice, comprehension and the user's own rules. Texts that these remove are never scored."""
    merged, times = selection.merged, selection.merged.times
    if times.format in (LINGER, IBEX) and not options.practice:
        kind = labels(times.files.cells["experiment" if times.format == LINGER else "label"])
        selection.drop("practice trial", kind.str.contains("practice", case=False, na=False))
    correct, least = named("correct", times.table), options.min_correct
    if least is None and times.format == NATURAL_STORIES and options.formula is None and correct:
        counts = times.table[correct]
        least = MIN_CORRECT if pd.api.types.is_numeric_dtype(counts) and counts.max() > 1 else None
    if least:
        if correct is None:
            raise times.error("--min-correct needs a column called correct")
        selection.drop(f"correct is below {least:g}", times.numbers(correct) < least)
    for of_text in (False, True):
        for rule in options.keep:
            if merged.is_of_text(_rule(rule)[0]) == of_text:
                selection.drop(f"not {rule}", ~_meets(merged, rule))
        merged.wanted = selection.kept.copy()


def trim(selection: Selection, options: Options) -> None:
    """Times that are missing, too short or too long. With a formula, only limits that the user gave."""
    times = selection.merged.times
    eyes = times.format == DATA_VIEWER
    low, high = options.min_rt, options.max_rt
    if options.formula is None:
        low = (MIN_FIXATION if eyes else MIN_RT) if low is None else low
        high = MAX_RT if high is None else high
    elif (low, high, options.max_sd) == (None, None, None):
        return
    rt = times.role("rt")
    selection.drop("skipped word" if eyes else "no time", rt.isna(), always_report=eyes)
    if low is not None:
        if (median := rt[selection.kept].median()) <= low:
            times.notes.warn(f"the median time is {median:g}; times are taken to be in milliseconds")
        selection.drop(f"{low:g} ms or less", rt <= low)
    if high is not None:
        selection.drop(f"{high:g} ms or more", rt >= high)
    if options.max_sd is not None:
        logged = options.formula is None and options.log is not False
        values = (np.log(rt.where(rt > 0)) if logged else rt).where(selection.kept)
        readers = values.groupby(times.role("subject"), observed=True)
        far = (values - readers.transform("mean")).abs() > options.max_sd * readers.transform("std")
        selection.drop(f"over {options.max_sd:g} SD from the subject's mean", far)


def select_words(selection: Selection, options: Options) -> None:
    """Rows that have no place in the text, and the edges of sentences."""
    merged = selection.merged
    words, token = merged.words, merged.token
    unplaced = merged.times.keys.isna().any(axis=1)
    selection.drop("no item or position", unplaced & (token < 0), always_report=False)
    if beyond := int((selection.kept & (token < 0)).sum()):
        merged.notes.warn(f"{beyond:,} row(s) are past the last word of their text, and are left out")
    selection.drop("past the end of the text", token < 0, always_report=False)
    selection.drop(
        "a word is missing from the sentence", ~words.intact.to_numpy()[token], always_report=False
    )
    if not (options.formula is not None if options.edges is None else options.edges):
        selection.drop(
            "first or last word of a sentence", (words["last"] | (words.word_id == 1)).to_numpy()[token]
        )


def select_complete(selection: Selection, names: list[str], measured: list[str]) -> None:
    """Every model is fitted to the rows that have all the columns of all the models."""
    merged = selection.merged
    missing = {name: merged.column(name, as_group=name not in measured).isna() for name in names}
    spilled = [SPILLOVER_NAME.fullmatch(name) for name in names if merged.is_of_text(name)]
    distances = [int(found[2]) for found in spilled if found]
    if distances:
        early = merged.of_words(merged.words.word_id) <= max(distances)
        selection.drop("too early in the sentence for spillover", early)
    for name, rows in missing.items():
        selection.drop(f"{name} is missing", rows, always_report=False)
