"""PCIbex's results after R's `read.pcibex`: a table with a row for every event, of which some are words."""

import pandas as pd

from linking.reading_times.columns import named
from linking.reading_times.formats.ibex import Ibex
from linking.reading_times.sources import File


class PcibexTable(Ibex):
    name = "PCIbex table"
    columns = {"position": "Parameter", "word": "Value", "rt": "Reading.time"}
    _DESIGN = {
        "subject": ["Results.reception.time", "MD5.hash.of.participant.s.IP.address"],
        "item": ["Order.number.of.item"],
        "condition": ["Label"],
    }

    def recognises(self, file: File) -> bool:
        return file.by_word and file.has("PennElementType", "Parameter", "Value", "Reading.time")

    def read(self, file: File) -> pd.DataFrame:
        kind, number = (file.text(named(name, file.table) or "") for name in ("PennElementType", "Parameter"))
        words = kind.str.contains("Dashed") & number.str.fullmatch(r"\d+(\.0)?")
        file.others = int((~words).sum())
        table = file.table[words].copy()
        for role, names in self._DESIGN.items():
            found = [file.text(column)[words] for name in names if (column := named(name, table))]
            if found and not file.column(role) and role not in table:
                table[role] = found[0].str.cat(found[1:], sep="-") if found[1:] else found[0]
        return table
