"""Formulas and fits, against lme4, statsmodels and the definition of the likelihood."""

import json
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import linking
from experiments.checks.lme4_agreement import factorial, refit
from linking.regression import mixed
from linking.regression.formula import read_formula
from pltag.errors import PltagError


@pytest.fixture(scope="module")
def lme4():
    if not shutil.which("Rscript") or subprocess.run(["Rscript", "-e", "find.package('lme4')"]).returncode:
        pytest.skip("needs R with lme4")


@pytest.mark.parametrize(
    ("name", "formula", "rows", "log_likelihood", "term", "estimate", "se"),
    [
        ("sleepstudy", "Reaction ~ Days + (Days | Subject)", 180, -875.970, "Days", 10.4673, 1.5022),
        (
            "Penicillin",
            "diameter ~ 1 + (1|plate) + (1|sample)",
            144,
            -166.094,
            "(Intercept)",
            22.9722,
            0.7446,
        ),
        ("InstEval", "y ~ service + (1 | s) + (1 | d)", 73421, -118865.308, "service", -0.09114, 0.01327),
    ],
)
def test_published_lme4_fits(run, data, name, formula, rows, log_likelihood, term, estimate, se):
    found = json.loads(run("regress", data / f"reading/lme4/{name}.csv", "--formula", formula, "--json").out)
    assert found["rows"] == rows
    assert found["log_likelihood"] == pytest.approx(log_likelihood, abs=0.001)
    assert found["coefficients"][term]["estimate"] == pytest.approx(estimate, rel=1e-4)
    assert found["coefficients"][term]["se"] == pytest.approx(se, rel=1e-3)


def test_the_r_script_agrees_on_names_estimates_and_singularity(lme4):
    table = factorial(1)
    table["kind"] = np.array(["b", "-a", "C é"])[(table.subject + 2 * table["item"]) % 3]
    table["side"] = np.where(table.a > 0, 'left "x"', "=right")
    table['odd `name"); stop("'] = table.x**2
    formulas = [
        "log(rt) ~ a * b + (a | subject) + (a | item)",
        "-1000/rt ~ kind * side + scale(x) + (a + b || subject) + (1 | item)",
        "rt ~ 0 + kind + kind:x + C(side, sum) + (1 | subject/kind)",
        r'log(rt) ~ (a + b + kind)^2 - a:b + poly(x, 2) + log(`odd \`name"); stop("`) + I(a * 2)',
    ]
    results = [linking.regress(table, formula=formula) for formula in formulas]
    assert any(result.models[1].singular for result in results)
    for ours, theirs in zip(results, refit(results), strict=True):
        assert list(ours.coefficients.index) == list(theirs.index)
        assert ours.log_likelihood == pytest.approx(theirs.log_likelihood.iloc[0], abs=0.01)
        assert ((ours.coefficients.estimate - theirs.estimate) / theirs.se).abs().max() < 0.01
        assert np.allclose(ours.coefficients.se, theirs.se, rtol=0.01)
        assert ours.models[1].singular == theirs.singular.iloc[0]


def test_the_likelihood_is_the_normal_density_at_the_reported_values():
    table = factorial(2).query("subject < 14 and item < 12")
    result = linking.regress(table, formula="log(rt) ~ x + (x | subject) + (1 | item)")
    intercept, slope, item, residual = result.random_effects.sd
    covariance = result.random_effects.correlations[1][0] * intercept * slope
    x = np.column_stack([np.ones(len(table)), table.x])
    same = {group: np.equal.outer(*[table[group].to_numpy()] * 2) for group in ("subject", "item")}
    v = same["subject"] * (x @ np.array([[intercept**2, covariance], [covariance, slope**2]]) @ x.T)
    v += same["item"] * item**2 + np.eye(len(x)) * residual**2
    density = stats.multivariate_normal(x @ result.coefficients.estimate, v).logpdf(np.log(table.rt))
    assert result.log_likelihood == pytest.approx(density, abs=1e-3)
    errors = np.sqrt(np.diag(np.linalg.inv(x.T @ np.linalg.solve(v, x))))
    assert np.allclose(result.coefficients.se, errors, rtol=1e-3)


def test_units_and_row_order_do_not_matter():
    table, formula = factorial(3), "rt ~ x + (x | subject) + (1 | item)"
    plain = linking.regress(table, formula=formula)
    moved = linking.regress(table[::-1].assign(x=table.x * 1e4 + 1e8, rt=table.rt + 1e6), formula=formula)
    assert moved.log_likelihood == pytest.approx(plain.log_likelihood, abs=1e-3)
    assert moved.coefficients.t["x"] == pytest.approx(plain.coefficients.t["x"], rel=1e-3)


