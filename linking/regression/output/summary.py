"""The tables of a regression with their numbers formatted, for the terminal and the report alike."""

import textwrap
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

import numpy as np

from linking.regression.findings import Findings

_WIDTH = 110


@dataclass(frozen=True)
class Section:
    """A table whose first row names its columns. Those in `words` are text, and the rest numbers."""

    title: str
    rows: list[list[str]]
    words: tuple[int, ...] = (0,)
    note: str = ""


def _number(value: float, form: str = "") -> str:
    if not np.isfinite(value):
        return "NA"
    if value == 0 and not form:
        return "0"
    return format(value, form or (".0f" if 1000 <= abs(value) < 1e9 else "#.4g")).removesuffix(".")


def _interval(lower: float, upper: float) -> str:
    return f"[{_number(lower)}, {_number(upper)}]" if np.isfinite(lower) else "NA"


def _p(value: float) -> str:
    return "<1e-16" if value < 1e-16 else _number(value, ".3f" if value >= 0.001 else ".0e")


def _rows(result: Findings) -> Section:
    left = result.exclusions.left.iloc[-1] if len(result.exclusions) else None
    read = len(result.excluded) + (result.rows if left is None else left)
    rows = [[r.reason, f"{r.rows:,}", f"{r.left:,}"] for r in result.exclusions.itertuples()]
    if left not in (None, result.rows) and rows:
        rows.append(["averaged over readers", "", f"{result.rows:,}"])
    return Section("Rows", [["", "left out", "remain"], ["read", "", f"{read:,}"], *rows])


def _freedom(df: float) -> str:
    return f"{df:.1f}".removesuffix(".0") if df < 100 else f"{df:.0f}"


def method(result: Findings) -> str:
    """How the full model was fitted."""
    return "REML" if result.models[1].reml else "maximum likelihood"


def _coefficients(result: Findings) -> Section:
    vif, fit = result.collinearity.vif, result.models[1]
    known = bool(fit.wobble)
    rows = [
        [str(c.Index), _number(c.estimate), _number(c.se), _interval(c.lower, c.upper), _number(c.t, ".2f")]
        + [*[_freedom(c.df)] * known, _p(c.p), _number(vif[c.Index], ".1f") if c.Index in vif else ""]
        for c in result.coefficients.itertuples()
    ]
    statistic = "z" if fit.family == "binomial" else "t"
    notes = ["Estimates are in log odds."] * (fit.family == "binomial")
    if (result.random_effects.term != "").any():
        normal = (
            f"Intervals and p take {statistic} as normal, which is optimistic with few subjects or items."
        )
        notes.append(
            f"Fitted by {method(result)}, with Satterthwaite's degrees of freedom." if known else normal
        )
    names = ["", "estimate", "SE", "95% interval", statistic, *["df"] * known, "p", "VIF"]
    return Section("Coefficients", [names, *rows], note=" ".join(notes))


def _random_effects(result: Findings) -> Section:
    rows = [
        [r.group, r.term, f"{r.levels:,}", _number(r.sd), " ".join(f"{c:.2f}" for c in r.correlations)]
        for r in result.random_effects.itertuples()
    ]
    rows = [["", "term", "levels", "SD", "correlations"], *rows]
    correlated = any(row[-1] for row in rows[1:])
    return Section("Random effects", rows if correlated else [row[:-1] for row in rows], (0, 1))


def _over(row: Any, predictors: set[str]) -> str:
    parts = row.over.split(" + ")
    controls = [part for part in parts if part not in predictors]
    return " + ".join([*controls, "the others"]) if len(parts) > len(controls) + 1 else row.over


def _legend(result: Findings) -> str:
    table = result.comparison
    effect = "per unit of the predictor, summed over the word and its spillover"
    if result.models[1].family == "binomial":
        parts = [f"The effect is in log odds {effect}."]
    else:
        parts = [f"The effect is {effect}; ms is the same at the typical time."]
    odd = table[table.per.notna() & (table.per != table.predictor)]
    parts += dict.fromkeys(f"For {c.predictor} it is per unit of {c.per}." for c in odd.itertuples())
    if table.F.notna().any():
        parts.append("chi2 is the likelihood ratio; p is from F, which allows for few readers and words.")
    else:
        parts.append("chi2 is the likelihood-ratio test.")
    return " ".join([*parts, "The gain is cross-validated log-likelihood, in nats per 1,000 word means."])


def _comparison(result: Findings) -> Section:
    table = result.comparison
    names = ",over,effect,95% interval,ms,chi2,F,df,p,AIC change,held-out gain (SE)".split(",")
    rows = [names]
    for c in table.itertuples():
        row = [c.predictor, _over(c, set(table.predictor)), _number(c.effect), _interval(c.lower, c.upper)]
        row += [_number(value, ".2f") for value in (c.ms, c.chi2, c.F)]
        row += [f"{c.df}, {_freedom(c.df_denominator)}" if np.isfinite(c.F) else str(c.df), _p(c.p)]
        gain = f"{c.cv_gain:.1f} ({c.cv_se:.1f})" if np.isfinite(c.cv_se) else "NA"
        rows.append([*row, _number(c.aic_change, "+.1f"), gain])
    unused = {"ms": result.models[1].family == "binomial", "F": table.F.isna().all()}
    rows = [[cell for name, cell in zip(names, row, strict=True) if not unused.get(name)] for row in rows]
    return Section("Predictors", rows, (0, 1), _legend(result))


def _models(result: Findings) -> Section:
    parts = {1: "full, by REML" if result.models[1].reml else "full"}
    for c in result.comparison.itertuples():
        parts.setdefault(c.model, f"{c.over} + {c.predictor}")
        parts.setdefault(c.null, f"{c.over}, to test {c.predictor}")
    rows = [
        [f"{number} {parts[number]}", str(fit.parameters), f"{fit.log_likelihood:.3f}", f"{fit.aic:.1f}"]
        + ["NOT CONVERGED" if not fit.converged else "singular" if fit.singular else "converged"]
        for number, fit in result.models.items()
    ]
    return Section("Models", [["", "parameters", "log-likelihood", "AIC", "fit"], *rows], (0, 4))


def sections(result: Findings) -> list[Section]:
    """From the rows to the verdict on each predictor, which thus ends up next to the prompt."""
    found = [_rows(result), _models(result), _random_effects(result), _coefficients(result)]
    return [section for section in (*found, _comparison(result)) if section.rows[1:]]


def _lines(section: Section) -> Iterable[str]:
    rows = [[section.title, *section.rows[0][1:]], *(["  " + row[0], *row[1:]] for row in section.rows[1:])]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (c.ljust(widths[k]) if k in section.words else c.rjust(widths[k]) for k, c in enumerate(row))
        yield "  ".join(cells).rstrip()
    yield from textwrap.wrap(section.note, _WIDTH, initial_indent="  ", subsequent_indent="  ")


def as_text(result: Findings) -> str:
    """What the command prints."""
    depths = accumulate((character == "(") - (character == ")") for character in result.formula)
    glued = "".join(
        "\0" if c == " " and depth else c for c, depth in zip(result.formula, depths, strict=True)
    )
    formula = textwrap.fill(glued, _WIDTH, subsequent_indent="    ", break_long_words=False).replace(
        "\0", " "
    )
    return "\n\n".join([formula, *("\n".join(_lines(section)) for section in sections(result))])
