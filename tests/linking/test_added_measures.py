"""The columns of `--add` and `pltag predict`, against brute force and Gibson's (2000) own examples."""

from math import log2

import pandas as pd
import pytest
from pytest import approx

import linking
import pltag
from linking.theory.difficulty import ADDABLE, COLUMNS
from pltag import PltagError
from pltag.formalism.trees import EMPTY
from tests.linking.test_functions import every_case, scored
from tests.support.brute_force import mass
from tests.support.grammars import CASES, EXHAUSTIVE, case
from tests.support.samples import EXAMPLES, neural_model, small_model


def column(name, text, model="paper"):
    return list(linking.score([text], model, add=name)[name])


def size(tree):
    return 0 if tree is None else 1 if tree.kind == EMPTY else 1 + sum(map(size, tree.children))


@every_case
def test_nodes_and_belief_update(name):
    for row, word in scored(name, add="nodes,belief_update"):
        assert row["nodes"] == approx(word.mean(lambda new: size(new.tree) - size(new.parent.tree)), abs=1e-4)
        assert row["belief_update"] == approx(sum(q * log2(q / p) for _, p, q in word.before if q), abs=1e-4)


@pytest.mark.parametrize("order", [0, 0.5, 2, 7])
def test_belief_update_of_any_order(order):
    for row, word in scored("paper", add=["belief_update"], order=order):
        total = sum(q**order * p ** (1 - order) for _, p, q in word.before if q)
        assert row["belief_update"] == approx(log2(total) / (order - 1), abs=1e-4)


@pytest.mark.parametrize("name", CASES[:10])
def test_what_may_follow(name):
    model, grammar, sentences = case(name)
    options = {"beam": EXHAUSTIVE, "tokenized": True}
    for words, beams in sentences:
        following = {w: mass(found) for w, found in grammar.following(beams[-1], len(beams)).items()}
        expected = {w or "": p / sum(following.values()) for w, p in following.items() if p}
        table = linking.predict(" ".join(words), model, n=100, **options).query("kind != 'category'")
        found = dict(zip(table.next, table.probability, strict=True))
        assert found == approx({w.lower(): p for w, p in expected.items()}, abs=1e-5)
        entropy = linking.score([" ".join(words)], model, add="next_word_entropy", **options).iloc[-1, -1]
        assert entropy == approx(-sum(p * log2(p) for p in expected.values()), abs=1e-4)


@pytest.mark.parametrize("load", [small_model, neural_model, pltag.load])
def test_a_predicted_word_costs_what_scoring_charges_for_it(load):
    model, prefix = load(), "The girl who the baker"
    table = linking.predict(prefix, model, n=10**6)
    words, categories = (rows for _, rows in table.groupby(table.kind == "category"))
    assert words.probability.sum() == approx(1, abs=1e-3)
    assert categories.probability.sum() == approx(
        1 - words.query("kind == 'end'").probability.sum(), abs=1e-3
    )
    likely = words[words.next.str.isalpha()].head(4)
    forms = [f"{prefix} {case(word)}" for word in likely.next for case in (str.lower, str.title, str.upper)]
    charged = linking.score(list(dict.fromkeys(forms)), model).query("word_id == 6")
    found = (2**-charged.surprisal).groupby(charged.word.str.lower(), sort=False).sum()
    assert list(found) == approx(list(likely.probability), rel=0.02)  # the rest is in mixed case


def test_gibsons_costs_for_relative_clauses():
    """His figures for *The reporter who the senator attacked / who attacked the senator disliked …*"""
    for text, total in (
        ("the people who the horse thanked read the book", [0, 1, 0, 0, 1, 3, 3, 0, 1]),
        ("the people who thanked the horse read the book", [0, 1, 0, 1, 0, 1, 3, 0, 1]),
    ):
        table = linking.score([text], "paper", add="dlt,referents")
        assert list(table.dlt + table.referents) == approx(total)


def test_depth_counts_centre_embedding_and_not_right_branching():
    nested = column("depth", "the people whom the horse whom Peter thanked thanked fell")
    assert nested == approx([0, 0, 1, 1, 1, 2, 2, 1, 0, 0])
    assert column("depth", "Peter thanked the people whom the horse thanked") == approx([0] * 8)


def test_added_columns_change_no_other_and_see_no_later_word():
    text, model = "The baker's horse that the girl praised didn't fall.".split(), small_model()
    table = linking.score([" ".join(text), " ".join(text[:5])], model, add=ADDABLE)
    whole, start = (rows.reset_index() for _, rows in table.groupby("sentence_id"))
    assert list(table.columns[-len(ADDABLE) :]) == list(ADDABLE)
    pd.testing.assert_frame_equal(whole.head(5)[list(ADDABLE)], start[list(ADDABLE)], atol=1e-4)
    plain = linking.score([" ".join(text)], model)
    pd.testing.assert_frame_equal(whole[list(COLUMNS)], plain[list(COLUMNS)], atol=1e-4)


def test_a_region_sums_costs_and_has_the_states_of_its_last_word():
    rows, options = pd.DataFrame({"sentence": ["the people whom | Peter thanked fell"]}), {"add": ADDABLE}
    words = linking.score_table(rows, "paper", **options).groupby("region")
    regions = linking.score_table(rows, "paper", by="region", **options)
    for name in ADDABLE:
        expected = words[name].last() if name in ("depth", "next_word_entropy") else words[name].sum()
        assert list(regions[name]) == approx(list(expected))


def test_contrasts_and_suites_take_them(run):
    contrast = "score", EXAMPLES / "stimuli.csv", "-m", "paper", "--contrast", "condition=no_comma,comma"
    assert "\nnodes\t" in run(*contrast, "--add", "nodes").out
    assert "\ndlt\t" in run(*contrast, "--measure", "dlt").out
    assert run("suite", EXAMPLES / "suite.json", "-m", "paper", "--measure", "belief_update").code == 0


def test_the_command_lists_words_and_categories(run):
    header, *rows = run("predict", "-m", "paper", "-n", "1", "Peter read either a book").out.splitlines()
    assert header.split() == ["prefix_id", "kind", "next", "probability", "surprisal"]
    assert [row.split()[1:3] for row in rows] == [["word", "or"], ["category", "CC"]]
    for arguments in ([" "], ["Peter", "-n", "0"]):
        result = run("predict", "-m", "paper", *arguments)
        assert (result.code, result.out, result.err.count("\n")) == (1, "", 1)


@pytest.mark.parametrize(
    "settings",
    [{"add": "x"}, {"add": "memory"}, {"order": 2}, {"add": "belief_update", "order": -1}],
)
def test_wrong_names_and_orders_are_refused(settings):
    with pytest.raises(PltagError):
        linking.score(["Peter fell"], "paper", **settings)
