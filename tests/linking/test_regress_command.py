"""The default analysis on simulated times, and what it prints and writes."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats

import linking
from experiments.simulate_reading_times import PLANTED, SPILLOVER, simulate, word_salad

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture(scope="module")
def times():
    return simulate(word_salad(20, 2), 16)


@pytest.fixture(scope="module")
def result(times):
    return linking.regress(times, predictors=["planted", "unrelated"])


@pytest.fixture
def small(tmp_path):
    simulate(word_salad(8, 1), 5).to_csv(tmp_path / "times.csv", index=False)
    return tmp_path / "times.csv"


def test_a_planted_effect_is_recovered_and_no_other(result):
    planted = {"planted": PLANTED, "planted_prev1": SPILLOVER, "planted_prev2": 0, "unrelated": 0}
    for name, truth in planted.items():
        assert abs(result.coefficients.estimate[name] - truth) < 2.5 * result.coefficients.se[name] < 0.02
    for row in result.comparison.itertuples():
        if row.predictor == "planted":
            assert row.p < 1e-4 and row.aic_change < 0 and row.cv_gain > row.cv_se
            assert row.lower < PLANTED + SPILLOVER < row.upper
            assert row.ms == pytest.approx(stats.gmean(result.table.rt) * np.expm1(row.effect))
        else:
            assert row.p > 0.05 and row.cv_gain < row.cv_se


def test_p_is_uniform_where_nothing_is_planted():
    texts, settings = word_salad(10, 1), {"predictors": "unrelated", "baseline": "length", "spillover": 0}
    p = [linking.regress(simulate(texts, 20, seed=n), **settings).comparison.p[0] for n in range(20)]
    assert stats.kstest(p, "uniform").pvalue > 0.05


def test_a_test_drops_only_the_predictors_fixed_effects(result):
    row = result.comparison.iloc[0]
    model, null = (
        linking.regress(result.table, formula=result.models[n].formula) for n in row[["model", "null"]]
    )
    assert set(model.coefficients.index) - set(null.coefficients.index) == {
        "planted", "planted_prev1", "planted_prev2",
    }  # fmt: skip
    assert model.random_effects.term.tolist() == null.random_effects.term.tolist()
    assert row.p_chi2 == pytest.approx(stats.chi2.sf(2 * (model.log_likelihood - null.log_likelihood), 3))


def test_held_out_gain_by_hand(times):
    result = linking.regress(times, predictors="planted", baseline="length", spillover=0, means=True)
    table = result.table.assign(y=np.log(result.table.rt))
    fold, total = pd.factorize(table["item"])[0] % 10, 0
    for held in range(10):
        for sign, formula in ((1, "y ~ length + planted"), (-1, "y ~ length")):
            fit, test = smf.ols(formula, table[fold != held]).fit(), table[fold == held]
            total += sign * stats.norm.logpdf(test.y, fit.predict(test), fit.resid.std(ddof=0)).sum()
    assert result.comparison.cv_gain[0] == pytest.approx(1000 * total / len(table))
    assert table.rt.iloc[0] == pytest.approx(stats.gmean(times.query("item == 1 and position == 2").rt))


def test_every_row_is_accounted_for(small):
    times = pd.read_csv(small).astype({"rt": float})
    times.loc[[3, 4, 5], "rt"], times.loc[times.position == 7, "unrelated"] = [100, 3000, np.nan], np.nan
    result = linking.regress(times, predictors="planted,unrelated", spillover=1, keep="subject!=sim05")
    assert dict(zip(result.exclusions.reason, result.exclusions.rows, strict=True)) == {
        "not subject!=sim05": len(times) / 5,
        "no time": 1,
        "100 ms or less": 1,
        "3000 ms or more": 1,
        "first or last word of a sentence": 2 * 8 * 4,
        "too early in the sentence for spillover": 0,
        "unrelated is missing": 8 * 4,
        "unrelated_prev1 is missing": 4 * (times.query("subject == 'sim01'").position == 9).sum(),
    }
    lines = [*result.excluded.line, *result.table.index.get_level_values("line")]
    assert sorted(lines) == list(range(1, len(times) + 1))
    assert {len(fit.residuals) for fit in result.models.values()} == {result.rows}


def test_each_default_can_be_changed(run, small):
    flags = (
        "-p planted --no-log --edges --spillover 0 --baseline none --slopes --min-rt 0 --max-rt 1e9 --json"
    )
    found = json.loads(run("regress", small, *flags.split()).out)
    assert found["rows"] == len(pd.read_csv(small))
    assert found["formula"] == (
        "rt ~ planted + (1 | subject) + (0 + scale(planted) | subject) + (1 | item) + (1 | token)"
    )
    logs = np.log(pd.read_csv(small, index_col="subject").rt).groupby("subject")
    trimmed = json.loads(run("regress", small, *flags.replace("--no-log", "--max-sd 2").split()).out)
    assert found["rows"] - trimmed["rows"] == (logs.transform(stats.zscore, ddof=1).abs() > 2).sum()


def test_the_folder_is_self_contained_repeatable_and_inert(run, small, tmp_path):
    name = "<b>$x_$"
    table = pd.read_csv(small).rename(columns={"planted": name})
    table.assign(subject="=" + table.subject).to_csv(small, index=False)
    first, second = (run("regress", small, "-p", name, "-o", tmp_path / folder) for folder in "ab")
    assert first.code == 0 and first.out == second.out and "held-out gain" in first.out
    files = {path.name: path.read_text() for path in (tmp_path / "a").iterdir()}
    assert files == {path.name: path.read_text() for path in (tmp_path / "b").iterdir()}
    assert set(files) == {"report.html", "merged.csv", "excluded.csv", "refit.R", "results.json"}
    assert "<b>" not in files["report.html"] and "&lt;b&gt;" in files["report.html"]
    assert re.findall(r'(?:src|href)="(\w+):', files["report.html"]) == ["data"] * 3
    merged = pd.read_csv(tmp_path / "a/merged.csv")
    assert len(merged) == json.loads(files["results.json"])["rows"] and merged.subject[0] == "'=sim01"


def test_results_never_replace_an_input(run, small):
    times = small.rename(small.with_name("merged.csv"))
    before = times.read_text()
    assert "would replace" in run("regress", times, "-p", "planted", "-o", times.parent).err
    assert times.read_text() == before


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("-p nothing", "no column 'nothing'"),
        ("-p item --keep item=1", "cannot be tested"),
        ("--rt speed", "--rt speed: there is no such column"),
        ("--measure total", "needs a Data Viewer report"),
        ("-p planted --min-rt 5000", "no rows are left (5000 ms or less"),
        ("-p planted --keep item", "write a column"),
        ("-p planted --language xx", "--language is one of"),
        ("--family poisson", "--family is gaussian or binomial"),
        ("-p planted --family binomial", "needs a response of 0 or 1"),
        ("--formula rt~planted --family binomial --reml", "--reml is for linear models"),
        ("--formula rt~planted --no-log", "write it in the formula"),
    ],
)
def test_bad_options_get_one_line(run, small, flags, message):
    done = run("regress", small, *flags.split())
    assert (done.code, done.out) == (1, "") and message in done.err.splitlines()[-1]


def test_the_example_shows_what_the_manual_says():
    result = linking.regress(EXAMPLES / "simulated_times.csv", predictors="planted,unrelated")
    found = result.comparison
    assert (found.p < 0.05).tolist() == (found.predictor == "planted").tolist()
    manual = (EXAMPLES.parent / "docs/commands/regress.md").read_text("utf-8")
    shown, printed = (
        [float(number) for number in re.findall(r"-?\d+\.?\d*", re.search(r"Predictors  (.*\n){5}", text)[0])]
        for text in (manual, str(result))
    )
    assert printed == pytest.approx(shown, rel=0.02)


def test_the_example_recovers_the_effect_of_difficulty(run, tmp_path):
    scored = json.loads(run("regress", EXAMPLES / "simulated_times.csv", "--json").out)
    assert scored["coefficients"]["difficulty"]["t"] > 3
    run("score", EXAMPLES / "simulated_sentences.txt", "-o", tmp_path / "scores.tsv")
    joined = linking.regress(EXAMPLES / "simulated_times.csv", scores=tmp_path / "scores.tsv")
    assert joined.log_likelihood == pytest.approx(scored["log_likelihood"], abs=1e-3)
