import json
import math
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import linking
from linking.suites.formula import Formula
from linking.suites.reader import read_suite
from pltag.errors import PltagError
from pltag.tokens import MAX_TOKENS

EXAMPLE = Path(__file__).parents[2] / "examples" / "suite.json"
VALUES = {("a", 1): 5.0, ("a", 2): 2.0, ("b-c", 1): 3.0, ("a", None): 7.0, ("a", 3): math.nan}
quick = settings(max_examples=150, deadline=None, derandomize=True, database=None)


def suite(formulas, metric="sum", **conditions):
    listed = [
        {
            "condition_name": name,
            "regions": [{"region_number": n, "content": c} for n, c in enumerate(text.split("|"), 1)],
        }
        for name, text in conditions.items()
    ]
    items = [{"item_number": 7, "conditions": listed}]
    return {"meta": {"metric": metric}, "predictions": [{"formula": f} for f in formulas], "items": items}


@pytest.fixture(scope="module")
def save(tmp_path_factory):
    path = tmp_path_factory.mktemp("suites") / "mine.json"

    def call(content):
        path.write_text(content if isinstance(content, str) else json.dumps(content))
        return path

    return call


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(1;%a%) > (1;%b-c%)", True),
        ("(1;%a%)-(2;%a%)-(1;%b-c%)=0", True),
        ("[(1;%a%) - ((2;%a%) - (1;%b-c%))] = 6", True),
        ("(*;%a%) = 7.0005", True),
        ("(*;%a%) = 7.01", False),
        ("1 + 2 * (2;%a%) = (1;%a%)", True),
        ("-(2;%a%) < -1 & 2 <= 2", True),
        ("1 < 2 | 1 > 2 & 1 > 2", False),
        ("1 > 2 & 1 > 2 | 1 < 2", True),
        ("1 < 2 | [1 > 2 & 1 > 2]", True),
        ("(3;%a%) > 0", None),
        pytest.param("1" + " + 1" * 5000 + " = 5001", True, id="long"),
    ],
)
def test_formulas(text, expected):
    assert Formula(text).holds(VALUES) is expected


@pytest.mark.parametrize(
    "text", ["", "1", "1 <", "[1 < 2)", "1 < 2 < 3", "1 & 2", "1 < 2 3", "abs(1) > 0", "[" * 999]
)
def test_bad_formulas(text):
    with pytest.raises(PltagError, match="formula"):
        Formula(text)


@quick
@given(st.lists(st.sampled_from([*"()[]<>=&|+-*", "2", "(1;%a%)"])).map(" ".join))
def test_any_formula_is_judged_or_refused(text):
    with suppress(PltagError):
        assert Formula(text).holds(VALUES) in (True, False)


@quick
@given(st.data())
def test_any_damage_to_a_suite_is_read_or_refused(save, data):
    holder = whole = suite(["(1;%a%) > 0"], a="It|fell.")
    while True:
        key = data.draw(st.sampled_from(list(holder) if isinstance(holder, dict) else range(len(holder))))
        if not isinstance(holder[key], dict | list) or data.draw(st.integers(0, 3)) == 3:
            break
        holder = holder[key]
    holder[key] = data.draw(st.sampled_from([None, 1, 1.5, True, "", "x", [], [1], {}, {"relation": 1}]))
    with suppress(PltagError):
        assert read_suite(save(whole)).items


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{\n"items": [,', "line 2: not valid JSON"),
        pytest.param("[" * 100_000, "nested too deeply", id="deep"),
        (suite(["(1;%b%) > 0"], a="It|fell."), "item 7 has no condition 'b'"),
        (suite(["(3;%a%) > 0"], a="It|fell."), "item 7 has no region 3"),
        (suite(["1 > 0", "1 >"], a="It|fell."), "prediction 2: the formula ends"),
    ],
)
def test_faults_are_named(run, save, content, message):
    result = run("suite", save(content))
    assert result.code == 1 and message in result.err


@pytest.mark.parametrize("metric", ["sum", "mean", "max"])
def test_regions_have_the_values_of_score(save, metric):
    words = linking.score(["The old dog barked."]).difficulty
    first, last = words[:3].agg(metric), words[3]
    formulas = [f"(1;%a%) = {first}", f"(*;%a%) = {first + last}", f"(3;%a%) > {last + 1}"]
    path = save(suite(formulas, metric, a="The old dog||barked."))
    table = linking.run_suites(path, measure="difficulty", by="item")
    assert table.to_numpy().tolist() == [["mine", "7", 0, 1, 1, 0]]


def test_the_command_counts_the_items(run):
    items = [line.split("\t") for line in run("suite", EXAMPLE, "--by", "item").out.splitlines()[1:]]
    correct = sum(row[2] == "1" for row in items)
    expected = {"suite": "comma", "items": 4, "correct": correct, "accuracy": correct / 4, "unjudged": 0}
    assert json.loads(run("suite", EXAMPLE, "--json").out) == [expected]


def test_an_overlong_sentence_leaves_its_item_unjudged(run, save):
    result = run("suite", save(suite(["(1;%a%) > 0"], a="dog " * (MAX_TOKENS + 1))))
    assert result.code == 1 and result.out.splitlines()[1] == "mine\t0\t0\tNA\t1"


def test_the_public_suites_are_read(data):
    paths = list((data / "syntaxgym").rglob("*.json"))
    assert paths and all(read_suite(path).predictions for path in paths)


@pytest.mark.parametrize(("sign", "holds"), [("<", False), (">", False), ("<=", True), (">=", True)])
@pytest.mark.parametrize("noise", [-1e-6, 1e-6])
def test_rounding_does_not_break_a_tie(sign, holds, noise):
    assert Formula(f"(1;%a%) {sign} (1;%b%)").holds({("a", 1): 9.5, ("b", 1): 9.5 + noise}) is holds
