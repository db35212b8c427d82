"""Curves as several columns: R's `poly` and `splines::ns`, with the same coefficients."""

import numpy as np
import pandas as pd
from scipy.interpolate import BSpline

from linking.regression.formulas.syntax import Node
from linking.regression.formulas.values import arguments, constants, evaluate, setting
from pltag.errors import PltagError

MAX_DEGREE = 9
MAX_SPLINE = 50


def _count(call: Node, node: Node | None, name: str, most: int) -> int:
    if (count := setting(node, 1, float)) not in range(1, most + 1):
        raise PltagError(f"in {call}, {name} is a whole number from 1 to {most}")
    return int(count)


def _polynomial(node: Node, rows: pd.DataFrame) -> np.ndarray:
    given = arguments(node, "x", "degree", "raw")
    if len([part for part in node.parts if not part.key]) > 2:  # R would take it for a second variable
        raise PltagError(f"in {node}, write raw = before the third argument")
    x, degree = evaluate(given["x"], rows), _count(node, given.get("degree"), "the degree", MAX_DEGREE)
    if setting(given.get("raw"), False, bool):
        if np.abs(x).max() > 1e100 ** (1 / degree):
            raise PltagError(f"the powers in {node} are too large")
        return np.vander(x, degree + 1, increasing=True)[:, 1:]
    if len(np.unique(x)) <= degree:
        raise PltagError(f"{node} needs more than {degree} different values")
    q, r = np.linalg.qr(np.vander((x - x.mean()) / x.std(), degree + 1, increasing=True))
    return (q * np.sign(np.diag(r)))[:, 1:]


def _natural_spline(node: Node, rows: pd.DataFrame) -> np.ndarray:
    """Cubic B-splines, less the first, turned so that they have no curvature at either end."""
    given = arguments(node, "x", "df", "knots")
    x, df = evaluate(given["x"], rows), _count(node, given.get("df"), "df", MAX_SPLINE)
    inner = constants(given["knots"]) if "knots" in given else np.quantile(x, np.arange(1, df) / df).tolist()
    ends = [x.min(), x.max()]
    if ends[0] == ends[1] or not all(isinstance(k, float) and ends[0] < k < ends[1] for k in inner):
        raise PltagError(f"the knots of {node} must lie between its least and greatest value; give fewer")
    splines = BSpline(np.sort(4 * ends + inner), np.eye(len(inner) + 4)[:, 1:], 3)
    return splines(x) @ np.linalg.qr(splines(ends, nu=2).T, mode="complete")[0][:, 2:]


BASES = {"poly": _polynomial, "ns": _natural_spline}
