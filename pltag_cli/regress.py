"""`pltag regress`: reading times against per-word predictors."""

from pathlib import Path
from typing import Annotated, Any

import typer

from pltag_cli import options


def _panel(title: str) -> Any:
    def option(text: str, *flags: str, metavar: str | None = None) -> Any:
        return typer.Option(*flags, help=text, rich_help_panel=title, metavar=metavar, show_default=False)

    return option


_fit, _words, _column, _rows = map(_panel, ("What to fit", "Words and scores", "Columns", "Which rows"))

_TIMES = typer.Argument(
    metavar="TIMES...",
    help="Tables, or files of Ibex, PCIbex, Maze, Linger, jsPsych, PsychoPy, Data Viewer, GECO or MECO.",
)
_OUTPUT = typer.Option("-o", "--output", metavar="DIR", help="Write a report, the data and an R script here.")
_PREDICTOR = _fit("A score or column; repeat it to compare. Default: difficulty.", "-p", "--predictor")
_BASELINE = _fit("Controls: full (the default), linear, none, or columns, as in full,trial.")
_SLOPES = _fit("By-subject slopes for the predictors. Default: from 5 subjects.", "--slopes/--no-slopes")
_SCORES = _words("A table of per-word values, such as `pltag score` prints; repeatable.", metavar="FILE")
_LM = _words(
    "Control for the surprisal of a causal language model, such as gpt2.", "--lm", metavar="NAME_OR_PATH"
)
_MEASURE = _column(
    "For eye tracking: gaze (the default), first-fixation, go-past, total; or skip, regression, "
    "regression-in, which are 0 or 1."
)
_KEEP = _rows("Only rows that meet a rule, such as experiment=a,b or 'trial>3'; repeatable.", metavar="RULE")
_EDGES = _rows("Keep each sentence's first and last word. Default: no.", "--edges/--no-edges")


def command(
    times: Annotated[list[Path], _TIMES],
    output: Annotated[Path | None, _OUTPUT] = None,
    json: options.Json = False,
    model: options.Model = None,
    linking: options.Linking = "information",
    decay: options.Decay = None,
    f: options.F = "log",
    add: options.Add = None,
    order: options.Order = None,
    beam: options.Beam = None,
    jobs: options.Jobs = 1,
    encoding: options.Encoding = None,
    predictors: Annotated[list[str] | None, _PREDICTOR] = None,
    formula: Annotated[str | None, _fit("An lme4 formula, fitted to the rows as they are.")] = None,
    family: Annotated[str | None, _fit("gaussian, or binomial for skips, regressions and accuracy.")] = None,
    reml: Annotated[bool, _fit("Fit the full model by REML.", "--reml")] = False,
    baseline: Annotated[str | None, _BASELINE] = None,
    spillover: Annotated[int | None, _fit("Earlier words that count. Default: 2.")] = None,
    log: Annotated[bool | None, _fit("Take the log of the times. Default: yes.", "--log/--no-log")] = None,
    slopes: Annotated[bool | None, _SLOPES] = None,
    means: Annotated[bool, _fit("Average over readers, and fit word means.", "--means")] = False,
    text: Annotated[Path | None, _words("The text, if the times lack words.", metavar="FILE")] = None,
    scores: Annotated[list[Path] | None, _SCORES] = None,
    lm: Annotated[str | None, _LM] = None,
    lm_leading_space: options.LmLeadingSpace = False,
    language: Annotated[str | None, _words("That of the word frequencies. Default: the model's.")] = None,
    subject: Annotated[str | None, _column("The reader; file makes each file one reader.")] = None,
    item: Annotated[str | None, _column("The sentence or text; a,b combines columns.")] = None,
    condition: Annotated[str | None, _column("The version of the item, or none.")] = None,
    position: Annotated[str | None, _column("The word's number in its item.")] = None,
    word: Annotated[str | None, _column("The word or region as displayed.")] = None,
    rt: Annotated[str | None, _column("The time; a,b,c for a column for each region.")] = None,
    unit: Annotated[str | None, _column("The unit of the times: ms or s. Default: recognised.")] = None,
    measure: Annotated[str | None, _MEASURE] = None,
    shift: Annotated[int, _column("Give each time to the word this many positions later.")] = 0,
    keep: Annotated[list[str] | None, _KEEP] = None,
    practice: Annotated[bool, _rows("Keep practice trials.", "--practice")] = False,
    min_correct: Annotated[float | None, _rows("The least value of correct. Natural Stories: 5.")] = None,
    min_rt: Annotated[float | None, _rows("Times must be above this. Default: 100; eyes, 80.")] = None,
    max_rt: Annotated[float | None, _rows("Times must be below this. Default: 3000.")] = None,
    max_sd: Annotated[float | None, _rows("Trim times this many SD from the subject's mean.")] = None,
    edges: Annotated[bool | None, _EDGES] = None,
) -> None:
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
