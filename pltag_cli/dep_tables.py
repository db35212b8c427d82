"""The tables that `pltag dep` prints, laid out from its JSON reports."""

from collections.abc import Sequence
from typing import Any


def _cell(value: Any) -> str:
    return "NA" if value is None else f"{value:.1f}" if isinstance(value, float) else str(value)


def _table(title: str, rows: Sequence[Sequence[Any]]) -> str:
    cells = [[_cell(value) for value in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = ["  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in cells]
    return "\n".join([title, *lines])


def accuracy(report: dict[str, Any]) -> str:
    """Each parser's scores, then the tests between them."""
    tables = []
    for parser in report["parsers"]:
        bands = {"all": parser, **parser["by_length"]}
        names = list(bands["1-10"])
        rows = [
            [band, *(scores[name] for name in names)] for band, scores in bands.items() if scores["sentences"]
        ]
        labels = f", {parser['labels']} labels" if parser["labels"] else ""
        tables.append(
            _table(f"{parser['name']} (percent, without punctuation{labels})", [["length", *names], *rows])
        )
    if tests := [{**test, "p": f"{test['p']:.3g}"} for test in report["mcnemar"]]:
        tables.append(_table("McNemar's test (exact)", [list(tests[0]), *(list(t.values()) for t in tests)]))
    return "\n\n".join(tables)


def components(report: dict[str, Any]) -> str:
    """Nivre's Tables 1 and 2."""
    tables = []
    for title, table in zip(("All sentences", "Well-formed trees"), report.values(), strict=True):
        rows = [[row["components"], row["configurations"], row["percent"]] for row in table["exactly"]]
        rows += [
            [f"<= {row['components']}", row["configurations"], row["percent"]] for row in table["at_most"]
        ]
        tables.append(
            _table(f"{title}: {table['sentences']}", [["components", "configurations", "percent"], *rows])
        )
    return "\n\n".join(tables)
