"""Formulas and fits, against lme4, statsmodels and the definition of the likelihood."""

import json
import re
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
from experiments.simulate_reading_times import simulate, word_salad
from linking.regression.fitting import effects, gaussian, search
from linking.regression.formulas.formula import read_formula
from pltag.errors import PltagError


@pytest.fixture(scope="module")
def lme4():
    command = ["Rscript", "-e", "find.package('lmerTest')"]
    if not shutil.which("Rscript") or subprocess.run(command).returncode:
        pytest.skip("needs R with lme4 and lmerTest")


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
    table["slow"] = table.subject % 3 == 0
    formulas = [
        "log(rt) ~ a * b + (a | subject) + (a | item)",
        "-1000/rt ~ kind * side + scale(x) + (a + b || subject) + (1 | item)",
        "I(rt * (a > 0 | b > 0)) ~ x + (1 | subject)",
        "rt ~ 0 + kind + kind:x + C(side, sum) + (1 | subject/kind)",
        r'log(rt) ~ (a + b + kind)^2 - a:b + poly(x, 2) + log(`odd \`name"); stop("`) + I(a * 2)',
        "rt ~ relevel(factor(kind), ref='b') * I(x > 50) + scale(x, center=TRUE, scale=F) + offset(9 * a)",
        r'rt ~ ns(x, df=4) + factor(b, levels=c(0.5, -0.5)) + I(side != "left \"x\"" & !a < 0 | x >= 60)',
        "rt ~ splines::ns(x, knots = c(45, 55)):a + I(kind %in% c('b', '-a')) + scale(b + 1, F)",
        "rt ~ 0 + I(a == b) + poly(x, degree = 2, raw = TRUE) + ifelse(b > 0, pmin(x, 50), 0) + ns(a, 1)",
        "rt ~ 0 + slow + slow:log(x, base = 2) + relevel(kind, 3) + scale(a, center = 1, scale = 2)",
    ]
    results = [linking.regress(table, formula=formula) for formula in formulas]
    results += [
        linking.regress(table, formula="log(rt) ~ a + x + (a | subject) + (1 | item)", reml=True),
        linking.regress(table, formula="I(rt > 450) ~ a + (a | subject) + (1 | item)", family="binomial"),
        linking.regress(table, formula="side ~ kind + offset(x / 50)", family="binomial"),
    ]
    assert any(result.models[1].singular for result in results)
    for ours, theirs in zip(results, refit(results), strict=True):
        assert list(ours.coefficients.index) == list(theirs.index)
        assert ours.log_likelihood == pytest.approx(theirs.log_likelihood.iloc[0], abs=0.01)
        assert ((ours.coefficients.estimate - theirs.estimate) / theirs.se).abs().max() < 0.01
        assert np.allclose(ours.coefficients.se, theirs.se, rtol=0.01)
        assert ours.models[1].singular == theirs.singular.iloc[0]
        assert theirs.df.isna().all() or np.allclose(ours.coefficients.df, theirs.df, rtol=0.02)


@pytest.mark.parametrize("family", ["gaussian", "binomial"])
def test_the_r_script_repeats_the_default_test(lme4, tmp_path, family):
    times = simulate(word_salad(6, 1), 8, differences=[0.08, 0.08])
    times = times.assign(rt=(times.rt > 300) * 1) if family == "binomial" else times
    result = linking.regress(times, predictors="unrelated", baseline="length", spillover=1, family=family)
    result.save(tmp_path)
    printed = subprocess.run(["Rscript", tmp_path / "refit.R"], capture_output=True, text=True).stdout
    theirs = re.search(r"F\(2, (\S+)\) = (\S+), p = (\S+);", printed).groups()
    ours = result.comparison.loc[0, ["df_denominator", "F", "p"]].tolist()
    assert list(map(float, theirs)) == pytest.approx(ours, rel=0.02)


def test_published_binomial_and_reml_fits(run, data):
    def fit(formula, *flags):
        times = data / "reading/grodner-gibson/gg05_exp1.csv"
        return json.loads(run("regress", times, "--formula", formula, *flags, "--json").out)

    found = fit("I(RT > 500) ~ condition + (1 | subj) + (1 | item)", "--family", "binomial")
    intercept = found["coefficients"]["(Intercept)"]
    assert found["log_likelihood"] == pytest.approx(-3669.761, abs=0.001)
    assert [intercept["estimate"], intercept["se"]] == pytest.approx([-2.2290, 0.2591], abs=0.002)
    found = fit("log(RT) ~ condition + (1 + condition | subj) + (1 | item)", "--reml")
    effect = found["coefficients"]["conditionsubjgap"]
    assert found["log_likelihood"] == pytest.approx(-4691.314, abs=0.001)
    assert [effect["estimate"], effect["se"], effect["df"]] == pytest.approx([-0.02203, 0.01389, 40.8], 0.002)


