"""`pltag score`: the difficulty of each word."""

import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from pltag.errors import PltagError
from pltag_cli import options


def _in(panel: str, flag: str, metavar: str | None, text: str) -> Any:
    return Option(flag, metavar=metavar, help=text, rich_help_panel=panel, show_default=False)


_TABLE, _REGIONS, _OUT = "Stimuli", "Regions and conditions", "Output"
Names = list[str] | None


def command(
    file: Annotated[
        Path | None,
        Argument(help="One sentence a line, or a CSV, TSV or xlsx table.", show_default="standard input"),
    ] = None,
    model: options.Model = None,
    output: options.Output = None,
    linking: options.Linking = "information",
    f: options.F = "log",
    add: options.Add = None,
    order: options.Order = None,
    lm: options.Lm = None,
    lm_leading_space: options.LmLeadingSpace = False,
    decay: options.Decay = None,
    beam: options.Beam = None,
    tokenized: options.Tokenized = False,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
    table: Annotated[
        bool | None, _in(_TABLE, "--table/--text", None, "Overrule the file's extension.")
    ] = None,
    column: Annotated[Names, _in(_TABLE, "--column", "NAME", "The column with the text; repeatable.")] = None,
    group: Annotated[
        Names, _in(_TABLE, "--group", "A,B", "Columns that tell sentences of word rows apart.")
    ] = None,
    context: Annotated[str | None, _in(_TABLE, "--context", "COLUMN", "Text that --lm reads first.")] = None,
    sheet: Annotated[str | None, _in(_TABLE, "--sheet", "NAME", "Only this sheet of a workbook.")] = None,
    split: Annotated[
        bool | None,
        _in(
            _TABLE,
            "--split/--no-split",
            None,
            "Number the sentences of running text; or parse a line as one.",
        ),
    ] = None,
    html: Annotated[bool, _in(_TABLE, "--html", None, "Leave out the HTML in plain text too.")] = False,
    verbatim: Annotated[
        bool, _in(_TABLE, "--verbatim", None, "Guess no marks or markup: all is text.")
    ] = False,
    by: Annotated[str | None, _in(_REGIONS, "--by", "UNIT", "A row per word, region or sentence.")] = None,
    regions: Annotated[
        Names, _in(_REGIONS, "--regions", "A,B", "Columns of regions; A:D is a range.")
    ] = None,
    region_mark: Annotated[
        str | None, _in(_REGIONS, "--region-mark", "MARK", "What stands between regions in the text.")
    ] = None,
    space_mark: Annotated[
        str | None, _in(_REGIONS, "--space-mark", "MARK", "What stands for a space within a region.")
    ] = None,
    align: Annotated[
        str | None, _in(_REGIONS, "--align", "COLUMN", "Number regions from the word at this position.")
    ] = None,
    zero_based: Annotated[bool, _in(_REGIONS, "--zero-based", None, "Those positions count from 0.")] = False,
    contrast: Annotated[
        Names, _in(_REGIONS, "--contrast", "COLUMN=A,B", "Print A minus B by region; repeatable.")
    ] = None,
    item: Annotated[str | None, _in(_REGIONS, "--item", "COLUMN", "The column of items.")] = None,
    measure: Annotated[Names, _in(_REGIONS, "--measure", "A,B", "The values to contrast.")] = None,
    plot: Annotated[
        Path | None, _in(_REGIONS, "--plot", "FILE", "Draw the contrast: SVG, PDF or PNG.")
    ] = None,
    format: Annotated[str | None, _in(_OUT, "--format", "NAME", "tsv, csv, xlsx, jsonl or lm-zoo.")] = None,
    expectations: Annotated[
        Path | None, _in(_OUT, "--expectations", "FILE", "Write each word's expectations; - prints them.")
    ] = None,
    analyses: Annotated[
        Path | None, _in(_OUT, "--analyses", "FILE", "Write each word's analyses; - prints them.")
    ] = None,
    encoding: options.Encoding = None,
) -> None:
    """Give each word its processing difficulty, surprisal and their parts, in bits."""
    from linking.scoring.engine import Scoring, as_model
    from linking.scoring.job import Outputs, run_job
    from linking.scoring.passages import context_in
    from linking.stimuli.reader import read_stimuli
    from linking.stimuli.stimulus import Layout
    from linking.theory.difficulty import Settings, with_measures

    columns = with_measures(add, _listed(measure))
    settings = Settings(linking, decay, f, beam, tokenized, columns, order, lm, lm_leading_space)
    by = (by or ("region" if contrast else "word")).lower()
    records = {name: path for name, path in (("expectations", expectations), ("analyses", analyses)) if path}
    outputs = Outputs(output, format, by, records, contrast or (), item, _listed(measure), plot)
    options.keep_inputs([file, model], outputs.paths)
    loaded = as_model(model)
    layout = Layout(
        table, sheet, column or (), _listed(regions), _listed(group), region_mark, align, zero_based, split,
        needs_regions=by == "region", space_mark=space_mark, html=html, verbatim=verbatim, context=context,
        abbreviations=loaded.abbreviations,
    )  # fmt: skip
    typing = str(file or "-") == "-" and sys.stdin.isatty()
    if typing:
        print("Type one sentence a line; Ctrl-D ends.", file=sys.stderr)
    stimuli = read_stimuli(file, layout)
    before = context_in(stimuli, context, settings, verbatim)
    scoring = Scoring(
        loaded,
        settings,
        tuple(records),
        jobs,
        scheduler,
        interactive=typing,
        split=split,
        context=before,
    )
    run_job(stimuli, scoring, outputs)
    if scoring.skipped:
        count = "1 sentence was" if scoring.skipped == 1 else f"{scoring.skipped:,} sentences were"
        whole = split is False or (tokenized and not split)
        raise PltagError(
            f"{count} not scored, and given NA" + "; if this is running text, add --split" * whole
        )


def _listed(values: Names) -> list[str]:
    return [name.strip() for value in values or () for name in value.split(",")]
