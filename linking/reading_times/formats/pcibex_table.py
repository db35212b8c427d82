"""PCIbex's results after R's `read.pcibex`: a table with a row for every event, of which some are words."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import pandas as pd

from linking.reading_times.columns import named
from linking.reading_times.formats.ibex import Ibex
from linking.reading_times.formats.maze import wrong_choices
from linking.reading_times.sources import File

if TYPE_CHECKING:
    from linking.reading_times.times import Times


class PcibexTable(Ibex):
    name = "PCIbex table"
    columns = {"position": "Parameter", "word": "Value", "rt": "Reading.time Reading.time.to.first.answer"}
    _DESIGN = {
        "subject": ["Results.reception.time", "MD5.hash.of.participant.s.IP.address"],
        "item": ["Order.number.of.item"],
        "condition": ["Label"],
    }

    def recognises(self, file: File) -> bool:
        timed = any(map(file.has, self.columns["rt"].split()))
        return file.by_word and timed and file.has("PennElementType", "Parameter", "Value")

    def read(self, file: File) -> pd.DataFrame:
        kind, number = (file.text(named(name, file.table) or "") for name in ("PennElementType", "Parameter"))
        words = kind.str.contains("Dashed|Maze") & number.str.fullmatch(r"\d+(\.0)?")
        file.others = int((~words).sum())
        table = file.table[words].copy()
        for role, names in self._DESIGN.items():
            found = [file.text(column)[words] for name in names if (column := named(name, table))]
            if found and not file.column(role) and role not in table:
                table[role] = found[0].str.cat(found[1:], sep="-") if found[1:] else found[0]
        return table

    def exclusions(self, times: Times) -> Iterator[tuple[str, pd.Series]]:
        return wrong_choices(times)
