"""The value of an expression in each row, as R works it out: numbers, logicals or a factor."""

from functools import reduce
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from linking.regression.formulas.syntax import Node
from pltag.errors import PltagError

Value: TypeAlias = np.ndarray | pd.Categorical
_FUNCTIONS: dict[str | None, Any] = {
    "log": np.log, "log2": np.log2, "log10": np.log10, "log1p": np.log1p, "exp": np.exp, "sqrt": np.sqrt,
    "abs": np.abs,
}  # fmt: skip
_EXTREMES: dict[str | None, Any] = {"pmin": np.minimum, "pmax": np.maximum}
_OPERATORS: dict[str, Any] = {
    "+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power, "<": np.less,
    "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal, "&": np.logical_and, "|": np.logical_or,
}  # fmt: skip
_TRUTH = {"TRUE": True, "T": True, "FALSE": False, "F": False}
_KNOWN = (
    "log, log2, log10, log1p, exp, sqrt, abs, pmin, pmax, ifelse, as.numeric, I, scale, factor and relevel, "
    "and as whole terms poly, ns, offset and C(x, sum)"
)


def _unknown(node: Node) -> PltagError:
    return PltagError(f"cannot work out {node}; a formula may use {_KNOWN}")


def arguments(node: Node, *names: str, required: int = 1) -> dict[str, Node]:
    """A call's arguments, matched to `names` by name and then by position."""
    found = {part.key: part.parts[1] for part in node.parts if part.key in names and part.key}
    free = [name for name in names if name not in found]
    found |= zip(free, (part for part in node.parts if not part.key), strict=False)
    if len(found) < len(node.parts) or not set(names[:required]) <= set(found):
        raise PltagError(f"cannot work out {node}; the arguments of {node.text} are {', '.join(names)}")
    return found


def constants(node: Node) -> list[Any]:
    """The numbers, strings or logicals of a setting such as `3`, `TRUE` or `c("a", "b")`."""
    if node.function == "c":
        return [value for part in node.parts for value in constants(part)]
    if node.kind in ("logical", "name") and node.text in _TRUTH:
        return [_TRUTH[node.text]]
    if node.kind == "string":
        return [node.text]
    if node.names():
        raise PltagError(f"{node} must be a number, a quoted text, TRUE or FALSE")
    return evaluate(node, pd.DataFrame(index=[0])).tolist()


def setting(node: Node | None, default: Any, *kinds: type) -> Any:
    """One constant of one of these kinds."""
    if node is None:
        return default
    if len(found := constants(node)) != 1 or not isinstance(found[0], kinds):
        words = {bool: "TRUE or FALSE", float: "a number", str: "a quoted text"}
        raise PltagError(f"{node} must be {' or '.join(words[kind] for kind in kinds)}")
    return found[0]


def _label(level: Any) -> str:
    if isinstance(level, bool | np.bool_):
        return str(level).upper()
    return level if isinstance(level, str) else f"{level:.15g}"


def level_names(factor: pd.Categorical) -> list[str]:
    """The levels as R prints them."""
    return [_label(level) for level in factor.categories]


def as_factor(column: Any) -> pd.Categorical:
    """Levels in alphabetical or numerical order, unless the column is an ordered categorical."""
    factor = pd.Categorical(column).remove_unused_categories()
    if factor.ordered or pd.api.types.is_numeric_dtype(factor.categories):
        return factor
    levels = sorted(factor.categories, key=lambda x: (x.casefold(), x.swapcase()))
    return factor.reorder_categories(levels, ordered=True)


def _reordered(node: Node, rows: pd.DataFrame) -> pd.Categorical:
    """`factor(x, levels)` and `relevel(x, ref)`."""
    if node.function == "relevel":
        given = arguments(node, "x", "ref", required=2)
        factor = _required_factor(node, given["x"], rows)
        levels, first = level_names(factor), setting(given["ref"], None, str, float)
        first = levels[int(first) - 1] if first in range(1, len(levels) + 1) else first
        if first not in levels:
            raise PltagError(f"{node}: there is no level {given['ref']}; there are {', '.join(levels[:20])}")
        order = [first, *(level for level in levels if level != first)]
    else:
        given = arguments(node, "x", *["levels"] * (node.function == "factor"))
        factor = as_factor(_value(given["x"], rows))
        if "levels" not in given:
            return factor
        levels = level_names(factor)
        order = [level for level in dict.fromkeys(map(_label, constants(given["levels"]))) if level in levels]
        if unlisted := [level for level in levels if level not in order]:
            raise PltagError(f"{node} lacks the level {unlisted[0]!r}; leave rows out with --keep")
    return factor.rename_categories(levels).reorder_categories(order, ordered=True)


def _among(node: Node, left: Value, wanted: list[Any]) -> np.ndarray:
    if isinstance(left, np.ndarray) and not any(isinstance(value, str) for value in wanted):
        return np.isin(left, wanted)
    factor = as_factor(left)
    found = np.isin(level_names(factor), [_label(value) for value in wanted])
    if not found.any():
        raise PltagError(f"{node}: no row has such a value; there are {', '.join(level_names(factor)[:20])}")
    return found[factor.codes]


