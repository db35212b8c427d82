"""`pltag predict`: what the model expects next."""

from typing import Annotated

from typer import Argument, Option

from pltag_cli import options


def command(
    prefixes: Annotated[list[str], Argument(metavar="PREFIX...", help="The start of a sentence, in quotes.")],
    n_best: Annotated[int, Option("--n-best", "-n", metavar="N", help="Words and categories to list.")] = 10,
    model: options.Model = None,
    output: options.Output = None,
    beam: options.Beam = None,
    tokenized: options.Tokenized = False,
    encoding: options.Encoding = None,
) -> None:
    """List the likeliest next words and categories."""
    from linking.scoring.engine import as_model
    from linking.scoring.prediction import HEADER, rows
    from linking.scoring.writers import format_for, table_writer

    options.keep_inputs([model], [output])
    kind = format_for(output)
    found = list(rows(prefixes, as_model(model), n_best, beam, tokenized))
    with table_writer(output, kind, HEADER, ".6g") as write:
        write(found)
