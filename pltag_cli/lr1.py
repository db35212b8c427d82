"""`pltag lr1`: the Shieber/Pereira parser."""

import json
from pathlib import Path
from typing import Annotated

import typer

from pltag.errors import PltagError
from pltag.files import atomic_write

Sentences = Annotated[
    list[str] | None,
    typer.Argument(help="Sentences in quotes, or files with one on each line. Default: standard input."),
]
Trace = Annotated[bool, typer.Option(help="Show every step.")]
Words = Annotated[bool, typer.Option("--words", help="Print a table with one row per word instead.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON instead.")]
Output = Annotated[Path | None, typer.Option("-o", "--output", help="Write to this file.")]


def command(
    sentences: Sentences = None,
    grammar: Annotated[
        str, typer.Option("-g", "--grammar", help="A grammar file, or the bundled 'paper' or 'extended'.")
    ] = "extended",
    conflicts: Annotated[bool, typer.Option("--conflicts", help="List the table's conflicts.")] = False,
    table: Annotated[bool, typer.Option("--table", help="Print the whole LR(1) table.")] = False,
    trace: Trace = True,
    words: Words = False,
    as_json: Json = False,
    output: Output = None,
) -> None:
    """Parse with the Shieber/Pereira LR(1) parser, and show where it meets a conflict."""
    from deterministic_parsing.briscoe import LR1Parser, batch, report

    if conflicts + table + bool(sentences or words) > 1:
        raise PltagError("choose one of --conflicts, --table and sentences to parse")
    parser = LR1Parser(grammar)
    if not (conflicts or table):
        layout = report.LR1 if trace else None
        batch.parse_all(parser.parse, sentences or [], output, layout=layout, words=words, as_json=as_json)
        return
    rows = parser.conflicts() if conflicts else parser.table()
    with atomic_write(output) as file:
        if as_json:
            print(json.dumps(rows, ensure_ascii=False), file=file)
        elif conflicts:
            print(*report.describe_conflicts(rows), sep="\n", file=file)
        else:
            batch.write_rows([rows[0].keys(), *(row.values() for row in rows)], file)
