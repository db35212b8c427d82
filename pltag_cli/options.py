"""Options that mean the same in every subcommand."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option

from pltag.errors import PltagError
from pltag.plumbing.files import decoding


def _decode_as(context: Context, encoding: str | None) -> str | None:
    context.with_resource(decoding(encoding))
    return encoding


# A command has only to declare this one: it holds for every file that is read until the command ends.
Encoding = Annotated[
    str | None,
    Option(
        "--encoding",
        metavar="NAME",
        callback=_decode_as,
        help="The encoding of the text files, such as cp1251 or shift_jis.",
        show_default="recognised",
    ),
]
Treebanks = Annotated[list[str], Argument(help="Files or folders of bracketed trees, or nltk:treebank.")]
HeadRules = Annotated[
    Path | None, Option("--head-rules", help="A head percolation table.", show_default="English")
]
Model = Annotated[
    Path | None,
    Option("--model", "-m", help="A model file, or a lexicon in text form.", show_default="bundled English"),
]
Output = Annotated[
    Path | None, Option("--output", "-o", help="Write to this file.", show_default="standard output")
]
Json = Annotated[bool, Option("--json", help="Print JSON instead.")]
Jobs = Annotated[int, Option("--jobs", min=-1, metavar="N", help="Processes to use; 0 for one per core.")]
Scheduler = Annotated[
    str | None, Option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address.")
]
Tokenized = Annotated[bool, Option("--tokenized", help="Take the spaces as the only token boundaries.")]
Beam = Annotated[
    int | None,
    Option("--beam", min=1, metavar="N", help="Analyses kept after each token.", show_default="50"),
]
Decay = Annotated[
    float | None,
    Option("--decay", metavar="D", help="Share of an expectation left after a word.", show_default="0.9"),
]
Linking = Annotated[
    str,
    Option(
        "--linking",
        metavar="NAME",
        help="'information', 'paper' (the published formula), 'verification', or your own MODULE:FUNCTION.",
    ),
]
F = Annotated[str, Option("--f", metavar="NAME", help="The f of --linking paper: 'log' or 'linear'.")]
Add = Annotated[
    list[str] | None,
    Option(
        "--add",
        metavar="NAME,...",
        help="More columns: dlt, referents, nodes, depth, belief_update, next_word_entropy.",
        show_default=False,
    ),
]
Order = Annotated[
    float | None, Option("--order", metavar="ALPHA", help="The order of belief_update.", show_default="1")
]
Lm = Annotated[
    str | None,
    Option(
        "--lm",
        metavar="NAME_OR_PATH",
        help="Add lm_surprisal, from a causal language model such as gpt2.",
        show_default=False,
    ),
]
LmLeadingSpace = Annotated[
    bool, Option("--lm-leading-space", help="Charge a space to the word after it, as before 2024.")
]


def keep_inputs(inputs: Iterable[Path | None], outputs: Iterable[Path | None]) -> None:
    """Refuse an output that would replace one of the inputs."""
    sources = [path for path in inputs if path and path.is_file()]
    for path in outputs:
        if path and path.is_file() and any(map(path.samefile, sources)):
            raise PltagError("this is also an input, and would be overwritten; choose another name", path)
