"""Which rows are analysed, and what each rule cost."""

import operator
import re

import numpy as np
import pandas as pd

from linking.reading_times.columns import TRUTH, named
from linking.reading_times.merged import SPILLOVER_NAME, Merged
from linking.reading_times.times import Times
from linking.regression.options import Options
from pltag.errors import PltagError

_MOST_SECONDS = 30  # a limit below this, for a file in seconds, is in seconds too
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


def _keep(selection: Selection, rules: list[str]) -> None:
    """A rule about a column with stray text waits for the others, which may remove those rows."""
    merged = selection.merged
    for rule in sorted(rules, key=lambda rule: merged.fault(_rule(rule)[0]) is not None):
        selection.drop(f"not {rule}", ~_meets(merged, rule))
        merged.narrow(selection.kept)


def _comprehension(selection: Selection, options: Options) -> None:
    times = selection.merged.times
    correct, least = named("correct", times.table), options.min_correct
    if least is None and options.formula is None:
        least = times.format.least_correct(times)
    if least:
        if correct is None:
            raise times.error("--min-correct needs a column called correct")
        selection.drop(f"correct is below {least:g}", times.numbers(correct) < least)


def select_trials(selection: Selection, options: Options) -> None:
    """Practice, the format's rules, comprehension and the user's rules. Texts that go are never scored."""
    merged, times = selection.merged, selection.merged.times
    if not options.practice and (practice := times.format.practice(times)) is not None:
        selection.drop("practice trial", practice)
    for reason, rows in times.format.exclusions(times):
        selection.drop(reason, rows)
    waits = bool(times.faults.get(named("correct", times.table) or ""))
    if not waits:
        _comprehension(selection, options)
    of_text = [rule for rule in options.keep if merged.is_of_text(_rule(rule)[0])]
    _keep(selection, [rule for rule in options.keep if rule not in of_text])
    if waits:
        _comprehension(selection, options)
    times.settle()
    merged.wanted = selection.kept.copy()
    _keep(selection, of_text)
    merged.wanted = selection.kept.copy()


def _limits(times: Times, options: Options) -> tuple[float | None, float | None]:
    """In milliseconds. With a formula, there are only those that the user gave."""
    low, high = options.min_rt, options.max_rt
    if (
        times.in_seconds
        and (given := [limit for limit in (low, high) if limit])
        and max(given) < _MOST_SECONDS
    ):
        times.notes.say("--min-rt and --max-rt are taken to be in seconds, as the times are")
        low, high = (None if limit is None else 1000 * limit for limit in (low, high))
    if options.formula is not None:
        return low, high
    return times.format.shortest if low is None else low, times.format.longest if high is None else high


def trim(selection: Selection, options: Options) -> None:
    """Times that are missing, too short or too long. A measure of 0 or 1 is never trimmed."""
    times = selection.merged.times
    times.check(selection.kept)
    asked = (options.min_rt, options.max_rt, options.max_sd) != (None, None, None)
    if options.formula is not None and not asked:
        return
    rt, skips = times.role("rt"), times.format.skips
    selection.drop(
        "skipped word" if skips else "no time", rt.isna(), always_report=skips and not times.binary
    )
    if times.binary:
        if asked:
            times.notes.warn(
                f"{times.chosen['rt'][0]} is 0 or 1, so --min-rt, --max-rt and --max-sd do nothing"
            )
        return
    low, high = _limits(times, options)
    median = rt[selection.kept].median()
    if low is not None:
        if median <= low:
            times.notes.warn(
                f"the median time is {median:g} ms, so most are too short; see --min-rt and --unit"
            )
        selection.drop(f"{low:g} ms or less", rt <= low)
    if high is not None:
        if median >= high:
            times.notes.warn(f"the median time is {median:g} ms, so most are too long; see --max-rt")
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
