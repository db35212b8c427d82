"""The entry point: finds the subcommand, and turns bad input into one line on standard error."""

import gc
import io
import logging
import os
import sys
from importlib import import_module

import typer

from pltag.errors import PltagError
from pltag.plumbing import progress

# Each is a module of this package with a function `command`, or a Typer `app` of its own subcommands.
COMMANDS = (
    "score", "parse", "explain", "predict", "suite", "regress",
    "induce", "lexicon", "evaluate", "dep", "lr1", "lexicat",
)  # fmt: skip


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"pltag {version('pltag')}")
        raise typer.Exit


def _top(
    version: bool = typer.Option(False, "--version", callback=_show_version, help="Print the version."),
) -> None:
    """Word-by-word processing difficulty from Psycholinguistically Motivated Tree-Adjoining Grammar."""


def _app(arguments: list[str]) -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_top)
    for name in arguments[:1] if arguments and arguments[0] in COMMANDS else COMMANDS:
        module = import_module(f"pltag_cli.{name}")
        if hasattr(module, "app"):
            app.add_typer(module.app, name=name)
        else:
            app.command(name)(module.command)
    return app


def main(arguments: list[str] | None = None) -> None:
    """Run the command. Always ends by raising SystemExit."""
    arguments = sys.argv[1:] if arguments is None else arguments
    if arguments[:1] == ["induce"]:  # Click has no option that takes any number of values
        arguments = ["induce", *import_module("pltag_cli.induce").arranged(arguments[1:])]
    gc.set_threshold(20_000, 20, 100)  # scanning the libraries and the model for cycles slows the start
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", newline="\n")
    log, handler = logging.getLogger("pltag"), logging.StreamHandler(sys.stderr)
    log.addHandler(handler)
    level = log.level
    log.setLevel(logging.INFO)
    try:
        with progress.bars():
            _app(arguments)(arguments, prog_name="pltag")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # the reader left, as `head` does
        sys.exit(1)
    except (PltagError, OSError) as error:
        print(f"pltag: {error}", file=sys.stderr)
        sys.exit(1)
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
