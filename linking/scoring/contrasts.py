"""Differences between conditions by region, with intervals over items, and the usual line plot."""

import logging
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from linking.stimuli import columns
from pltag.errors import PltagError
from pltag.plumbing.files import StrPath, atomic_write

MEASURES = ("difficulty", "surprisal")
PLOT_FORMATS = (".svg", ".pdf", ".png")
_ROUNDING = 5e-5  # the same words can differ by less, with their place in a batch
_HEADER = ["measure", "a", "b", "region", "mean_a", "mean_b", "difference", "lower", "upper", "items"]


def item_column(names: Iterable[str], item: str | None) -> str:
    """The column that tells the items apart."""
    names = list(names)
    if item is not None:
        return columns.named(names, item, None)
    if not (found := columns.matching(names, "item") or columns.matching(names, columns.ITEM)):
        raise PltagError("a contrast needs a table with a column of items; name it with --item")
    return found[0]


def pairs_of(levels: Iterable[str], condition: str, wanted: Sequence[str]) -> list[tuple[str, str]]:
    """The two conditions wanted, or else each condition against the first."""
    levels = [level for level in dict.fromkeys(levels) if level]
    if wanted:
        a, b = (columns.named(levels, level, None, condition) for level in wanted)
        return [(a, b)]
    if len(levels) < 2:
        raise PltagError(f"a contrast needs two conditions, but column {condition!r} has {len(levels)}")
    return [(level, levels[0]) for level in levels[1:]]


def _by_item(table: pd.DataFrame, condition: str, item: str | None, measure: str) -> pd.DataFrame:
    """A row per region and item, and a column per condition; an item's repeats are averaged."""
    if "region" not in table or "word_id" in table:
        raise PltagError("a contrast needs a table by region, as from score_table(..., by='region')")
    keys = table[["region", item_column(table.columns, item), condition]].fillna("").astype(str)
    keys.columns = pd.Index(["region", "item", "condition"])
    if (unlabelled := (keys["item"] == "") | (keys["condition"] == "")).any():
        sentence = table.get("sentence_id", table.index.to_series())[unlabelled].iloc[0]
        raise PltagError(f"sentence {sentence} has no item or no condition; fill in its cells")
    order = [region for region in keys["region"].unique() if region]
    if all(re.fullmatch(r"-?\d{1,9}", region) for region in order):
        order.sort(key=int)
    values = keys.assign(value=table[columns.named(table.columns, measure, None)])
    means = values.groupby(["region", "item", "condition"], sort=False)["value"].mean().unstack("condition")
    return means.loc[order]


def _half_width(values: pd.Series) -> float:
    """Half the 95% t interval of the mean."""
    from scipy.special import stdtrit

    return float(stdtrit(len(values) - 1, 0.975) * values.sem()) if len(values) > 1 else np.nan


def contrast(
    table: pd.DataFrame,
    a: str | None = None,
    b: str | None = None,
    *,
    condition: str = "condition",
    item: str | None = None,
    measures: Sequence[str] = MEASURES,
) -> pd.DataFrame:
    """The mean of `a` minus `b` in each region, with its 95% t interval over the items that have both.

    `table` comes from `score_table(..., by="region")`. Without `a` and `b`, every condition is set against
    the first.
    """
    if (a is None) != (b is None):
        raise PltagError("name both conditions of a contrast, or neither")
    condition, rows = columns.named(table.columns, condition, None), []
    pairs = pairs_of(
        table[condition].fillna("").astype(str), condition, [] if a is None else [str(a), str(b)]
    )
    for measure in [measures] if isinstance(measures, str) else measures:
        means = _by_item(table, condition, item, measure)
        for first, second in pairs:
            both = pd.DataFrame({"a": means[first], "b": means[second]})
            if both.dropna().empty:
                raise PltagError(f"no item has a region in both {first!r} and {second!r}; is --item right?")
            for region, part in both.dropna(how="all").groupby("region", sort=False):
                paired = part.dropna()
                gaps = paired["a"] - paired["b"]
                gaps = gaps.mask(gaps.abs() < _ROUNDING, 0)
                mean, half = gaps.mean(), _half_width(gaps)
                interval = (mean, mean - half, mean + half)
                rows.append((measure, first, second, region, *paired.mean(), *interval, len(gaps)))
    return pd.DataFrame(rows, columns=_HEADER)


def plot_format(path: StrPath) -> str:
    """The kind of picture that a file's extension names."""
    if (suffix := Path(path).suffix.lower()) not in PLOT_FORMATS:
        raise PltagError(f"a plot's name must end in {', '.join(PLOT_FORMATS)}", path)
    return suffix[1:]


def plot_regions(
    table: pd.DataFrame,
    path: StrPath | None = None,
    *,
    condition: str = "condition",
    levels: Sequence[str] = (),
    item: str | None = None,
    measures: Sequence[str] = MEASURES,
) -> Any:
    """A matplotlib figure with a line per condition over the regions, and 95% intervals over items."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)
    condition = columns.named(table.columns, condition, None)
    present = list(table[condition].astype(str).unique())
    levels = [columns.named(present, str(level), None, condition) for level in levels] or present
    measures = [measures] if isinstance(measures, str) else measures
    style: Any = {
        "text.parse_math": False,
        "svg.hashsalt": "pltag",
        "svg.fonttype": "none",
        "pdf.fonttype": 42,
    }
    with rc_context(style):
        figure = Figure(figsize=(7.5, 0.6 + 2.6 * len(measures)), layout="constrained")
        panels = figure.subplots(len(measures), sharex=True, squeeze=False)[:, 0]
        for axes, measure in zip(panels, measures, strict=True):
            lines = _draw(axes, _by_item(table, condition, item, measure)[levels].dropna(how="all"))
            axes.set_ylabel(measure.replace("_", " "))
        panels[-1].set_xlabel("region (means with 95% intervals over items)")
        figure.legend(lines, levels, loc="outside upper center", ncols=min(4, len(levels)), frameon=False)
        if path is not None:
            kind = plot_format(path)
            undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
            with atomic_write(path, binary=True) as file:
                figure.savefig(file, format=kind, dpi=200, metadata=undated)
    return figure


def _draw(axes: Any, means: pd.DataFrame) -> list[Any]:
    by_region, lines = means.groupby("region", sort=False), []
    regions = list(by_region.mean().index)
    for at, level in enumerate(means.columns):
        centres = by_region[level].mean()
        halves = by_region[level].agg(lambda values: _half_width(values.dropna()))
        places = np.arange(len(regions)) + 0.2 * (at - (len(means.columns) - 1) / 2) / len(means.columns)
        look = {"marker": "osD^v"[at % 5], "linestyle": ("-", "--", ":", "-.")[at % 4]}  # legible in grey
        lines.append(axes.errorbar(places, centres, halves, capsize=2, markersize=4, elinewidth=0.8, **look))
    crowded = len(regions) * max(map(len, regions)) > 75
    axes.set_xticks(range(len(regions)), regions, **({"rotation": 40, "ha": "right"} if crowded else {}))
    axes.spines[["top", "right"]].set_visible(False)
    return lines
