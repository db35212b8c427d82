"""`pltag regress`: reading times against per-word predictors."""

from pathlib import Path
from typing import Annotated, Any

import typer

_FIT, _WORDS, _COLUMNS, _ROWS = "What to fit", "Words and scores", "Columns", "Which rows"


def _option(panel: str, text: str, *flags: str, metavar: str | None = None) -> Any:
    return typer.Option(*flags, help=text, rich_help_panel=panel, metavar=metavar, show_default=False)


def _column(text: str, flag: str) -> Any:
    return _option(_COLUMNS, text, flag, metavar="COLUMN")


# fmt: off
def command(
    times: Annotated[list[Path], typer.Argument(
        metavar="TIMES...", help="Long tables, or Natural Stories, Linger, Ibex, PCIbex or Data Viewer files.")],
    output: Annotated[Path | None, typer.Option(
        "-o", "--output", metavar="DIR", help="Write the report, the merged table and an R script here.")] = None,
    json: Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")] = False,
    predictors: Annotated[list[str] | None, _option(
        _FIT, "A score or column to test; repeat it to compare. Default: difficulty.", "-p", "--predictor",
        metavar="NAME")] = None,
    formula: Annotated[str | None, _option(_FIT, "An lme4 formula, fitted to the rows as they are.")] = None,
    baseline: Annotated[str | None, _option(
        _FIT, "Controls, between commas, or none. Default: length, frequency, punctuation and position.",
        metavar="NAMES")] = None,
    spillover: Annotated[int | None, _option(_FIT, "Earlier words that count. Default: 2.")] = None,
    log: Annotated[bool | None, _option(_FIT, "Take the log of the times. Default: yes.", "--log/--no-log")] = None,
    slopes: Annotated[bool | None, _option(
        _FIT, "By-subject slopes for the predictors. Default: from 10 subjects.", "--slopes/--no-slopes")] = None,
    means: Annotated[bool, _option(_FIT, "Average over readers, and fit word means.", "--means")] = False,
    text: Annotated[Path | None, _option(_WORDS, "The text, if the times lack words.", metavar="FILE")] = None,
    scores: Annotated[list[Path] | None, _option(
        _WORDS, "A table of per-word values, such as `pltag score` prints; repeatable.", metavar="FILE")] = None,
    model: Annotated[Path | None, _option(_WORDS, "Default: the bundled model.", "-m", "--model")] = None,
    linking: Annotated[str, _option(_WORDS, "information (the default) or paper.")] = "information",
    decay: Annotated[float | None, _option(_WORDS, "Memory decay per word.")] = None,
    beam: Annotated[int | None, _option(_WORDS, "Analyses kept after each word.")] = None,
    jobs: Annotated[int, _option(_WORDS, "Processes that score.")] = 1,
    language: Annotated[str, _option(_WORDS, "Language of the word frequencies. Default: en.")] = "en",
    subject: Annotated[str | None, _column("The reader.", "--subject")] = None,
    item: Annotated[str | None, _column("The sentence or text; a,b combines columns.", "--item")] = None,
    condition: Annotated[str | None, _column("The version of the item, or none.", "--condition")] = None,
    position: Annotated[str | None, _column("The word's number in its item.", "--position")] = None,
    word: Annotated[str | None, _column("The word or region as displayed.", "--word")] = None,
    rt: Annotated[str | None, _column("The time in milliseconds.", "--rt")] = None,
    measure: Annotated[str | None, _option(
        _COLUMNS, "For Data Viewer: gaze (the default), first-fixation, go-past or total.")] = None,
    shift: Annotated[int, _option(_COLUMNS, "Give each time to the word this many positions later.")] = 0,
    keep: Annotated[list[str] | None, _option(
        _ROWS, "Only rows that meet a rule, such as experiment=a,b or 'trial>3'; repeatable.",
        metavar="RULE")] = None,
    practice: Annotated[bool, _option(_ROWS, "Keep Linger's and Ibex's practice trials.", "--practice")] = False,
    min_correct: Annotated[float | None, _option(
        _ROWS, "The least value of the column correct. Default: 5 for Natural Stories.")] = None,
    min_rt: Annotated[float | None, _option(_ROWS, "Times must be above this. Default: 100; eyes, 80.")] = None,
    max_rt: Annotated[float | None, _option(_ROWS, "Times must be below this. Default: 3000.")] = None,
    max_sd: Annotated[float | None, _option(_ROWS, "Trim times this many SD from the subject's mean.")] = None,
    edges: Annotated[bool | None, _option(
        _ROWS, "Keep each sentence's first and last word. Default: no.", "--edges/--no-edges")] = None,
) -> None:
    # fmt: on
    """Regress reading times on difficulty and other per-word predictors, with mixed models."""
    settings = {name: value for name, value in locals().items() if value is not None}
    from linking import regress
    from linking.regression.result import make_folder

    if settings.pop("output", None):
        make_folder(str(output))  # before the fitting, which may take minutes
    del settings["json"]
    result = regress(**settings)
    if output:
        result.save(output)
        typer.echo(f"Wrote {output / 'report.html'}, with the data and an R script beside it", err=True)
    print(result.to_json() if json else result)
