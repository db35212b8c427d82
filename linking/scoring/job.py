"""A whole scoring job, from stimuli to files, streamed and resumable."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from linking.scoring.engine import Scoring
from linking.scoring.journal import journal_for
from linking.scoring.rows import ScoreRows, measure_named, record_header, record_rows
from linking.scoring.writers import PROBABILITIES, Write, format_for, table_writer
from linking.stimuli.stimulus import Stimuli
from linking.theory import custom
from linking.theory.difficulty import COLUMNS
from pltag.errors import PltagError
from pltag.plumbing.progress import track

STDOUT = Path("-")


@dataclass(frozen=True)
class Outputs:
    """What to write, and where. It is checked at once, so that a slip does not cost a long run."""

    path: Path | None
    format: str | None
    by: str
    records: Mapping[str, Path]  # the tables of expectations and analyses
    contrasts: Sequence[str]  # COLUMN, or COLUMN=A,B
    item: str | None
    measures: Sequence[str]
    plot: Path | None

    def __post_init__(self) -> None:
        if format_for(self.path, self.format) == "lm-zoo" and (self.by != "word" or self.scores is None):
            raise PltagError("lm-zoo's format holds only the surprisal of each word")
        for path in self.records.values():
            self.record_format(path)
        if not self.contrasts and (self.plot or self.item or self.measures):
            raise PltagError("--plot, --item and --measure go with --contrast")
        if self.contrasts and (self.by != "region" or self.scores is None):
            raise PltagError("a contrast is by region, and takes the place of the scores")
        if len(set(map(Path.resolve, self.paths))) < len(self.paths):
            raise PltagError("two outputs go to the same place; give each its own file")

    @property
    def scores(self) -> Path | None:
        """Where the scores go; nowhere if another table has taken standard output."""
        return self.path or (None if STDOUT in self.records.values() else STDOUT)

    @property
    def paths(self) -> list[Path]:
        return [path for path in (self.scores, *self.records.values(), self.plot) if path]

    def record_format(self, path: Path) -> str:
        return format_for(path, self.format if path == STDOUT and self.path is None else None)


def run_job(stimuli: Stimuli, scoring: Scoring, outputs: Outputs) -> None:
    """Score the stimuli and write every output."""
    settings, kind = scoring.settings, format_for(outputs.path, outputs.format)
    measures = [measure_named(name, settings) for name in outputs.measures]
    if settings.extra and kind == "lm-zoo":
        raise PltagError("lm-zoo's format has no room for the columns of --add and --lm")
    if outputs.contrasts:
        stimuli = stimuli._replace(items=list(stimuli.items))  # read twice: the conditions are checked first
    table = ScoreRows(stimuli, outputs.by, settings.extra)
    job = [scoring.model.fingerprint, repr(settings), scoring.tables, COLUMNS]
    job += [] if settings.built_in else [custom.fingerprint(settings.linking)]
    with ExitStack() as stack:
        journal = stack.enter_context(journal_for([p for p in outputs.paths if p != outputs.plot], job))
        write = None
        if outputs.contrasts:
            write = stack.enter_context(
                _contrast_writer(stimuli, table.header, outputs, measures, settings.extra)
            )
        elif outputs.scores:
            write = stack.enter_context(table_writer(outputs.scores, kind, table.header))
        records = {
            name: stack.enter_context(
                table_writer(path, outputs.record_format(path), record_header(name), PROBABILITIES)
            )
            for name, path in outputs.records.items()
        }
        scored: Iterator[Any] = stack.enter_context(closing(scoring.run(stimuli.items, journal)))
        first_id = 1
        if outputs.contrasts or not (STDOUT in outputs.paths and sys.stdout.isatty()):
            scored = track(scored, "Scoring", stimuli.total)
        for item, results in scored:
            if write:
                write(table.rows(first_id, item, results))
            for name, write_record in records.items():
                write_record(record_rows(name, first_id, results))
            first_id += len(results)


@contextmanager
def _contrast_writer(
    stimuli: Stimuli, header: list[str], outputs: Outputs, measures: list[str], extra: Sequence[str]
) -> Iterator[Write]:
    """Collects the rows by region, and writes their contrasts at the end."""
    import pandas as pd

    from linking.scoring import contrasts
    from linking.stimuli.columns import named

    carried = header[len(header) - len(stimuli.carried) :]
    item = contrasts.item_column(carried, outputs.item)
    wanted = []
    for text in outputs.contrasts:
        name, _, levels = text.partition("=")
        two = [level.strip() for level in levels.split(",")] if levels else []
        if len(two) not in (0, 2):
            raise PltagError(f"write a contrast as COLUMN=A,B or as COLUMN, not as {text!r}")
        at = carried.index(named(carried, name, None))
        cells = (part.cells[at] for stimulus in stimuli.items for part in stimulus.parts)
        wanted += [(carried[at], *pair) for pair in contrasts.pairs_of(cells, carried[at], two)]
    if outputs.plot:
        contrasts.plot_format(outputs.plot)
        if len({name for name, _, _ in wanted}) > 1:
            raise PltagError("a plot shows the conditions of one column")
    rows: list[Sequence[object]] = []
    yield rows.extend
    table = pd.DataFrame(rows, columns=header)
    measures = measures or [*contrasts.MEASURES, *extra]
    found = pd.concat(
        contrasts.contrast(table, a, b, condition=name, item=item, measures=measures) for name, a, b in wanted
    )
    if outputs.plot:
        shown = list(dict.fromkeys(level for _, a, b in wanted for level in (b, a)))
        contrasts.plot_regions(
            table, outputs.plot, condition=wanted[0][0], levels=shown, item=item, measures=measures
        )
    with table_writer(outputs.scores, format_for(outputs.path, outputs.format), list(found)) as write:
        write(found.itertuples(index=False))
