"""`pltag lexicon`: a word's entries, or the whole lexicon as text."""

from typing import Annotated

from typer import Argument

from pltag.errors import PltagError
from pltag.plumbing.files import atomic_write
from pltag_cli import options


def command(
    word: Annotated[str | None, Argument(help="Show this word's entries only.")] = None,
    model: options.Model = None,
    output: options.Output = None,
    encoding: options.Encoding = None,
) -> None:
    """Show a word's entries with their counts, or export the lexicon in a form that -m reads."""
    import pltag

    options.keep_inputs([model], [output])
    loaded = pltag.load(model)
    if word is None:
        lines = loaded.lexicon_lines()
    elif entries := loaded.entries(word):
        lines = (f"{count:.9g}\t{tree}" for tree, count in entries)
    else:
        raise PltagError(f"the lexicon has no entry for {word!r}")
    with atomic_write(output) as file:
        file.writelines(line + "\n" for line in lines)
