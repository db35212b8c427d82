"""Model matrices, coded and named as R's `model.matrix` does (Chambers & Hastie 1992, chapter 2)."""

import math
from itertools import product

import numpy as np
import pandas as pd

from linking.regression.formulas.bases import BASES
from linking.regression.formulas.formula import Formula, Term
from linking.regression.formulas.syntax import Node
from linking.regression.formulas.values import arguments, evaluate, factor_of, level_names
from pltag.errors import PltagError

MAX_COLUMNS = 500
INTERCEPT = "(Intercept)"


def _numeric_columns(node: Node, rows: pd.DataFrame) -> dict[str, np.ndarray]:
    if node.function not in BASES:
        return {str(node): evaluate(node, rows)}
    columns = BASES[node.function](node, rows).T
    return {f"{node}{k if len(columns) > 1 else ''}": column for k, column in enumerate(columns, 1)}


def _factor_columns(node: Node, factor: pd.Categorical, contrasts: bool) -> dict[str, np.ndarray]:
    count, labels = len(factor.categories), level_names(factor)
    if not 2 <= count <= MAX_COLUMNS:
        raise PltagError(f"{node} has {count:,} level(s) in these rows; a factor needs 2 to {MAX_COLUMNS}")
    if contrasts and node.function == "C":
        last = (factor.codes == count - 1).astype(np.int8)
        return {f"{node}{k + 1}": (factor.codes == k) - last for k in range(count - 1)}
    if contrasts and node.kind == "name" and factor.categories.dtype == bool:
        return {str(node): factor.codes == 1}  # R adds TRUE, but programs know it by its column's name
    return {f"{node}{labels[k]}": factor.codes == k for k in range(contrasts, count)}


def model_matrix(terms: tuple[Term, ...], rows: pd.DataFrame) -> tuple[list[str], np.ndarray]:
    """Names and columns. A factor has contrasts where the rest of its term is already in the model."""
    cells: list[tuple[tuple[str, np.ndarray], ...]] = []
    constant = () in terms
    for at, term in enumerate(terms):
        variables = []
        for node in term:
            if (factor := factor_of(node, rows)) is None:
                variables.append(_numeric_columns(node, rows))
                continue
            rest = set(term) - {node}
            contrasts = constant and (not rest or any(rest <= set(earlier) for earlier in terms[:at]))
            constant = True  # with no intercept, the first factor's levels stand in for it
            variables.append(_factor_columns(node, factor, contrasts))
        if len(cells) + math.prod(map(len, variables)) > MAX_COLUMNS:
            raise PltagError(f"the model has more than {MAX_COLUMNS} coefficients")
        cells += (cell[::-1] for cell in product(*(variable.items() for variable in reversed(variables))))
    columns = np.ones((len(cells), len(rows)))
    for column, cell in zip(columns, cells, strict=True):
        for _, values in cell:
            column *= values
    return [":".join(name for name, _ in cell) or INTERCEPT for cell in cells], columns.T


def offset(formula: Formula, rows: pd.DataFrame) -> np.ndarray:
    """The sum of the terms whose coefficient is fixed at 1."""
    parts = (evaluate(arguments(node, "object")["object"], rows) for node in formula.offsets)
    return sum(parts, np.zeros(len(rows)))


def response(formula: Formula, rows: pd.DataFrame, *, binomial: bool = False) -> np.ndarray:
    """The response as numbers. A binomial one may be a factor, whose second level is 1."""
    node = formula.response
    if binomial and (factor := factor_of(node, rows)) is not None:
        if (count := len(factor.categories)) != 2:
            raise PltagError(f"--family binomial needs a response with two values, but {node} has {count:,}")
        return factor.codes.astype(float)
    y = evaluate(node, rows)
    if binomial and (bad := np.flatnonzero((y != 0) & (y != 1))).size:
        place = rows.index[bad[0]] if rows.index.nlevels == 2 else ()
        raise PltagError(f"--family binomial needs a response of 0 or 1, but {node} is {y[bad[0]]:g}", *place)
    return y


def references(formula: Formula, rows: pd.DataFrame) -> list[str]:
    """How each factor is coded, in words: R's order of levels depends on the locale."""
    found = []
    for node in formula.variables():
        if (factor := factor_of(node, rows)) is None or not 2 <= len(factor.categories) <= MAX_COLUMNS:
            continue
        if node.function == "C":
            *numbered, last = level_names(factor)
            levels = ", ".join(f"{k} is {level}" for k, level in enumerate(numbered, 1))
            found.append(f"In {node}, {levels}, and {last} is coded -1")
        elif factor.categories.dtype != bool:
            found.append(f"The reference level of {node} is {level_names(factor)[0]}")
    return found