def test_without_random_effects_it_is_least_squares():
    table = factorial(4)
    ours, theirs = linking.regress(table, formula="rt ~ a * x"), smf.ols("rt ~ a * x", table).fit()
    assert ours.log_likelihood == pytest.approx(theirs.llf)
    assert np.allclose(ours.coefficients[["lower", "upper"]], theirs.conf_int())
    inflation = 1 / (1 - smf.ols("a ~ x + a:x", table).fit().rsquared)
    assert ours.collinearity.vif["a"] == pytest.approx(inflation)
    assert "collinear" in ours.warnings[0]


def test_a_singular_fit_is_said():
    table = pd.DataFrame({"g": np.repeat(range(8), 3), "y": [1.0, 2.0, 6.0] * 8})
    result = linking.regress(table, formula="y ~ (1 | g)")
    assert result.random_effects.sd[0] == 0
    assert "singular fit" in result.warnings[0] and "singular" in str(result)


def test_a_fit_that_does_not_converge_is_said(monkeypatch):
    monkeypatch.setattr(mixed, "MAX_ITERATIONS", 1)
    result = linking.regress(factorial(0), formula="log(rt) ~ a + (a * b | subject)")
    assert not json.loads(result.to_json())["converged"]
    assert "did not converge" in result.warnings[-1] and "NOT CONVERGED" in str(result)


def test_a_formula_takes_the_rows_as_they_are():
    table = factorial(5).reset_index(drop=True)
    table.loc[:1, "rt"], table.loc[2, "x"], table.loc[3, "b"] = [5, 90_000], np.nan, np.nan
    result = linking.regress(table, formula="rt ~ x + (1 | subject)")
    assert result.rows == len(table) - 1
    assert result.excluded[["line", "reason"]].to_numpy().tolist() == [[3, "x is missing"]]


@pytest.mark.parametrize(
    ("source", "expanded"),
    [
        ("y ~ a*b - a:b", "y ~ a + b"),
        ("y ~ a/b - 1", "y ~ 0 + a + a:b"),
        ("y ~ a*b:c", "y ~ a + b:c + a:b:c"),
        ("y ~ (x || g)", "y ~ 1 + (1 | g) + (0 + x | g)"),
        ("log(`my y`+1)~x+(0+x|g/h)", "log(`my y` + 1) ~ x + (0 + x | g) + (0 + x | g:h)"),
    ],
)
def test_formulas_expand_as_in_r(source, expanded):
    assert str(read_formula(source)) == str(read_formula(expanded)) == expanded


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("rt", "needs a response"),
        ("rt ~ (a", "ends too soon"),
        ("rt ~ a | subject", "brackets of its own"),
        ("rt ~ nothing", "no column 'nothing'"),
        ("rt ~ system(a)", "cannot work out"),
        ("rt ~ log(a)", "line 1: log.a. is not a finite number where a is -0.5"),
        ("rt ~ a + (1 | subject:item)", "too many for"),
        ("rt ~ I(2 * rt)", "exactly"),
        ("rt ~ " + "(" * 5000, "more than 400"),
        ("rt ~ " + "*".join(f"I(x^{n})" for n in range(30)), "more than 200 terms"),
    ],
)
def test_bad_formulas(formula, message):
    with pytest.raises(PltagError, match=message):
        linking.regress(factorial(0), formula=formula)


_ATOMS = st.sampled_from(["a", "x", "item", "subject", "0", "1", "2", "`", "", "word"])
_SHAPES = [
    "{} + {}",
    "{} * {}",
    "{}:{}",
    "{} - {}",
    "{}/{}",
    "{}^{}",
    "({} | {})",
    "({} || {})",
    "-{}",
    "({})",
]
_SHAPES += ["log({})", "I({})", "factor({})", "poly({}, {})", "C({}, sum)", "scale({})"]
_TERMS = st.recursive(_ATOMS, lambda s: st.builds(str.format, st.sampled_from(_SHAPES), s, s), max_leaves=6)


@settings(max_examples=100, deadline=None, derandomize=True)
@given(_TERMS)
def test_any_formula_gives_a_fit_or_a_clear_error(terms):
    try:
        result = linking.regress(factorial(0).query("subject < 6 and item < 8"), formula=f"rt ~ {terms}")
    except PltagError:
        return
    assert np.isfinite(result.log_likelihood)
    assert str(read_formula(result.formula)) == result.formula
