"""Small tables on which a regression can mislead. Their times are invented."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import linking

CASES = Path(__file__).parents[1] / "cases" / "statistics"


def fit(name, formula, **settings):
    return linking.regress(CASES / name, formula=formula, **settings)


def test_the_effect_of_a_scaled_predictor_is_per_unit_of_the_predictor():
    scaled, raw = (
        fit("small.csv", f, predictors="x").comparison.iloc[0] for f in ("rt ~ scale(x)", "rt ~ x")
    )
    assert scaled.ms == pytest.approx(9.78, abs=0.005) and scaled.per == "x"
    assert [scaled.lower, scaled.upper] == pytest.approx([raw.lower, raw.upper])


def test_the_effect_of_a_curve_names_its_unit():
    result = fit("small.csv", "rt ~ log1p(x)", predictors="x")
    assert result.comparison.effect[0] == result.coefficients.estimate["log1p(x)"]
    assert "per unit of log1p(x)" in " ".join(str(result).split())


def test_a_logical_is_a_factor():
    estimates = fit("small.csv", "rt ~ 0 + ambiguous + x").coefficients.estimate
    assert list(estimates.index) == ["ambiguousFALSE", "ambiguousTRUE", "x"]
    assert estimates["x"] == pytest.approx(9.97, abs=0.005)
    contrast = fit("small.csv", "rt ~ ambiguous + x").coefficients.estimate["ambiguous"]
    assert contrast == pytest.approx(estimates["ambiguousTRUE"] - estimates["ambiguousFALSE"])
    numbers = pd.read_csv(CASES / "small.csv").astype({"ambiguous": int})
    assert len(linking.regress(numbers, formula="rt ~ 0 + ambiguous + x").coefficients) == 2


def test_the_reference_level_is_said_and_fixed_for_r(run, tmp_path):
    done = run("regress", CASES / "small.csv", "--formula", "rt ~ cond", "-o", tmp_path)
    assert "The reference level of cond is gp1" in done.err and "condgp_a" in done.out
    assert 'levels = c("gp1", "gp_a")' in (tmp_path / "refit.R").read_text()


@pytest.mark.parametrize(("response", "first"), [("log(rt)", 400), ("log10(rt)", 400), ("rt", 500)])
def test_means_of_logged_times_are_geometric(response, first):
    assert fit("means.csv", f"{response} ~ 1", means=True).table.rt.iloc[0] == pytest.approx(first)


def test_a_binary_response_names_the_family(run):
    command = "regress", CASES / "binary.csv", "--formula", "regressed ~ x + (1|subject) + (1|item)", "--json"
    assert "--family binomial" in json.loads(run(*command).out)["warnings"][0]
    for family in ("gaussian", "binomial"):
        found = json.loads(run(*command, "--family", family).out)
        assert found["family"] == family and "--family" not in " ".join(found["warnings"])


@pytest.mark.parametrize(
    ("term", "name", "theirs"),
    [
        ('relevel(factor(cond), ref="b")', 'relevel(factor(cond), ref = "b")a', "C(cond, Treatment('b'))"),
        ("scale(x, center=TRUE, scale=FALSE)", "scale(x, center = TRUE, scale = FALSE)", "center(x)"),
        ("I(x > 3)", "I(x > 3)TRUE", "I(x > 3)"),
    ],
)
def test_formulas_as_people_write_them(term, name, theirs):
    ours = fit("formulas.csv", f"rt ~ {term}").coefficients.estimate
    assert list(ours.index) == ["(Intercept)", name]
    assert np.allclose(ours, smf.ols(f"rt ~ {theirs}", pd.read_csv(CASES / "formulas.csv")).fit().params)


def test_the_encoding_can_be_named(run, tmp_path):
    text = (CASES / "formulas.csv").read_text().replace(",a,", ",да,").replace(",b,", ",нет,")
    (path := tmp_path / "times.csv").write_bytes(text.encode("koi8-r"))
    assert "condнет" in run("regress", path, "--formula", "rt ~ cond", "--encoding", "koi8-r").out
    assert "condнет" in linking.regress(path, formula="rt ~ cond", encoding="koi8-r").coefficients.index
    assert set(linking.read_times(path, encoding="koi8-r").cond) == {"да", "нет"}
