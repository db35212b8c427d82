"""`pltag lexicat`: Briscoe's categorial parser."""

from typing import Annotated

import typer

from pltag_cli.lr1 import By, Sentences, Trace, Unit
from pltag_cli.options import Encoding, Json, Output


def command(
    sentences: Sentences = None,
    lexicon: Annotated[
        str, typer.Option("-l", "--lexicon", help="A lexicon file, or the bundled 'paper' or 'extended'.")
    ] = "extended",
    trace: Trace = True,
    by: By = Unit.sentence,
    as_json: Json = False,
    output: Output = None,
    encoding: Encoding = None,
) -> None:
    """Parse with Briscoe's Lexicat, and show where it meets a conflict. A comma or | marks a boundary."""
    from deterministic_parsing.briscoe import LexicatParser, batch, report

    layout, words = report.LEXICAT if trace else None, by == Unit.word
    parser = LexicatParser(lexicon)
    batch.parse_all(parser.parse, sentences or [], output, layout=layout, words=words, as_json=as_json)
