"""Model matrices, coded and named as R's `model.matrix` does (Chambers & Hastie 1992, chapter 2)."""

import math
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from linking.regression.formula import Term
from linking.regression.syntax import Node
from pltag.errors import PltagError

MAX_COLUMNS = 500
INTERCEPT = "(Intercept)"
_FUNCTIONS: dict[str, Any] = {
    "log": np.log, "log2": np.log2, "log10": np.log10, "log1p": np.log1p, "exp": np.exp, "sqrt": np.sqrt,
    "abs": np.abs, "I": np.positive,
}  # fmt: skip
_OPERATORS: dict[str, Any] = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}
_KNOWN = f"{', '.join(_FUNCTIONS)}, scale(x), scale(x, scale = FALSE), poly(x, 2), factor(x) and C(x, sum)"


def as_factor(column: pd.Series) -> pd.Categorical:
    """Levels in alphabetical or numerical order, unless the column is an ordered categorical."""
    factor = pd.Categorical(column).remove_unused_categories()
    if factor.ordered or pd.api.types.is_numeric_dtype(factor.categories):
        return factor
    return factor.reorder_categories(sorted(factor.categories, key=lambda x: (x.casefold(), x.swapcase())))


def _settings(node: Node) -> str:
    return ", ".join(map(str, node.parts[1:]))


def _evaluate(node: Node, rows: pd.DataFrame) -> np.ndarray:
    if node.kind == "number":
        return np.full(len(rows), float(node.text))
    if node.kind == "name":
        if not pd.api.types.is_numeric_dtype(rows[node.text]):
            raise PltagError(f"{node} must hold numbers, but holds {rows[node.text].iloc[0]!r}")
        return rows[node.text].to_numpy(float)
    first = _evaluate(node.parts[0], rows)
    if node.kind == "brackets":
        return first
    if node.kind == "operator" and node.text in _OPERATORS:
        left, right = (first, _evaluate(node.parts[1], rows)) if node.parts[1:] else (0, first)
        return _OPERATORS[node.text](left, right)
    if node.text in _FUNCTIONS and not _settings(node):
        return _FUNCTIONS[node.text](first)
    if node.text == "scale" and _settings(node) in ("", "scale = FALSE", "scale = F"):
        return (first - first.mean()) / (1 if _settings(node) else first.std(ddof=1))
    raise PltagError(f"cannot work out {node}; a formula may use {_KNOWN}")


def evaluate(node: Node, rows: pd.DataFrame) -> np.ndarray:
    """An arithmetic expression's value in each row."""
    with np.errstate(all="ignore"):
        values = _evaluate(node, rows)
    if (bad := np.flatnonzero(~(np.abs(values) < 1e100))).size:
        row = rows.iloc[bad[0]]
        given = ", ".join(f"{name} is {row[name]:g}" for name in node.names())
        place = rows.index[bad[0]] if rows.index.nlevels == 2 else ()
        raise PltagError(f"{node} is not a finite number where {given}", *place)
    return values


def _factor(node: Node, rows: pd.DataFrame) -> pd.Categorical | None:
    if node.kind == "name":
        return None if pd.api.types.is_numeric_dtype(rows[node.text]) else as_factor(rows[node.text])
    if node.text in ("factor", "as.factor") and not _settings(node) and node.parts[0].kind == "name":
        return as_factor(rows[node.parts[0].text])
    if node.text == "C" and _settings(node) in ("sum", "contr.sum"):
        if (factor := _factor(node.parts[0], rows)) is None:
            raise PltagError(f"{node} needs a factor: write C(factor({node.parts[0]}), sum)")
        return factor
    return None


def _numeric_columns(node: Node, rows: pd.DataFrame) -> dict[str, np.ndarray]:
    if node.kind != "call" or node.text != "poly" or _settings(node) not in list("123456789"):
        return {str(node): evaluate(node, rows)}
    values, degree = evaluate(node.parts[0], rows), int(_settings(node))
    if len(np.unique(values)) <= degree:
        raise PltagError(f"{node} needs more than {degree} different values")
    q, r = np.linalg.qr(np.vander((values - values.mean()) / values.std(), degree + 1, increasing=True))
    return {f"{node}{k if degree > 1 else ''}": q[:, k] * np.sign(r[k, k]) for k in range(1, degree + 1)}


def _factor_columns(node: Node, factor: pd.Categorical, contrasts: bool) -> dict[str, np.ndarray]:
    count = len(factor.categories)
    if not 2 <= count <= MAX_COLUMNS:
        raise PltagError(f"{node} has {count:,} level(s) in these rows; a factor needs 2 to {MAX_COLUMNS}")
    if contrasts and node.kind == "call" and node.text == "C":
        last = (factor.codes == count - 1).astype(np.int8)
        return {f"{node}{k + 1}": (factor.codes == k) - last for k in range(count - 1)}
    labels = [level if isinstance(level, str) else f"{level:.15g}" for level in factor.categories]
    return {f"{node}{labels[k]}": factor.codes == k for k in range(contrasts, count)}


def model_matrix(terms: tuple[Term, ...], rows: pd.DataFrame) -> tuple[list[str], np.ndarray]:
    """Names and columns. A factor has contrasts where the rest of its term is already in the model."""
    names: list[str] = []
    columns = []
    constant = () in terms
    for at, term in enumerate(terms):
        variables = []
        for node in term:
            if (factor := _factor(node, rows)) is None:
                variables.append(_numeric_columns(node, rows))
                continue
            rest = set(term) - {node}
            contrasts = constant and (not rest or any(rest <= set(earlier) for earlier in terms[:at]))
            constant = True  # with no intercept, the first factor's levels stand in for it
            variables.append(_factor_columns(node, factor, contrasts))
        if len(names) + math.prod(map(len, variables)) > MAX_COLUMNS:
            raise PltagError(f"the model has more than {MAX_COLUMNS} coefficients")
        for cell in product(*(variable.items() for variable in reversed(variables))):
            names.append(":".join(name for name, _ in reversed(cell)) or INTERCEPT)
            columns.append(math.prod((values for _, values in cell), start=np.ones(len(rows))))
    return names, np.array(columns).reshape(len(names), len(rows)).T


def independent(matrix: np.ndarray) -> list[int]:
    """The columns that are not combinations of earlier ones, by R's tolerance."""
    triangle = np.asarray(np.linalg.qr(matrix, mode="r"))
    basis, kept = np.empty((len(triangle), 0)), []
    for at, column in enumerate(triangle.T):
        rest = column - basis @ (basis.T @ column)
        rest -= basis @ (basis.T @ rest)
        if np.linalg.norm(rest) > 1e-7 * np.linalg.norm(column):
            basis = np.column_stack([basis, rest / np.linalg.norm(rest)])
            kept.append(at)
    return kept
