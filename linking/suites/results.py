"""Running suites: which items meet which predictions."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from linking.scoring.engine import Scoring, as_model
from linking.scoring.rows import measure_named
from linking.stimuli.stimulus import Part, stimulus
from linking.suites.formula import Region
from linking.suites.reader import METRICS, Item, Suite, read_suite
from linking.theory.difficulty import COLUMNS, Settings, with_measures
from pltag.errors import PltagError
from pltag.plumbing.files import StrPath, decoding
from pltag.plumbing.progress import track

if TYPE_CHECKING:
    from linking.scoring.engine import ModelLike

UNITS = ("suite", "prediction", "item")


def read_suites(paths: StrPath | Iterable[StrPath]) -> list[Suite]:
    """The suites in the files, and in the .json files of any folder among them."""
    suites: list[Suite] = []
    for path in map(Path, [paths] if isinstance(paths, str | os.PathLike) else paths):
        files = sorted(path.glob("*.json")) if path.is_dir() else [path]
        if not files:
            raise PltagError("there is no .json file in this folder", path)
        suites += map(read_suite, files)
    return suites


def _region_values(item: Item, metric: str, sentences: Iterator[np.ndarray]) -> dict[Region, float]:
    found: dict[Region, float] = {}
    for condition, regions in item.conditions.items():
        ends = np.cumsum([len(words) for words in regions.values()])
        for region, values in zip(regions, np.split(next(sentences), ends[:-1]), strict=True):
            # An empty region, such as a gap, costs nothing; but it has no mean or extreme.
            found[condition, region] = (
                float(METRICS[metric](values)) if len(values) or metric == "sum" else np.nan
            )
        found[condition, None] = sum(found[condition, region] for region, words in regions.items() if words)
    return found


def judge(suites: list[Suite], scoring: Scoring, measure: str, by: str) -> pd.DataFrame:
    """The results by suite, prediction or item. An item is correct if it meets every prediction."""
    if by not in UNITS:
        raise PltagError(f"cannot report by {by!r}; choose from {', '.join(UNITS)}")
    column = (*COLUMNS, *scoring.settings.extra).index(measure_named(measure, scoring.settings))
    stimuli = [
        stimulus(list(map(Part, regions.values())), f"{suite.source}, item {item.number}, {condition}", None)
        for suite in suites
        for item in suite.items
        for condition, regions in item.conditions.items()
    ]
    scored = track(scoring.run(stimuli), "Scoring", len(stimuli))
    sentences = iter([np.array(results[0].values[:, column], float) for _, results in scored])
    rows: list[dict[str, Any]] = []
    for suite in suites:
        values = [_region_values(item, suite.metric, sentences) for item in suite.items]
        met = np.array([[formula.holds(each) for formula in suite.predictions] for each in values], float)
        rows += ({"suite": suite.name, **row} for row in _rows(suite, met, by))
    table = pd.DataFrame(rows)
    return table.astype(dict.fromkeys(table.columns[2:], "Int64")) if by == "item" else table


def _rows(suite: Suite, met: np.ndarray, by: str) -> Iterator[dict[str, Any]]:
    """`met` is items by predictions: 1, 0, or NaN where a value was missing."""
    if by == "suite":
        yield _accuracy(met.min(axis=1))
    elif by == "prediction":
        for at, formula in enumerate(suite.predictions):
            yield {"prediction": at + 1, **_accuracy(met[:, at]), "formula": formula.text}
    else:
        for item, row in zip(suite.items, met, strict=True):
            each = {f"prediction_{at}": value for at, value in enumerate(row, 1)}
            yield {"item": item.number, "correct": row.min(), **each}


def _accuracy(met: np.ndarray) -> dict[str, Any]:
    judged = met[~np.isnan(met)]
    accuracy = float(judged.mean()) if len(judged) else np.nan
    return {
        "items": len(judged),
        "correct": int(judged.sum()),
        "accuracy": accuracy,
        "unjudged": len(met) - len(judged),
    }


def run_suites(
    paths: StrPath | Iterable[StrPath],
    model: "ModelLike" = None,
    *,
    measure: str = "surprisal",
    by: str = "suite",
    jobs: int = 1,
    split: bool | None = None,
    encoding: str | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """Run SyntaxGym suites on a column of `score`, whose `settings` it takes; the table of `pltag suite`."""
    with decoding(encoding):
        suites = read_suites(paths)
    settings["add"] = with_measures(settings.get("add"), [measure])
    scoring = Scoring(as_model(model), Settings(**settings), jobs=jobs, split=None if split else split)
    return judge(suites, scoring, measure, by)
