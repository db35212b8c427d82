"""A gap is an expectation from its filler on: listed, drawn, aged, and paid for where it is filled."""

from math import log2

import pytest
from pytest import approx

import linking
from lexicon_induction import induce
from tests.support.grammars import load

GRAMMAR = """
end S 1
end NP 1
1 (NP (N men))
1 (NP (N Mary))
1 (S NP↓ (VP (V liked) NP↓))
1 (NP NP* (SBAR (WHNP who) (S/NP_1 NP↓^1 VP/NP^1_1)))
1 (S/NP NP↓ (VP/NP (V liked) (NP/NP (-NONE- *T*))))
1 (S/NP NP↓ (VP/NP (V said) SBAR/NP↓))
1 (SBAR/NP (C that) S/NP↓)
1 (S/NP NP↓ VP/NP)
"""
TEXTS = [f"men who {'Mary said that ' * clauses}Mary liked" for clauses in range(3)]
TOKEN = log2(1 / 0.9)


@pytest.fixture(scope="module")
def model():
    return load(GRAMMAR)


def at_the_verb(model, **settings):
    return linking.score(TEXTS, model, **settings).query("word == 'liked'")


def test_it_is_listed_and_drawn_until_it_is_filled(model):
    steps = list(model.parser().steps(TEXTS[1]))
    gaps = [[e[1:] for e in step.expectations if e.kind == "gap"] for step in steps]
    assert gaps == [[], *[[("NP", 2, approx(1))]] * 5, []]
    rows = linking.expectations(TEXTS[1:2], model).query("kind == 'gap'")
    assert list(rows.status) == ["kept"] * 4 + ["integrated"]
    explanation = linking.explain(TEXTS[1], model)
    assert "NP[gap]@2 100% (filled)" in repr(explanation)
    assert "gap @2" in explanation.trees("that").svg()


def test_each_clause_between_filler_and_gap_costs_its_tokens(model):
    # The verb matches the trace, and the VP and S that owe it. Each clause is three tokens and two referents.
    # Without any, the three nodes that the verb verifies are as old as *who*, and so one token older.
    table = at_the_verb(model, add="dlt")
    assert list(table.memory.diff()[1:]) == approx([3 * 3 * TOKEN - 3 * TOKEN, 3 * 3 * TOKEN], abs=1e-4)
    assert list(table.dlt) == approx([2, 4 + 1, 6 + 1])  # the verb is also tied to *that*, across *Mary*
    assert table.verification.is_monotonic_increasing and table.verification.is_unique
    assert at_the_verb(model, linking="paper").integration.diff().iloc[-1] == approx(3 * TOKEN, abs=1e-4)


def test_an_induced_grammar_carries_it_across_clauses(tmp_path):
    clause = "(S (NP-SBJ (NNP Mary)) (VP (VBD liked) (NP (-NONE- *T*-1))))"
    said = f"(S (NP-SBJ (NNP Mary)) (VP (VBD said) (SBAR (IN that) {clause})))"
    twice = said.replace(clause, said)
    trees = [f"( (NP (NP (NNS men)) (SBAR (WHNP-1 (WP who)) {body})))\n" for body in (clause, said, twice)]
    (tmp_path / "trees.mrg").write_text("".join(trees))
    near, middle, far = at_the_verb(induce(tmp_path / "trees.mrg", language="none")).memory
    assert near < middle < far
