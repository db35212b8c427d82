"""Interest-area reports of SR Research's EyeLink Data Viewer."""

from collections.abc import Callable

import pandas as pd

from linking.reading_times.columns import named
from linking.reading_times.notes import Notes
from pltag.errors import PltagError

MEASURES = {
    "gaze": "IA_FIRST_RUN_DWELL_TIME",
    "first-fixation": "IA_FIRST_FIXATION_DURATION",
    "go-past": "IA_REGRESSION_PATH_DURATION",
    "total": "IA_DWELL_TIME",
}


def measures(table: pd.DataFrame) -> dict[str, str]:
    """The column of each measure that the report has."""
    return {measure: column for measure, name in MEASURES.items() if (column := named(name, table.columns))}


def measure_column(table: pd.DataFrame, measure: str | None) -> str:
    """The column of `measure`; by default gaze duration, or else the first that the report has."""
    offered = measures(table)
    if measure is not None and measure not in MEASURES:
        raise PltagError(f"--measure is one of {', '.join(MEASURES)}, not {measure!r}")
    if measure is not None and measure not in offered:
        raise PltagError(f"--measure {measure} needs a Data Viewer report with {MEASURES[measure]}")
    return offered[measure] if measure else next(iter(offered.values()))


def blank_skips(table: pd.DataFrame, numbers: Callable[[str], pd.Series], notes: Notes) -> None:
    """Make every time missing for a word never fixated, and first-pass times for one skipped at first.

    Data Viewer writes 0 for the former, and for the latter the times of a later pass.
    """
    if skip := named("IA_SKIP", table.columns):
        skipped = numbers(skip) == 1
    elif progressive := named("IA_FIRST_FIX_PROGRESSIVE", table.columns):
        skipped = numbers(progressive) == 0
    else:
        skipped = pd.Series(False, table.index)
        notes.warn("the report has no IA_SKIP, so first-pass times include words first read in a regression")
    for measure, column in measures(table).items():
        table[column] = table[column].mask((table[column] == 0) | (skipped & (measure != "total")))
