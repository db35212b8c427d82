"""`pltag induce`: a treebank in, a model out."""

import os
from pathlib import Path
from typing import Annotated

from typer import Option

from pltag.errors import PltagError
from pltag_cli import options, reports

_Paths = list[Path] | None


def arranged(arguments: list[str]) -> list[str]:
    """The arguments with a `--text` for each path after one. With no treebank named, the last path is it."""
    found, option, treebanks, last = list[str](), "", 0, None
    for argument in arguments:
        if argument.startswith("-") and argument != "-":
            option = "" if argument == "--json" or "=" in argument else argument
        elif option == "--text" and found[-1] != "--text":
            last = len(found)
            found.append("--text")
        elif option != "--text":
            treebanks, option = treebanks + (not option), ""
        found.append(argument)
    if not treebanks and last is not None:
        del found[last]
    return found


def command(
    treebanks: options.Treebanks,
    output: Annotated[Path, Option("--output", "-o", help="The model file to write.")],
    propbank: Annotated[
        _Paths, Option(help="A file or folder of PropBank pointers; may be repeated.")
    ] = None,
    nombank: Annotated[_Paths, Option(help="A file or folder of NomBank pointers; may be repeated.")] = None,
    head_rules: Annotated[
        Path | None, Option(help="A head percolation table.", show_default="the style's own")
    ] = None,
    rules: Annotated[
        Path | None,
        Option(help="Rules for arguments, gaps and correlatives.", show_default="the style's own"),
    ] = None,
    language: Annotated[
        str | None, Option(help="wordfreq's code for the language, or 'none'.", show_default="guessed")
    ] = None,
    scorer: Annotated[
        str | None, Option(help="'counts' (minutes) or 'neural' (needs PyTorch).", show_default="counts")
    ] = None,
    text: Annotated[
        _Paths, Option(metavar="PATH...", help="Files or folders of raw text to learn from (needs PyTorch).")
    ] = None,
    text_tokens: Annotated[
        int | None,
        Option(min=1, help="How much of the text the language model reads.", show_default="10000000"),
    ] = None,
    stages: Annotated[
        Path | None, Option(help="The folder that keeps the stages of --text.", show_default="OUTPUT.stages")
    ] = None,
    dev: Annotated[
        list[str] | None, Option(help="Held-out trees, for the neural scorer's early stopping.")
    ] = None,
    epochs: Annotated[int | None, Option(min=1, help="The most passes that a network makes.")] = None,
    json: options.Json = False,
    encoding: options.Encoding = None,
) -> None:
    """Induce a lexicon from a treebank, and train a scorer on it."""
    from lexicon_induction import induce
    from lexicon_induction.text.corpus import text_files
    from lexicon_induction.treebank import treebank_files

    files = map(Path, [*treebank_files([*treebanks, *(dev or ())]), *text_files(text or ())])
    options.keep_inputs([*files, *(propbank or ()), *(nombank or ()), head_rules, rules], [output])
    if output.is_dir() or str(output) == "-" or not os.access(output.resolve().parent, os.W_OK):
        raise PltagError("cannot write a model there; name a file in a folder that exists", output)
    checkpoint = output.with_name(output.name + ".checkpoint")
    model = induce(
        treebanks,
        propbank=propbank or (),
        nombank=nombank or (),
        head_rules=head_rules,
        rules=rules,
        language=language,
        scorer=scorer,
        dev=dev or (),
        epochs=epochs,
        checkpoint=checkpoint,
        text=text or (),
        text_tokens=text_tokens,
        stages=stages or output.with_name(output.name + ".stages"),
    )
    model.save(output)
    if model.about["scorer"] == "neural":
        checkpoint.unlink(missing_ok=True)
    reports.show(model.about, json, "{:.1%}")