def test_reml_in_a_balanced_design_is_the_paired_t_test():
    table = factorial(6).groupby(["subject", "a"], as_index=False).rt.mean()
    result = linking.regress(table, formula="rt ~ (1 | subject)", predictors="a", reml=True)
    paired = stats.ttest_rel(table.rt[table.a > 0], table.rt[table.a < 0])
    row = result.comparison.iloc[0]
    assert [row.p, row.df_denominator] == pytest.approx([paired.pvalue, paired.df], rel=1e-3)
    assert [row.lower, row.upper] == pytest.approx(list(paired.confidence_interval()), rel=1e-3)
    assert [fit.reml for fit in result.models.values()] == [True, False, False]
    assert row.chi2 == linking.regress(table, formula="rt ~ (1 | subject)", predictors="a").comparison.chi2[0]


@pytest.mark.parametrize("reml", [False, True])
def test_the_dense_and_sparse_solvers_agree(monkeypatch, reml):
    settings = {"formula": "log(rt) ~ a + x + (a | subject) + (b | item) + (1 | subject:b)", "reml": reml}
    dense = linking.regress(factorial(7), **settings)
    monkeypatch.setattr(gaussian, "MAX_DENSE", 0)
    sparse = linking.regress(factorial(7), **settings)
    assert sparse.log_likelihood == pytest.approx(dense.log_likelihood, abs=1e-4)
    assert np.allclose(sparse.coefficients[["estimate", "se"]], dense.coefficients[["estimate", "se"]], 1e-3)
    assert np.allclose(sparse.models[1].residuals, dense.models[1].residuals, atol=1e-4)
    assert "as normal" in str(sparse) and "Satterthwaite" in str(dense)


def test_a_binomial_fit_is_the_same_in_sparse_pieces(monkeypatch):
    settings = {"formula": "I(rt > 450) ~ a + (a | subject) + (b | item)", "family": "binomial"}
    whole = linking.regress(factorial(8), **settings)
    monkeypatch.setattr(effects, "_CELLS", 300)
    monkeypatch.setattr(effects, "_DENSE", 2)
    pieces = linking.regress(factorial(8), **settings)
    assert whole.models[1].converged and np.allclose(pieces.coefficients.se, whole.coefficients.se, 1e-3)
    assert pieces.log_likelihood == pytest.approx(whole.log_likelihood, abs=1e-6)


@pytest.mark.parametrize("random", ["", " + (1 | subject)"])
def test_separation_is_said(random):
    table = factorial(0).assign(rare=lambda t: (t.rt > 450) & (t["item"] < 2))
    result = linking.regress(table, formula=f"I(rt > 450) ~ rare + x{random}", family="binomial")
    assert any("separation" in text and "of rare, so" in text for text in result.warnings)


def test_a_predictor_that_separates_gets_the_likelihood_ratio_test():
    times = simulate(word_salad(8, 1), 4).assign(rare=lambda t: (t.planted > 0.5) * 1)
    times = times.assign(rt=(times.rt > 300) * (1 - times.rare))
    settings = {"family": "binomial", "spillover": 0}
    row = linking.regress(times, predictors="rare", baseline="none", **settings).comparison.iloc[0]
    assert row.p == row.p_chi2 < 1e-6 and np.isnan(row.F)
    row = linking.regress(times, predictors="unrelated", baseline="rare", **settings).comparison.iloc[0]
    assert abs(row.F - row.chi2) < 0.3 and row.upper - row.lower < 2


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
    monkeypatch.setattr(search, "MAX_ITERATIONS", 1)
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
        ("rt ~ scale(x, center = system('ls'))", "cannot work out"),
        ("rt ~ scale(x, centre = TRUE)", "arguments of scale are"),
        ("rt ~ relevel(a, ref = 1)", "needs a factor"),
        ("rt ~ relevel(factor(a), ref = 'c')", "no level"),
        ("rt ~ factor(a, levels = c(0.5))", "lacks the level"),
        ("rt ~ I(log(a) > 0)", "not a finite number"),
        ("rt ~ x > 3", "inside I"),
        ("rt ~ ns(a, 5)", "knots"),
        ("rt ~ a:offset(x)", "cannot work out"),
        ("rt ~ I(2 * rt)", "exactly"),
        ("rt ~ " + "(" * 5000, "more than 400"),
        ("rt ~ " + "*".join(f"I(x^{n})" for n in range(30)), "more than 200 terms"),
    ],
)
def test_bad_formulas(formula, message):
    with pytest.raises(PltagError, match=message):
        linking.regress(factorial(0), formula=formula)


_ATOMS = st.sampled_from(["a", "x", "item", "subject", "0", "1", "2", "`", "", "word", "TRUE", "'0'"])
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
_SHAPES += ["I({} > {})", "I({} == {})", "ns({}, {})", "offset({})", "relevel({}, {})", "scale({}, {})"]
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
