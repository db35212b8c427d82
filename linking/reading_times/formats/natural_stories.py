"""The self-paced times of Natural Stories (Futrell et al. 2021): a long table with `item` and `zone`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from linking.reading_times.columns import named, usual
from linking.reading_times.formats.base import Format
from linking.reading_times.sources import File

if TYPE_CHECKING:
    from linking.reading_times.times import Times

MIN_CORRECT = 5  # of a story's six questions, as the authors ask


class NaturalStories(Format):
    name = "Natural Stories"

    def recognises(self, file: File) -> bool:
        return file.has("zone") and bool(usual("item", file.table.columns))

    def least_correct(self, times: Times) -> float | None:
        correct = named("correct", times.table) or ""
        return MIN_CORRECT if times.is_numeric(correct) and times.table[correct].max() > 1 else None
