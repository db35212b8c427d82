"""Linking functions that users write."""

import numpy as np
import pytest
from pytest import approx

import linking
import pltag
from linking.theory import functions
from pltag import PltagError
from tests.support.samples import EXAMPLES, small_model

TEXTS = ["While the girl painted the fence collapsed.", "The baker's horse didn't fall.", ") of ,", "Sing"]
OWN = """
def halves(record):
    return record.surprisal / 2, 1

def broken(record):
    return 1 / (record.position - 2)
"""


@pytest.fixture
def own(tmp_path, monkeypatch):
    (tmp_path / "own.py").write_text(OWN)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", functions.BUILT_IN)
def test_a_built_in_function_gives_the_same_one_record_at_a_time(name):
    whole, single = (
        linking.score(TEXTS, small_model(), linking=way) for way in (name, functions.BUILT_IN[name])
    )
    for column in ("integration", "discard"):
        assert list(single[column]) == approx(list(whole[column]), abs=1e-5)


def test_one_number_is_an_integration_cost_and_is_summed_over_a_words_tokens():
    table = linking.score(TEXTS[1:2], small_model(), linking=lambda record: len(record.token))
    assert list(table.difficulty) == list(table.integration) == list(table.word.str.len())


def test_every_field_of_a_record_is_documented_and_can_be_read():
    page = (EXAMPLES.parent / "docs" / "record.md").read_text("utf-8")

    def read(record):
        assert isinstance(record, pltag.Record)
        for part in (record, record.analyses, record.continuations, record.steps, record.expectations):
            for name, member in vars(type(part)).items():
                if isinstance(member, property):
                    value = getattr(part, name)
                    assert member.__doc__ and f"`{name}`" in page, name
                    assert part is record or len(value) == len(part), name
        shares = record.analyses.p, record.continuations.q, record.trees.q
        assert list(map(sum, shares)) == approx([1, 1, 1])
        return record.position

    assert list(linking.score(TEXTS[:1], small_model(), linking=read).difficulty) == [1, 2, 3, 4, 5, 6, 15]


def test_a_record_cannot_be_changed_or_read_later():
    kept = []
    linking.score(["Peter fell"], "paper", linking=lambda record: kept.append(record) or 0)
    with pytest.raises(PltagError, match="only during"):
        print(kept[0].analyses.p)
    with pytest.raises(ValueError, match="read-only"):
        linking.score(["Peter fell"], "paper", linking=lambda record: record.analyses.p.fill(0))


@pytest.mark.parametrize("result", [None, "text", np.nan, (1, np.inf), (1, 2, 3), np.ones(2), (1, [2, 3])])
def test_what_is_no_cost_is_refused(result):
    with pytest.raises(PltagError, match="finite number.*'Peter'"):
        linking.score(["Peter fell"], "paper", linking=lambda record: result)


@pytest.mark.parametrize("name", ["own:halves", "own.py:halves"])
def test_commands_take_a_function_by_name(own, run, name):
    scored = run("score", "-m", "paper", "--linking", name, stdin="Peter fell")
    header, *rows = (line.split("\t") for line in scored.out.splitlines())
    for row in (dict(zip(header, row, strict=True)) for row in rows):
        assert float(row["difficulty"]) == approx(float(row["surprisal"]) / 2 + 1, abs=1e-5)
    explained = run("explain", "Peter fell", "-m", "paper", "--linking", name)
    assert f"{float(rows[1][3]):.2f}" in explained.out
    suite = run("suite", EXAMPLES / "suite.json", "-m", "paper", "--linking", name, "--measure", "discard")
    assert suite.out.splitlines()[1].split("\t")[2] == "0"  # a constant meets no prediction


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("own:broken", "own.py, line 6: the linking function own:broken failed at 'fell': ZeroDivisionError"),
        ("own:absent", "has no function 'absent'"),
        ("nowhere:f", "No module named 'nowhere'"),
        ("nowhere.py:f", "no such file"),
        ("own", "or MODULE:FUNCTION"),
    ],
)
def test_a_faulty_function_gets_one_line(own, run, name, message):
    result = run("score", "-m", "paper", "--linking", name, stdin="Peter fell")
    assert (result.code, result.err.count("\n")) == (1, 1) and message in result.err
