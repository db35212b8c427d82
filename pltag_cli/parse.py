"""`pltag parse`: one tree for each line."""

import logging
import sys
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from pltag.errors import PltagError
from pltag.plumbing.files import atomic_write, read_lines, source_name
from pltag_cli import options


def command(
    file: Annotated[Path | None, Argument(help="One sentence a line.", show_default="standard input")] = None,
    model: options.Model = None,
    output: options.Output = None,
    format: Annotated[
        str, Option(metavar="NAME", help="'penn' for trees, or 'conllu' for dependencies.")
    ] = "penn",
    n_best: Annotated[
        int | None, Option("--n-best", "-n", min=1, max=1000, help="Print the N best parses.")
    ] = None,
    prefixes: Annotated[
        bool, Option("--prefixes", help="Also print the best prefix tree after each word.")
    ] = False,
    derivation: Annotated[bool, Option("--derivation", help="Also print each parse's operations.")] = False,
    traces: Annotated[bool, Option("--traces", help="Keep the empty elements in the trees.")] = False,
    beam: options.Beam = None,
    tokenized: options.Tokenized = False,
    jobs: options.Jobs = 1,
    encoding: options.Encoding = None,
) -> None:
    """Print a Penn-style tree, or the dependencies, for each sentence."""
    import pltag
    from pltag.parser import BATCH
    from pltag.plumbing.parallel import batched, map_batches
    from pltag.plumbing.progress import track
    from pltag.printing import View, parse_lines

    format = format.lower().replace("-", "")
    if format not in ("penn", "conllu"):
        raise PltagError(f"the format is 'penn' or 'conllu', not {format!r}")
    options.keep_inputs([file, model], [output])
    name, loaded = source_name(file), pltag.load(model)
    typing = name == source_name(None) and sys.stdin.isatty()
    lines = ((number, line) for number, line in enumerate(read_lines(file), 1) if line.strip())
    work = partial(
        parse_lines, view=View(beam, tokenized, n_best, prefixes, derivation, traces, format == "conllu")
    )
    batches = map_batches(work, loaded, batched(lines, 1 if typing else BATCH), jobs=1 if typing else jobs)
    results = (result for batch in batches for result in batch)
    done = skipped = 0
    with atomic_write(output) as out:
        for result in results if out.isatty() else track(results, "sentences"):
            out.write(result.text)
            done, skipped = done + 1, skipped + (not result.parsed)
            if result.warning:
                logging.getLogger("pltag").warning("%s, line %d: %s", name, result.line, result.warning)
        if not done:
            raise PltagError("it holds no sentence", name)
    if skipped:
        raise PltagError(f"{skipped} of {done} sentences could not be parsed", name)
