"""The figures of the report, as SVG."""

import io
import warnings
from collections.abc import Iterator

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy import stats

from linking.regression.findings import Findings
from linking.regression.formulas.design import response as response_of
from linking.regression.formulas.formula import read_formula
from linking.regression.formulas.syntax import quoted
from linking.regression.formulas.values import evaluate

_INK, _GREY = "#1f5f8b", "#8a8f98"
_BINS = 12
_STYLE = {
    "svg.hashsalt": "pltag", "svg.fonttype": "none", "text.parse_math": False, "text.usetex": False,
    "font.size": 9, "axes.spines.top": False, "axes.spines.right": False,
    "figure.constrained_layout.use": True,
}  # fmt: skip
Plot = tuple[str, Figure, str]  # the section it belongs to, the figure and its caption


def _intervals(labels: list[str], middle: np.ndarray, reach: np.ndarray, axis: str) -> Figure:
    figure = Figure((7.5, 0.9 + 0.25 * len(labels)))
    axes = figure.subplots()
    axes.axvline(0, color=_GREY, linewidth=0.8)
    axes.errorbar(middle, range(len(labels)), xerr=reach, fmt="o", color=_INK, markersize=4)
    axes.set_yticks(range(len(labels)), [label if len(label) < 60 else label[:58] + "…" for label in labels])
    axes.set(xlabel=axis, ylim=(len(labels) - 0.5, -0.5))
    return figure


def _shapes(result: Findings, names: list[str], response: str) -> Figure:
    residuals = result.models[1].marginal_residuals
    across = min(len(names), 3)
    down = -(-len(names) // across)
    figure = Figure((7.5 if across > 1 else 5, 2.8 * down))
    for at, name in enumerate(names, 1):
        axes = figure.add_subplot(down, across, at)
        x = result.table[name].to_numpy(float)
        slope = result.coefficients.estimate[quoted(name)]
        points = pd.DataFrame({"x": x, "y": residuals - residuals.mean() + slope * (x - x.mean())})
        bins = points.groupby(
            x if len(np.unique(x)) <= _BINS else pd.qcut(x, _BINS, labels=False, duplicates="drop")
        )
        means = bins.mean()
        axes.plot(means.x, slope * (means.x - x.mean()), color=_GREY)
        axes.plot(means.x, means.y, "o", color=_INK, markersize=4)
        axes.set(xlabel=name, ylabel=f"partial {response}")
    return figure


def _diagnostics(y: np.ndarray, residuals: np.ndarray, response: str) -> Figure:
    figure = Figure((7.5, 2.6))
    spread, normal, fitted = figure.subplots(1, 3)
    spread.hist(y, 40, color=_INK)
    spread.set(xlabel=response, ylabel="rows")
    reach = stats.norm.ppf(1 - 0.5 / len(y))
    expected = np.linspace(-reach, reach, min(len(y), 100))
    normal.axline((0, 0), slope=1, color=_GREY, linewidth=0.8)
    normal.plot(expected, np.quantile(residuals / residuals.std(), stats.norm.cdf(expected)), ".", color=_INK)
    normal.set(xlabel="normal quantile", ylabel="standardised residual")
    sample = np.linspace(0, len(y) - 1, min(len(y), 1000)).astype(int)
    fitted.axhline(0, color=_GREY, linewidth=0.8)
    fitted.plot((y - residuals)[sample], residuals[sample], ".", color=_INK, alpha=0.3, markersize=3)
    fitted.set(xlabel="fitted", ylabel="residual")
    return figure


def _calibration(y: np.ndarray, fitted: np.ndarray) -> Figure:
    figure = Figure((4, 3))
    axes = figure.subplots()
    bins = np.array_split(np.argsort(fitted, kind="stable"), min(_BINS, len(y)))
    axes.axline((0, 0), slope=1, color=_GREY, linewidth=0.8)
    axes.plot(
        [fitted[at].mean() for at in bins], [y[at].mean() for at in bins], "o", color=_INK, markersize=4
    )
    axes.set(xlabel="fitted probability", ylabel="observed share")
    return figure


def _figures(result: Findings) -> Iterator[Plot]:
    response = read_formula(result.formula).response
    gains = result.comparison.dropna(subset="cv_se")
    if len(gains) > 1:
        labels = [f"{row.predictor} over {row.over}" for row in gains.itertuples()]
        figure = _intervals(labels, gains.cv_gain, 1.96 * gains.cv_se, "nats per 1,000 words")
        yield "Predictors", figure, "Held-out gain in log-likelihood, with 95% intervals."
    linear = result.models[1].family == "gaussian"
    scale = str(response) if linear else "log odds"
    names = [n for n in result.comparison.predictor.unique() if quoted(n) in result.coefficients.index]
    if names and linear:
        caption = (
            "Mean partial residuals in bins of each predictor, against the fitted line for the word itself."
        )
        yield "Predictors", _shapes(result, names, str(response)), caption
    if len(sd := result.collinearity.sd):
        terms = result.coefficients.loc[sd.index]
        axis = f"change in {scale} for one standard deviation"
        figure = _intervals(list(sd.index), terms.estimate * sd, (terms.upper - terms.estimate) * sd, axis)
        yield "Coefficients", figure, "Coefficients on a common scale, with 95% intervals."
    residuals = result.models[1].residuals
    if linear:
        figure = _diagnostics(evaluate(response, result.table), residuals, str(response))
        yield "Models", figure, "The full model's response and residuals (on the right, at most 1,000 rows)."
    else:
        y = response_of(read_formula(result.formula), result.table, binomial=True)
        yield "Models", _calibration(y, y - residuals), "The share of 1s in bins of the fitted probability."


def plots(result: Findings) -> list[tuple[str, bytes, str]]:
    """The section, SVG and caption of each figure."""
    found = []
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph")  # the browser draws the text, in its own fonts
        for section, figure, caption in _figures(result):
            figure.savefig(svg := io.BytesIO(), format="svg", metadata={"Date": None, "Creator": None})
            found.append((section, svg.getvalue(), caption))
    return found
