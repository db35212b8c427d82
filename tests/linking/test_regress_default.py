"""The default model's controls, slopes and test, on simulated times."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import expit
from wordfreq import zipf_frequency

import linking
from experiments.simulate_reading_times import simulate, word_salad

SLOPES = "(0 + scale(unrelated) + scale(unrelated_prev1) + scale(unrelated_prev2) | subject)"


@pytest.fixture(scope="module")
def means():
    """Word means that rise with hyphens and the square of length, and a score that knows only those."""
    random = np.random.default_rng(0)
    odd = {"river": "river-bank", "old": "well-to-do", "quiet": "long-lost", "baker": "Mary"}
    texts = [" ".join(odd.get(word, word) for word in text.split()) for text in word_salad(40, 1)]
    table = simulate(texts, 1)
    shown = table.word.str.contains("-") + (table.word.str.strip(".").str.len() - 5) ** 2 / 20
    rt = np.exp(5.7 + 0.1 * shown + random.normal(0, 0.05, len(table)))
    return table.assign(rt=rt, score=shown + random.normal(0, 0.3, len(table)))


def test_overpricing_long_and_hyphenated_words_gains_nothing(means):
    full, linear = (linking.regress(means, predictors="score", baseline=b) for b in (None, "linear"))
    assert linear.comparison.p[0] < 1e-9 and linear.comparison.cv_gain[0] > 100
    assert full.comparison.p[0] > 0.01 and full.comparison.cv_gain[0] < 10
    assert linear.formula == (
        "log(rt) ~ length + length_prev1 + length_prev2 + frequency + frequency_prev1 + frequency_prev2 + "
        "word_id + score + score_prev1 + score_prev2"
    )
    assert {"hyphen_prev2", "capital", "I(scale(frequency_prev1)^2)"} <= set(full.coefficients.index)
    word = full.table[full.table.word == "river-bank"].iloc[0]
    parts = 18 - zipf_frequency("river", "en") - zipf_frequency("bank", "en")
    assert word.compound == pytest.approx(parts - (9 - word.frequency))
    assert full.collinearity.vif["frequency"] < 10


def test_the_linear_baseline_repeats_an_analysis_of_release_1_0(data):
    """The figures are those that 1.0 printed with --no-slopes."""
    folder = data / "reading/naturalstories"
    times, scores = folder / "spr_batch2_aligned.csv", folder / "gpt2_small_surprisal.csv"
    result = linking.regress(times, scores=scores, baseline="linear", slopes=False)
    assert result.rows == 74_770
    assert [result.log_likelihood, result.comparison.chi2[0]] == pytest.approx(
        [-11675.678, 91.757], abs=0.001
    )


@pytest.mark.parametrize("theirs", ["capital", "Capital"])
def test_a_users_column_is_not_taken_for_a_control(means, theirs):
    result = linking.regress(means.rename(columns={"score": theirs}), predictors="capital", spillover=0)
    assert result.table.capital.nunique() > 2 and "_capital +" in result.formula


def test_a_small_experiment_gets_the_controls_that_it_can_estimate(means):
    result = linking.regress(means[means["item"] <= 7], predictors="score")
    assert "I(scale(length)^2)" in result.formula and "I(scale(length_prev2)^2)" not in result.formula
    assert any("to control for" in note and "I(scale(length_prev2)^2)" in note for note in result.notes)


def test_columns_join_a_set_of_controls_and_a_tested_one_leaves_it(means):
    formula = linking.regress(means, predictors="frequency", baseline="full,planted", spillover=0).formula
    assert "planted" in formula and "hyphen" in formula and formula.count("frequency") == 1
    own = linking.regress(means.rename(columns={"planted": "linear"}), predictors="score", baseline="linear")
    assert "linear_prev1" in own.formula and "length" not in own.formula


@pytest.mark.parametrize(("items", "sentences", "named"), [(14, 1, True), (4, 4, True), (14, 1, False)])
def test_the_gain_does_not_depend_on_the_order_of_the_rows(items, sentences, named):
    times = simulate(word_salad(items, sentences), 2)
    times = times if named else times.rename(columns={"item": "trial"})
    first, second = (
        linking.regress(rows, predictors="planted").comparison.loc[0, ["cv_gain", "cv_se", "p"]].tolist()
        for rows in (times, times.sample(frac=1, random_state=0))
    )
    assert first == pytest.approx(second, rel=1e-4)


def test_readers_who_differ_in_spillover_are_no_evidence_of_an_effect():
    """With slopes that dwarf the noise, the test is Hotelling's on the readers' own coefficients."""
    times = simulate(word_salad(25, 1), 8, differences=[0.3] * 3, correlation=0.5)
    settings = {"predictors": "unrelated", "baseline": "planted", "min_rt": 0, "max_rt": 1e9}
    result = linking.regress(times, **settings)
    assert SLOPES in result.formula
    columns = ["unrelated", "unrelated_prev1", "unrelated_prev2"]
    own = np.array(
        [
            np.linalg.lstsq(rows[columns].assign(one=1), np.log(rows.rt))[0][:3]
            for _, rows in result.table.groupby("subject", observed=True)
        ]
    )
    f = 8 * own.mean(0) @ np.linalg.solve(np.cov(own.T), own.mean(0)) * 5 / (3 * 7)
    row, interval = result.comparison.iloc[0], stats.ttest_1samp(own.sum(1), 0).confidence_interval()
    assert row.p == pytest.approx(stats.f.sf(f, 3, 5), rel=0.15)
    assert [row.lower, row.upper] == pytest.approx(list(interval), abs=0.02)


def test_a_predictor_takes_its_slopes_away_with_it():
    times = simulate(word_salad(8, 1), 6)
    times["font"] = np.where((times["item"] + times.subject.str[-1].astype(int)) % 2, "bold", "plain")
    result = linking.regress(times, predictors="unrelated,font", baseline="none")
    alone = [result.models[number].formula for number in result.comparison.model[:2]]
    assert SLOPES in alone[0] and "font" not in alone[0]
    assert "(1 | subject:font)" in alone[1] and "(1 | item:font)" in alone[1] and "unrelated" not in alone[1]


def test_a_property_of_readers_has_no_slope():
    times = simulate(word_salad(8, 1), 8).assign(age=lambda t: t.subject.str[-1].astype(int) ** 2)
    result = linking.regress(times, predictors="age", baseline="none", spillover=0)
    assert "scale" not in result.formula and result.comparison.df_denominator[0] == pytest.approx(6, abs=0.1)


def test_an_answer_repeated_for_each_word_is_not_taken_for_many():
    times = simulate(word_salad(8, 1), 4)
    times["right"] = (times.groupby(["subject", "item"]).rt.transform("first") % 2).astype(int)
    settings = {"formula": "right ~ planted", "family": "binomial"}
    assert "one row for each trial" in linking.regress(times, **settings).warnings[0]
    assert not linking.regress(times, keep="position=1", **settings).warnings


def test_skips_get_a_logistic_model(run, tmp_path):
    times = simulate(word_salad(15, 1), 8)
    skip = np.random.default_rng(1).random(len(times)) < expit(-0.5 - 0.6 * times.planted)
    report = pd.DataFrame(
        {"RECORDING_SESSION_LABEL": times.subject, "item": times["item"], "IA_ID": times.position}
        | {"IA_LABEL": times.word, "IA_DWELL_TIME": times.rt, "IA_SKIP": skip * 1, "planted": times.planted}
    )
    result = linking.regress(report, measure="skip", predictors="planted", spillover=0)
    row = result.comparison.iloc[0]
    assert result.models[1].family == "binomial" and result.models[1].converged
    assert row.lower < -0.6 < row.upper and row.p < 1e-3 and np.isnan(row.ms)
    result.save(tmp_path)
    assert "log odds" in str(result) and "glmer(" in (tmp_path / "refit.R").read_text()
