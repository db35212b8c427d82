"""`pltag lexicat`: Briscoe's categorial parser."""

from typing import Annotated

import typer

from pltag_cli.lr1 import Json, Output, Sentences, Trace, Words


def command(
    sentences: Sentences = None,
    lexicon: Annotated[
        str, typer.Option("-l", "--lexicon", help="A lexicon file, or the bundled 'paper' or 'extended'.")
    ] = "extended",
    trace: Trace = True,
    words: Words = False,
    as_json: Json = False,
    output: Output = None,
) -> None:
    """Parse with Briscoe's Lexicat, and show where it meets a conflict. A comma or | marks a boundary."""
    from deterministic_parsing.briscoe import LexicatParser, batch, report

    layout = report.LEXICAT if trace else None
    parser = LexicatParser(lexicon)
    batch.parse_all(parser.parse, sentences or [], output, layout=layout, words=words, as_json=as_json)
