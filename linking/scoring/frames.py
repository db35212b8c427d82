"""Scores as DataFrames, for Python users."""

import logging
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from linking.scoring.engine import Scoring, as_model
from linking.scoring.passages import context_in
from linking.scoring.rows import ALL_FLAGS, Row, ScoreRows, record_header, record_rows
from linking.stimuli.layouts import from_table, read_stimulus_table
from linking.stimuli.marks import signs_in
from linking.stimuli.stimulus import Layout, Part, Stimuli, Stimulus, stimulus
from linking.text.markup import as_shown
from linking.theory.difficulty import Settings
from linking.theory.functions import Linking
from pltag.errors import PltagError
from pltag.plumbing.files import StrPath, decoding
from pltag.plumbing.progress import track

if TYPE_CHECKING:
    from linking.scoring.engine import ModelLike

log = logging.getLogger("pltag")


def _given(sentences: Iterable[str], scoring: Scoring) -> Stimuli:
    if isinstance(sentences, pd.DataFrame | os.PathLike):
        raise PltagError("expected a list of sentences; for a table of stimuli use linking.score_table")
    texts = sentences.splitlines() if isinstance(sentences, str) else list(sentences)
    sample = [text for text in texts[:1000] if isinstance(text, str) and text.strip()]
    if 2 * sum(any(signs_in(text)) or as_shown(text) != text for text in sample) > len(sample):
        log.warning("marks of regions or HTML are scored as text; linking.score_table leaves them out")

    layout = Layout(split=scoring.split, abbreviations=scoring.model.abbreviations)

    def items() -> Iterator[Stimulus]:
        for number, text in enumerate(texts, 1):
            if not isinstance(text, str):
                raise PltagError(f"sentence {number} is {text!r:.40}, not a string")
            if words := text.split():
                yield stimulus([Part(words)], f"sentence {number}", None, layout)

    return Stimuli(items(), total=len(texts))


def _collect(stimuli: Stimuli, scoring: Scoring, rows: Callable[..., Iterable[Row]]) -> list[Row]:
    found: list[Row] = []
    first_id = 1
    for item, results in track(scoring.run(stimuli.items), "Scoring", stimuli.total):
        found += rows(first_id, item, results)
        first_id += len(results)
    return found


def _scores(stimuli: Stimuli, by: str, scoring: Scoring) -> pd.DataFrame:
    table = ScoreRows(stimuli, by, scoring.settings.extra)
    rows = _collect(stimuli, scoring, table.rows)
    return pd.DataFrame(rows, columns=table.header).astype(dict.fromkeys(ALL_FLAGS, bool))


def score(
    sentences: Iterable[str],
    model: "ModelLike" = None,
    *,
    linking: Linking = "information",
    decay: float | None = None,
    f: str | Callable[..., Any] = "log",
    beam: int | None = None,
    tokenized: bool = False,
    jobs: int = 1,
    split: bool | None = None,
    add: str | Sequence[str] = (),
    order: float | None = None,
    lm: StrPath | None = None,
    lm_leading_space: bool = False,
) -> pd.DataFrame:
    """The difficulty of every displayed word, with the columns of `pltag score`.

    `model` is a `pltag.Model`, a path, or None for the bundled one. Blank strings are not sentences.
    `linking` may be a function of a `pltag.Record`. `add` names further columns, and `lm` a language model.
    `f` is the paper's f(x, age), or "log" or "linear". The parser starts afresh at each sentence of a string;
    `split=True` also numbers them apart, and `split=False` keeps the string whole.
    """
    settings = Settings(linking, decay, f, beam, tokenized, add, order, lm, lm_leading_space)
    scoring = Scoring(as_model(model), settings, jobs=jobs, split=split)
    return _scores(_given(sentences, scoring), "word", scoring)


def score_table(
    table: pd.DataFrame | StrPath,
    model: "ModelLike" = None,
    *,
    by: str = "word",
    column: str | Sequence[str] = (),
    regions: Sequence[str] = (),
    region_mark: str | None = None,
    align: str | None = None,
    zero_based: bool = False,
    group: str | Sequence[str] = (),
    sheet: str | None = None,
    split: bool | None = None,
    space_mark: str | None = None,
    verbatim: bool = False,
    encoding: str | None = None,
    context: str | None = None,
    jobs: int = 1,
    **settings: Any,
) -> pd.DataFrame:
    """Score a table of stimuli, or a file that holds one, and carry its other columns through as text.

    The arguments are the options of `pltag score`; `settings` are those of `score`.
    """
    column, regions, group = (
        [names] if isinstance(names, str) else names for names in (column, regions, group)
    )
    loaded = as_model(model)
    layout = Layout(
        True, sheet, column, regions, group, region_mark, align, zero_based, split, by == "region",
        space_mark, verbatim=verbatim, context=context, abbreviations=loaded.abbreviations,
    )  # fmt: skip
    if isinstance(table, pd.DataFrame):
        text = table.astype(object).where(table.notna(), "").map(lambda cell: str(cell).strip())
        text = text.rename(columns=str).set_axis(range(2, len(table) + 2))  # lines, as if it were saved
        if not text.columns.is_unique:
            raise PltagError("two columns of the table have the same name")
        stimuli = from_table(text, layout, "the table")
    else:
        with decoding(encoding):
            stimuli = read_stimulus_table(table, layout)
    chosen = Settings(**settings)
    before = context_in(stimuli, context, chosen, verbatim)
    return _scores(stimuli, by, Scoring(loaded, chosen, jobs=jobs, split=split, context=before))


def _record(
    name: str, sentences: Iterable[str], model: "ModelLike", jobs: int, settings: dict[str, Any]
) -> pd.DataFrame:
    split = settings.pop("split", None)
    scoring = Scoring(as_model(model), Settings(**settings), (name,), jobs, split=split)
    rows = _collect(
        _given(sentences, scoring), scoring, lambda first, _, results: record_rows(name, first, results)
    )
    return pd.DataFrame(rows, columns=record_header(name))


def expectations(
    sentences: Iterable[str], model: "ModelLike" = None, *, jobs: int = 1, **settings: Any
) -> pd.DataFrame:
    """The expectations at each word: integrated, discarded or kept. Settings as `score`."""
    return _record("expectations", sentences, model, jobs, settings)


def analyses(
    sentences: Iterable[str], model: "ModelLike" = None, *, jobs: int = 1, **settings: Any
) -> pd.DataFrame:
    """The record that the linking functions read: the analyses at each word. Settings as `score`."""
    return _record("analyses", sentences, model, jobs, settings)
