"""`pltag explain`: why each word of a sentence is as hard as it is."""

import logging
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from pltag_cli import options


def command(
    sentences: Annotated[
        list[str], Argument(metavar="SENTENCE [SECOND]", help="A sentence in quotes, or two to compare.")
    ],
    model: options.Model = None,
    output: Annotated[
        Path | None,
        Option(
            "--output", "-o", help="Write a page (.html), a figure (.svg, .pdf, .png) or the text (.txt)."
        ),
    ] = None,
    word: Annotated[
        list[str] | None,
        Option(
            "--word",
            "-w",
            metavar="WORD",
            help="Look at this word, by number or spelling; once per sentence.",
        ),
    ] = None,
    figure: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="'profile', 'trees', 'overview' or 'derivation'.",
            show_default="trees with --word, or profile",
        ),
    ] = None,
    n_best: Annotated[int, Option("--n-best", "-n", metavar="N", help="Trees to show after each word.")] = 3,
    linking: options.Linking = "information",
    f: options.F = "log",
    decay: options.Decay = None,
    beam: options.Beam = None,
    tokenized: options.Tokenized = False,
    encoding: options.Encoding = None,
) -> None:
    """Show why each word is as hard as it is: its costs, the leading analyses and their expectations."""
    from linking.explanation.result import explain, output_format
    from linking.scoring.engine import as_model

    path = None if str(output) == "-" else output
    options.keep_inputs([model], [path])
    output_format(path, figure)
    loaded = as_model(model)
    if not tokenized and any(len(loaded.split_sentences(text.split())) > 1 for text in sentences):
        logging.getLogger("pltag").warning(
            "several sentences are parsed as one here; give one at a time for the values of `pltag score`"
        )
    found = explain(
        sentences, loaded, n=n_best, linking=linking, f=f, decay=decay, beam=beam, tokenized=tokenized
    )
    if path:
        found.save(path, word or None, figure)
    else:
        found.show(word or None)
