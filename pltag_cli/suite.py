"""`pltag suite`: run SyntaxGym test suites."""

import logging
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from pltag.errors import PltagError
from pltag_cli import options


def command(
    files: Annotated[list[Path], Argument(help="Suites in SyntaxGym's JSON format, or folders of them.")],
    measure: Annotated[
        str, Option("--measure", metavar="NAME", help="The column of `pltag score` to test.")
    ] = "surprisal",
    by: Annotated[str, Option("--by", metavar="UNIT", help="A row per suite, prediction or item.")] = "suite",
    json: options.Json = False,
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
    no_split: Annotated[
        bool, Option("--no-split", help="Parse an item of several sentences as one.")
    ] = False,
    encoding: options.Encoding = None,
) -> None:
    """Run SyntaxGym test suites, and report how many items meet their predictions."""
    from linking.scoring.engine import Scoring, as_model
    from linking.scoring.writers import format_for, table_writer
    from linking.suites.results import judge, read_suites
    from linking.theory.difficulty import Settings, with_measures
    from pltag.plumbing.files import atomic_write

    settings = Settings(
        linking, decay, f, beam, tokenized, with_measures(add, [measure]), order, lm, lm_leading_space
    )
    kind = None if json or (output and output.suffix.lower() == ".json") else format_for(output)
    suites = read_suites(files)
    options.keep_inputs([model, *(Path(suite.source) for suite in suites)], [output])
    scoring = Scoring(as_model(model), settings, jobs=jobs, split=False if no_split else None)
    table = judge(suites, scoring, measure, by.lower())
    if kind is None:
        with atomic_write(output) as file:
            print(table.to_json(orient="records", indent=2, force_ascii=False), file=file)
    else:
        with table_writer(output, kind, list(table)) as write:
            write(table.astype(object).where(table.notna(), None).itertuples(index=False))
    if by.lower() == "suite" and len(table) > 1:
        accuracy = table["accuracy"]
        logging.getLogger("pltag").info("mean accuracy of %d suites: %.3f", accuracy.count(), accuracy.mean())
    if scoring.skipped:
        raise PltagError(
            f"the items that need a sentence that was too long ({scoring.skipped}) are not judged"
        )
