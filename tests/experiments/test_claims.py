import importlib
import sys

import numpy as np
import pandas as pd
import pytest
from nltk import Tree
from scipy import stats

import pltag
from tests.support.samples import EXAMPLES


@pytest.fixture
def script():
    return lambda name: importlib.import_module(f"experiments.{name}")


@pytest.mark.parametrize(
    ("values", "verdict"), [([1, 2, 1.5], "supported"), ([-1, 3, 1], "null"), ([-1, -2, -1.5], "wrong way")]
)
def test_a_verdict_follows_students_interval(script, values, verdict):
    estimate = script("studies.estimates").Estimate.over_items(values)
    assert estimate[1:] == pytest.approx(tuple(stats.ttest_1samp(values, 0).confidence_interval()))
    assert estimate.verdict() == verdict


@pytest.mark.parametrize(
    ("tree", "expected"),
    [
        ("(S (NP (D the) (N cook)) (VP (VP (V fell)) (CC and) (VP (V cut) (NP (PRP himself)))))", True),
        (
            "(S (S (NP (D the) (N cook)) (VP (V fell))) (CC and) (S (NP (N he)) (VP (V cut) (N himself))))",
            False,
        ),
        ("(FRAG (NP (D the) (N cook)) (VP (V cut) (NP (PRP himself))))", False),
    ],
)
def test_c_command(script, tree, expected):
    assert (
        script("studies.connectedness").subject_c_commands(Tree.fromstring(f"(ROOT {tree})"), 2) is expected
    )


def test_either_rules_out_the_other_coordination_in_the_papers_grammar(script):
    setup = script("studies.setup").Setup(None, pltag.load("paper"))
    joins = script("studies.either_or").joins_noun_phrases
    assert setup.share("Peter read either a book or", joins) == pytest.approx(100)
    assert (
        setup.share("either Peter read a book or", joins) < setup.share("Peter read a book or", joins) < 100
    )


def test_relative_clause_regions_pair_the_same_words(script):
    study = script("studies.relative_clauses")

    def scored(text):
        words = text.split()
        return pd.DataFrame({"word": words} | dict.fromkeys(study.MEASURES, range(len(words))))

    found = study.region_effects(
        scored("A cat that the guard dog barked at hid"), scored("A cat that barked at the guard dog hid")
    )
    assert {region: costs.paper for region, costs in found.items()} == {
        "determiner": -2,
        "noun": -4,
        "verb": 3,
    }


def test_a_garden_paths_cost_spills_over(script):
    effects = {offset: pd.Series([bits]) for offset, bits in zip(range(-2, 3), [0, 1, 4, 0, 0], strict=True)}
    assert script("studies.garden_paths").predicted(effects, [3, 2, 1]).loc[0].tolist() == [14, 9, 4]


def test_the_studies_without_corpora_rewrite_their_part_of_the_page(script, monkeypatch, tmp_path):
    claims, page = script("studies.claims"), tmp_path / "claims.md"
    before = claims.PAGE.read_text("utf-8")
    page.write_text(before, "utf-8")
    monkeypatch.setattr(claims, "PAGE", page)
    monkeypatch.setattr(claims, "RESULTS", tmp_path)
    judged = {"distance", "either_or", "parallelism", "connectedness"}
    for study in judged:
        few = script("studies.setup").items("reflexives" if study == "connectedness" else study).head(3)
        monkeypatch.setattr(script(f"studies.{study}"), "items", lambda _, few=few: few)
    monkeypatch.setattr(sys, "argv", ["claims.py", *(f"--only={name}" for name in claims.WITHOUT_CORPORA)])
    claims.main()
    after = page.read_text("utf-8")
    assert "with it, 3 items:" in after
    assert after.split("<!-- /connection_paths -->")[1] == before.split("<!-- /connection_paths -->")[1]
    assert all(after.count(f"<!-- /{name} -->") == 1 for name in claims.STUDIES)
    assert all((tmp_path / f"{name}.svg").stat().st_size < 60_000 for name in claims.WITHOUT_CORPORA)
    assert set(pd.read_csv(tmp_path / "verdicts.tsv", sep="\t").study) == judged
    with pytest.raises(pltag.PltagError, match="one pair of comments"):
        claims.rewrite(page, "absent", "text")


def test_word_means_give_back_a_planted_slope_and_nothing_for_noise(script):
    rng, size = np.random.default_rng(0), 1500
    words = pd.DataFrame(rng.normal(size=(size, 2)), columns=["planted", "noise"]).assign(
        word=rng.choice(["a", "horse", "Peter", "seldom,", "fell", "well-known"], size),
        sentence=np.arange(size) // 15,
        passage=np.arange(size) // 75,
        trend=0.0,
    )
    effect = 0.02 * words.planted + 0.01 * words.planted.shift(1, fill_value=0)
    corpus = script("studies.word_means").Corpus(
        words.assign(ms=300 * np.exp(effect + rng.normal(0, 0.02, size))), 2
    )
    assert corpus.used.sum() == 100 * 12
    slopes = corpus.slopes(["noise", "planted"])
    assert list(slopes["planted"].by_lag) == pytest.approx([6, 3, 0], abs=0.5)
    assert slopes["noise"].total.verdict() == "null"
    # The effect has 1.25 times the variance of the noise.
    assert corpus.gain("planted").value == pytest.approx(1000 * np.log(2.25) / 2, rel=0.15)
    assert corpus.gain("noise", ["planted"]).verdict() != "supported"


def test_a_kept_parse_serves_only_the_model_that_made_it(script, tmp_path):
    def score(model):
        return script("studies.setup").Setup(None, pltag.load(model), tmp_path).score(["the NA fell"])[0]

    pd.testing.assert_frame_equal(score("paper"), score("paper"))
    assert len(list(tmp_path.iterdir())) == 1
    assert not score(EXAMPLES / "grammar.lexicon").equals(score("paper"))
