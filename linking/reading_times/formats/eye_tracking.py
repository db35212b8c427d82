"""What reports of eye movements share: several measures, and words that were skipped."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

import pandas as pd

from linking.reading_times.columns import named, plain
from linking.reading_times.formats.base import Format
from linking.reading_times.sources import File

if TYPE_CHECKING:
    from linking.reading_times.times import Times

_TIMES = ("gaze", "first-fixation", "go-past", "total")  # the first that a report has is the default


class EyeTracking(Format):
    """`first_pass` and `durations` are patterns over names in small letters, without punctuation."""

    shortest, skips = 80.0, True
    missing: tuple[str, ...] = ("", "NA", ".")
    first_pass = durations = progressive = ""
    skip_is_total = False  # the column of skips may mark only words that were never fixated

    def read(self, file: File) -> pd.DataFrame:
        offered = self.offered(file.table)
        if default := next((offered[measure] for measure in _TIMES if measure in offered), None):
            file.roles["rt"] = default
        return file.table

    def prepare(self, times: Times) -> None:
        """Make every time missing for a word never fixated, and first-pass measures for one skipped at first.

        The reports have 0 for the former, and for the latter the values of a later pass.
        """
        table, offered = times.table, self.offered(times.table)
        progressive = named(self.progressive, table.columns) if self.progressive else None
        skipped = pd.Series(False, table.index)
        if "skip" in offered:
            skipped = times.numbers(offered["skip"]) == 1
        if progressive and (self.skip_is_total or "skip" not in offered):
            skipped |= times.numbers(progressive) == 0
        if not (progressive or "skip" in offered):
            times.notes.warn(
                f"the report has no {self.measures['skip'].split()[0]}, so first-pass times include words "
                "first read in a regression"
            )
        for name in filter(times.is_numeric, list(table)):
            if re.fullmatch(self.first_pass, plain(name)):
                table[name] = table[name].mask(skipped)
            if re.fullmatch(self.durations, plain(name)):
                table[name] = table[name].mask(table[name] == 0)
