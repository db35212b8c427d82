"""`pltag lr1`: the Shieber/Pereira parser."""

import json
from enum import StrEnum
from typing import Annotated

import typer

from pltag.errors import PltagError
from pltag.plumbing.files import atomic_write
from pltag_cli.options import Encoding, Json, Output

Sentences = Annotated[
    list[str] | None,
    typer.Argument(help="Sentences in quotes, or files with one on each line. Default: standard input."),
]
Trace = Annotated[bool, typer.Option(help="Show every step.")]
Unit = StrEnum("Unit", ["sentence", "word"])
By = Annotated[Unit, typer.Option("--by", help="A report on each sentence, or a table of words.")]


def command(
    sentences: Sentences = None,
    grammar: Annotated[
        str, typer.Option("-g", "--grammar", help="A grammar file, or the bundled 'paper' or 'extended'.")
    ] = "extended",
    conflicts: Annotated[bool, typer.Option("--conflicts", help="List the table's conflicts.")] = False,
    table: Annotated[bool, typer.Option("--table", help="Print the whole LR(1) table.")] = False,
    trace: Trace = True,
    by: By = Unit.sentence,
    as_json: Json = False,
    output: Output = None,
    encoding: Encoding = None,
) -> None:
    """Parse with the Shieber/Pereira LR(1) parser, and show where it meets a conflict."""
    from deterministic_parsing.briscoe import LR1Parser, batch, report

    words = by == Unit.word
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
