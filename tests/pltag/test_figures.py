"""The four figures of Demberg & Keller (2008)."""

import re

import pytest

import linking
import pltag


@pytest.fixture(scope="module")
def paper():
    return pltag.load("paper")


def last_step(model, sentence):
    return list(model.parser().steps(sentence))[-1]


def operations(analysis):
    return [(step.word, step.operation, step.predicted) for step in analysis.derivation]


def test_1_seldom_is_connected_by_a_prediction_that_fell_verifies(paper):
    (parse,) = paper.parser().parse("the horse seldom fell")
    assert [str(tree) for tree in parse.prefixes] == [
        "(DT the)",
        "(NP (DT the) (N horse))",
        "(S_1@3 (NP^1@3 (DT the) (N horse)) (VP (ADVP (ADV seldom)) VP^1_1@3))",
        "(S (NP (DT the) (N horse)) (VP (ADVP (ADV seldom)) (VP (V fell))))",
    ]
    assert parse.complete
    assert operations(parse) == [
        ("the", "start", False),
        ("horse", "substitution up", False),
        ("seldom", "substitution up", True),
        ("seldom", "adjunction down", False),
        ("fell", "verification", False),
    ]


def test_1_a_transitive_verb_verifies_the_same_prediction(paper):
    step = last_step(paper, "the horse seldom thanked")
    assert operations(step.best)[-1] == ("thanked", "verification", False)
    assert step.expectations == [("substitution", "NP", 4, pytest.approx(1))]


def test_1_whom_thanked_peter_has_no_analysis(paper):
    steps = list(paper.parser().steps("grand-parents whom thanked Peter"))
    assert [step.recovered for step in steps[:3]] == [False, False, True]
    assert paper.parser().parse("grand-parents whom Peter thanked fell")[0].complete


def test_2_or_is_ambiguous_unless_either_has_settled_its_level(paper):
    def levels(sentence):
        return {analysis.derivation[-1][2::2] for analysis in last_step(paper, sentence).analyses(None)}

    at_np, at_s = "(NP NP* (CC or) NP↓)", "(S S* (CC or) S↓)"
    assert levels("Peter read a book or") == {("adjunction down", at_np), ("adjunction down", at_s)}
    assert {tree for _, tree in levels("Peter read either a book or")} == {at_np}
    best = last_step(paper, "Peter read either a book or").best
    assert operations(best)[-1] == ("or", "verification", False)


def test_2_or_adds_no_node_and_refreshes_the_second_conjunct(paper):
    steps = paper.parser().steps("Peter read either a book or")
    *_, before, after = (str(step.best.tree) for step in steps)
    assert before.endswith("(CC^1_1@3 or) NP↓^1@3)))")
    assert after.endswith("(NP (CC either) (NP (DT a) (N book)) (CC or) NP↓@6)))")
    assert re.sub(r"[_^@]\d", "", before) == re.sub(r"@\d", "", after)


@pytest.mark.parametrize("f", ["log", "linear"])
@pytest.mark.parametrize("start", ["Peter read either a book", "either Peter read a book"])
def test_2_or_is_easier_after_either(paper, start, f):
    table = linking.score([f"{start} or", "Peter read a book or"], paper, linking="paper", f=f)
    with_either, without = table[table.word == "or"].difficulty
    assert with_either < without


def test_3_two_connecting_structures(paper):
    (parse,) = paper.parser().parse("the Italian people often vote Berlusconi")
    assert parse.complete
    assert [(step.word, step.tree) for step in parse.derivation if step.predicted] == [
        ("Italian", "(NP_1 DT↓^1 N^1_1)"),
        ("often", "(S_1 NP↓^1 VP^1_1)"),
    ]


def test_4_the_noun_continues_the_object_analysis_and_the_verb_the_subject_one(paper):
    subject, object_ = (str(a.tree) for a in last_step(paper, "grand-parents who").analyses(None))
    assert "(S_1@2 (NP^1@2 (-NONE- *T*)) (VP" in subject
    assert "(S_1@2 NP↓^1@2 (VP^1_1@2 V^1_1@2 (NP^1@2 (-NONE- *T*))))" in object_
    verb, noun = (str(a.tree) for a in last_step(paper, "grand-parents who time").analyses(None))
    assert "(S (NP (-NONE- *T*)) (VP (V time) NP↓@3))" in verb
    assert "(NP^1@2 (N time)) (VP^1_1@2 V^1_1@2 (NP^1@2 (-NONE- *T*)))" in noun


def test_4_an_object_relatives_verb_matches_more_nodes_and_older_ones(paper):
    texts = ["grand-parents who thanked", "grand-parents who time thanked"]
    record = linking.analyses(texts, paper).query("token == 'thanked' and operation == 'verification'")
    assert record[["nodes", "age"]].values.tolist() == [[4, 1], [5, 2]]
    table = linking.score(texts, paper, linking="paper").query("word == 'thanked'")
    for column in ("memory", "integration", "difficulty"):
        subject, object_ = table[column]
        assert subject < object_


def test_4_age_alone_makes_the_object_relatives_verb_harder(paper):
    """After *whom* nothing is ambiguous, so all that the verb costs is the decay of what it verifies."""
    texts = ["grand-parents whom Peter thanked", "grand-parents whom the people thanked"]
    near, far = linking.score(texts, paper, linking="paper").query("word == 'thanked'").difficulty
    assert far == pytest.approx(near * 3 / 2) and near > 0


def test_4_discarding_the_more_probable_structure_costs_more(paper):
    texts = ["grand-parents who time Peter", "grand-parents who time thanked"]  # subject and object relative
    table = linking.score(texts, paper, linking="paper")
    giving_up_the_object, giving_up_the_subject = table[table.word_id == 4].discard
    assert 0 < giving_up_the_object < giving_up_the_subject


def test_giving_up_a_complete_clause_is_a_discard(paper):
    held = linking.expectations(["the horse fell the"], paper).query("token_id == 4")
    assert held[["kind", "category", "discarded"]].values.tolist() == [["root", "S", pytest.approx(1)]]


@pytest.mark.parametrize(
    ("hard", "easy"),
    [
        ("The cook called the waiter or", "The cook called either the waiter or"),
        ("The cook called the waiter or", "Either the cook called the waiter or"),
        ("The waiter who the cook thanked", "The waiter who thanked"),
        ("While the cook washed the plate broke", "While the cook washed, the plate broke"),
        ("The cook noticed the plate was", "The cook noticed that the plate was"),
        ("The cook sent the plate smiled", "The cook who was sent the plate smiled"),
    ],
)
def test_the_published_formula_gives_the_papers_effects_with_the_bundled_model(hard, easy):
    harder, easier = linking.score([hard, easy], linking="paper").groupby("sentence_id").difficulty.last()
    assert harder > easier
