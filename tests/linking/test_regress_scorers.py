"""Regressions on a linking function of one's own, on optional columns, and over a language model."""

import json

import numpy as np
import pytest

import lexicon_induction
import linking
from experiments.simulate_reading_times import simulate
from pltag.errors import PltagError
from tests.support.samples import EXAMPLES
from tests.support.tiny_lm import tiny_lm

SENTENCES = (EXAMPLES / "simulated_sentences.txt").read_text("utf-8").splitlines()[:8]
TEXTS = [" ".join(SENTENCES[at : at + 2]) for at in range(0, 8, 2)]


@pytest.fixture(scope="module")
def lm(tmp_path_factory):
    return tiny_lm(tmp_path_factory.mktemp("lm"))


@pytest.fixture
def times(tmp_path):
    simulate(SENTENCES, 2).to_csv(tmp_path / "times.csv", index=False)
    return tmp_path / "times.csv"


def scored(result, scores):
    """The rows of `linking.score` for the words that were fitted."""
    return scores.iloc[result.table.token.astype(int) - 1]


def test_a_linking_function_of_ones_own(run, times, tmp_path):
    result = linking.regress(times, linking=lambda record: record.surprisal**2, baseline="none")
    plain = result.table[result.table.punctuation == 0]
    assert np.allclose(plain.difficulty, plain.surprisal**2)
    (tmp_path / "mine.py").write_text("def squared(record):\n    return record.surprisal**2\n")
    done = run("regress", times, "--linking", f"{tmp_path}/mine.py:squared", "--baseline", "none", "--json")
    assert json.loads(done.out)["log_likelihood"] == pytest.approx(result.log_likelihood)


def test_an_optional_column_is_added_by_naming_it(run, times):
    result = linking.regress(times, predictors="belief_update", order=2, add="depth", baseline="nodes")
    columns = ["belief_update", "depth", "nodes"]
    expected = scored(result, linking.score(SENTENCES, add=columns, order=2))
    assert np.allclose(result.table[columns], expected[columns])
    assert "dlt_prev1" in run("regress", times, "--add", "dlt", "--formula", "rt ~ dlt_prev1").out


def test_a_column_of_the_times_is_not_taken_for_an_optional_one():
    times = simulate(SENTENCES, 2).rename(columns={"planted": "Depth"})
    result = linking.regress(times, predictors="depth", baseline="none")
    assert result.table.depth.equals(result.table.Depth) and "difficulty" not in result.table


def test_the_language_model_joins_the_baseline(lm):
    scores = linking.score(TEXTS, lm=lm)
    times = simulate(TEXTS, 4, difficulty=3 * scores.lm_surprisal.to_numpy() / scores.lm_surprisal.std())
    copy = scores.lm_surprisal + np.random.default_rng(1).normal(0, 3, len(scores))
    times["copy"] = np.tile(copy, 4)
    alone, over = (linking.regress(times, predictors="copy", baseline="none", lm=x) for x in (None, lm))
    assert np.allclose(over.table.lm_surprisal, scored(over, scores).lm_surprisal, atol=1e-3)
    assert "lm_surprisal_prev2" in over.models[over.comparison.null[0]].formula
    assert over.comparison.over[0] == "baseline + lm_surprisal" and "difficulty" not in over.table
    assert alone.comparison.p[0] < 1e-4 and over.comparison.p[0] > 0.05


def test_the_language_model_can_be_tested_and_restarts_after_a_gap(lm, run, tmp_path):
    times = simulate(TEXTS, 2).query("item != 1 or position != 6")
    times.to_csv(tmp_path / "times.csv", index=False)
    done = run("regress", tmp_path / "times.csv", "--lm", lm, "-p", "lm_surprisal", "--json")
    assert json.loads(done.out)["comparison"][0]["over"] == "baseline"
    table = linking.regress(times, formula="rt ~ lm_surprisal", lm=lm).table
    second = table.query("sentence_id == 2").drop_duplicates("token")
    assert np.allclose(second.lm_surprisal, linking.score(SENTENCES[1:2], lm=lm).lm_surprisal, atol=1e-3)


def test_a_language_model_is_never_ignored_or_assumed(times):
    with pytest.raises(PltagError, match="name one with --lm"):
        linking.regress(times, predictors="lm_surprisal")
    with pytest.raises(PltagError, match="--lm does nothing"):
        linking.regress(times, formula="rt ~ planted", lm="any")
    table = simulate(SENTENCES, 1)[["item", "position", "word"]].assign(lm_surprisal=1.0)
    with pytest.raises(PltagError, match="already has lm_surprisal"):
        linking.regress(times, scores=table, lm="any")


def test_frequencies_are_those_of_the_models_language(tmp_path):
    (tmp_path / "trees.mrg").write_text("(S (NP (ART der) (NN Hund)) (VP (VVFIN bellt)))\n" * 3)
    model = lexicon_induction.induce(tmp_path / "trees.mrg", language="de")
    times = simulate(["Der müde Gärtner pflückt heute ungewöhnlich saure Äpfel."] * 2, 2)
    german, english = (
        linking.regress(times, model, formula="rt ~ frequency", language=x) for x in (None, "en")
    )
    assert german.table.frequency.min() > 2 and not german.warnings
    assert "--language" in english.warnings[0]