def _operation(node: Node, rows: pd.DataFrame) -> np.ndarray:
    if node.text == "!":
        return _numbers(node.parts[0], rows) == 0
    if node.text == "%in%":
        return _among(node, _value(node.parts[0], rows), constants(node.parts[1]))
    if node.text in ("==", "!="):
        left, right = sorted(node.parts, key=lambda part: not part.names())
        if not right.names():
            return _among(node, _value(left, rows), [setting(right, None, str, float, bool)]) == (
                node.text == "=="
            )
        sides = [_value(part, rows) for part in node.parts]
        if any(isinstance(side, pd.Categorical) for side in sides):
            sides = [np.array(level_names(factor))[factor.codes] for factor in map(as_factor, sides)]
        return (sides[0] == sides[1]) == (node.text == "==")
    if node.text not in _OPERATORS:
        raise _unknown(node)
    if node.text == "^" and node.parts[1].kind == "number":  # numpy squares quickly, given a plain 2
        return _numbers(node.parts[0], rows) ** float(node.parts[1].text)
    return _OPERATORS[node.text](*[0] * (len(node.parts) == 1), *(_numbers(p, rows) for p in node.parts))


def _scaled(node: Node, rows: pd.DataFrame) -> np.ndarray:
    given = arguments(node, "x", "center", "scale")
    x = _numbers(given["x"], rows)
    center, scale = (setting(given.get(name), True, bool, float) for name in ("center", "scale"))
    x = x - (x.mean() if center is True else center)
    return x / (np.sqrt(x @ x / (len(x) - 1)) if scale is True else 1 if scale is False else scale)


def _value(node: Node, rows: pd.DataFrame) -> Value:
    if node.kind in ("number", "logical"):
        return np.full(len(rows), float(node.text) if node.kind == "number" else _TRUTH[node.text])
    if node.kind == "name":
        column = rows[node.text]
        if not pd.api.types.is_numeric_dtype(column):
            return as_factor(column)
        return column.to_numpy(bool if column.dtype == bool else float)
    if node.kind == "operator":
        return _operation(node, rows)
    if node.kind == "brackets" or node.function == "I":
        return _value(arguments(node, "x")["x"], rows)
    if node.function in ("factor", "as.factor", "relevel"):
        return _reordered(node, rows)
    if node.function == "scale":
        return _scaled(node, rows)
    if node.function == "ifelse":
        given = arguments(node, "test", "yes", "no", required=3)
        return np.where(*(_numbers(given[name], rows) for name in ("test", "yes", "no")))
    if node.function == "as.numeric":
        return _numbers(arguments(node, "x")["x"], rows)
    if node.function in _EXTREMES:
        return reduce(_EXTREMES[node.function], (_numbers(part, rows) for part in node.parts))
    if node.function in _FUNCTIONS:
        given = arguments(node, "x", *["base"] * (node.function == "log"))
        base = np.log(_numbers(given["base"], rows)) if "base" in given else 1
        return _FUNCTIONS[node.function](_numbers(given["x"], rows)) / base
    raise _unknown(node)


def _numbers(node: Node, rows: pd.DataFrame) -> np.ndarray:
    if isinstance(found := _value(node, rows), pd.Categorical):
        raise PltagError(f"{node} must hold numbers, but holds {_label(found[0])!r}")
    numbers = found.astype(float, copy=False)
    # R would carry an undefined value through a comparison, where numpy would turn it into FALSE.
    return _checked(node, numbers, np.isnan(numbers), rows)


def _checked(node: Node, values: np.ndarray, bad: np.ndarray, rows: pd.DataFrame) -> np.ndarray:
    if bad.any():
        row = rows.iloc[bad.argmax()]
        given = ", ".join(f"{name} is {_label(row[name])}" for name in dict.fromkeys(node.names()))
        place = rows.index[bad.argmax()] if rows.index.nlevels == 2 else ()
        raise PltagError(f"{node} is not a finite number" + (given and f" where {given}"), *place)
    return values


def evaluate(node: Node, rows: pd.DataFrame) -> np.ndarray:
    """An expression's value in each row as a number; TRUE is 1."""
    with np.errstate(all="ignore"):
        values = _numbers(node, rows)
    return _checked(node, values, ~(np.abs(values) < 1e100), rows)


def _required_factor(call: Node, node: Node, rows: pd.DataFrame) -> pd.Categorical:
    if not isinstance(factor := _value(node, rows), pd.Categorical):
        raise PltagError(f"{call} needs a factor: write factor({node}) in it")
    return factor


def factor_of(node: Node, rows: pd.DataFrame) -> pd.Categorical | None:
    """The factor that a term of a model stands for, if any. A logical is one, as in R."""
    if node.function in ("poly", "ns"):
        return None
    with np.errstate(all="ignore"):
        if node.function == "C":
            given = arguments(node, "object", "contr", required=2)
            if str(given["contr"]).strip('"') not in ("sum", "contr.sum"):
                raise _unknown(node)
            return _required_factor(node, given["object"], rows)
        found = _value(node, rows)
    if isinstance(found, pd.Categorical):
        return found
    return pd.Categorical.from_codes(found.astype(np.int8), [False, True]) if found.dtype == bool else None
