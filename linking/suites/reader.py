"""Reading and checking a suite's JSON file."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from linking.suites.formula import Formula
from pltag.errors import PltagError
from pltag.plumbing.files import StrPath, read_text, source_name

METRICS: dict[str, Callable[[Any], Any]] = {
    "sum": np.sum, "mean": np.mean, "median": np.median, "range": np.ptp, "max": np.max, "min": np.min,
}  # fmt: skip
_RELATIONS = {"lessthan": "<", "greaterthan": ">", "equals": "="}
_KINDS = {list: "a list", str: "a string", int: "a whole number"}


class Item(NamedTuple):
    number: str
    conditions: dict[str, dict[int, list[str]]]  # each condition's words by region, in order


class Suite(NamedTuple):
    name: str
    source: str
    metric: str
    predictions: list[Formula]
    items: list[Item]


def read_suite(path: StrPath) -> Suite:
    """A suite in which every item has the conditions and regions that the predictions mention."""
    source = source_name(path)
    text = read_text(path)
    try:
        return _suite(json.loads(text), source)
    except json.JSONDecodeError as error:
        raise PltagError(f"not valid JSON: {error.msg.lower()}", source, error.lineno) from None
    except PltagError as error:
        raise PltagError(error.reason, source) from None
    except (RecursionError, ValueError):
        raise PltagError("the JSON is nested too deeply, or a number in it is too long", source) from None


def _field(holder: Any, key: str, kind: type, place: str) -> Any:
    value = holder.get(key) if isinstance(holder, dict) else None
    if kind is int and (digits := str(value).strip().removesuffix(".0")).isdecimal():
        return int(digits)
    if type(value) is not kind or value == []:
        raise PltagError(f"{place} needs {key!r}, as {_KINDS[kind]}" + " that is not empty" * (kind is list))
    return _printable(value) if isinstance(value, str) else value


def _printable(text: str) -> str:
    return text.encode(errors="replace").decode()  # JSON can spell half a surrogate pair


def _suite(data: Any, source: str) -> Suite:
    items = [_item(entry, at) for at, entry in enumerate(_field(data, "items", list, "a suite"), 1)]
    predictions = [_prediction(p, at) for at, p in enumerate(_field(data, "predictions", list, "a suite"), 1)]
    meta = data.get("meta") if isinstance(data.get("meta"), dict) else {}
    metric = meta.get("metric") or "sum"
    if not isinstance(metric, str) or metric.lower() not in METRICS:
        raise PltagError(f"the metric must be one of {', '.join(METRICS)}, not {metric!r:.40}")
    for at, formula in enumerate(predictions, 1):
        for condition, region in dict.fromkeys(formula.regions):
            for item in items:
                place = f"prediction {at}: item {item.number} has no"
                if condition not in item.conditions:
                    raise PltagError(f"{place} condition {condition!r}")
                if region is not None and region not in item.conditions[condition]:
                    raise PltagError(f"{place} region {region} in condition {condition!r}")
    name = _field(meta, "name", str, "'meta'") if meta.get("name") else Path(source).stem
    return Suite(name, source, metric.lower(), predictions, items)


def _item(entry: Any, position: int) -> Item:
    listed = _field(entry, "conditions", list, f"item {position}")
    item = Item(_printable(str(entry.get("item_number", position))), {})
    for condition in listed:
        name = _field(condition, "condition_name", str, f"each condition of item {item.number}")
        place = f"item {item.number}, condition {name!r}"
        regions = [
            (
                _field(r, "region_number", int, f"each region of {place}"),
                _field(r, "content", str, place).split(),
            )
            for r in _field(condition, "regions", list, place)
        ]
        if name in item.conditions or len(dict(regions)) < len(regions):
            raise PltagError(f"{place}: the condition, or one of its regions, is given twice")
        if not any(words for _, words in regions):
            raise PltagError(f"{place} has no words")
        item.conditions[name] = dict(sorted(regions))
    return item


def _prediction(entry: Any, position: int) -> Formula:
    place = f"prediction {position}"
    if isinstance(entry, dict) and "relation" in entry:  # the older form: one comparison in one region
        region, relation = _field(entry, "region_number", int, place), _field(entry, "relation", str, place)
        left, right = (
            f"({region};%{_field(entry, side, str, place)}%)" for side in ("l_operand", "r_operand")
        )
        entry = f"{left} {_RELATIONS.get(relation, relation)} {right}"
    text = _field({"formula": entry} if isinstance(entry, str) else entry, "formula", str, place)
    try:
        return Formula(text)
    except PltagError as error:
        raise PltagError(f"{place}: {error.reason}") from None
