import importlib
import sys

import pandas as pd
import pytest
from nltk import Tree
from scipy import stats

import pltag


@pytest.fixture
def script():
    return lambda name: importlib.import_module(f"experiments.{name}")


@pytest.mark.parametrize(
    ("values", "verdict"), [([1, 2, 1.5], "supported"), ([-1, 3, 1], "null"), ([-1, -2, -1.5], "wrong way")]
)
def test_a_verdict_follows_students_interval(script, values, verdict):
    estimate = script("studies.report").Estimate.over_items(values)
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
    for study in ("either_or", "connectedness"):
        few = script("studies.setup").items("reflexives" if study == "connectedness" else study).head(3)
        monkeypatch.setattr(script(f"studies.{study}"), "items", lambda _, few=few: few)
    monkeypatch.setattr(sys, "argv", ["claims.py", *(f"--only={name}" for name in claims.WITHOUT_CORPORA)])
    claims.main()
    after = page.read_text("utf-8")
    assert "with it, 3 items:" in after
    assert after.split("<!-- /connection_paths -->")[1] == before.split("<!-- /connection_paths -->")[1]
    assert all(after.count(f"<!-- /{name} -->") == 1 for name in claims.STUDIES)
    assert all((tmp_path / f"{name}.svg").stat().st_size < 60_000 for name in claims.WITHOUT_CORPORA)
    assert set(pd.read_csv(tmp_path / "verdicts.tsv", sep="\t").study) == {"either_or", "connectedness"}
    with pytest.raises(pltag.PltagError, match="one pair of comments"):
        claims.rewrite(page, "absent", "text")
