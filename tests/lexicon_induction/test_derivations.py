"""A tree goes to a derivation, and the five operations take the derivation back to the tree."""

import os
import random
import re
from itertools import islice

import pytest

import pltag
from lexicon_induction import induce
from lexicon_induction.arguments import analyse
from lexicon_induction.connection import derive
from lexicon_induction.heads import HeadRules
from lexicon_induction.treebank import MAX_DEPTH, from_text, read_treebanks
from pltag import PltagError
from pltag.formalism import operations as op
from pltag.formalism.derivation import flatten, replay
from tests.support.samples import TREEBANK, small_model, tree

RULES = HeadRules.read()


def shape(node, traces=True):
    """The labels and words in order, with None where a bracket closes."""
    found, stack = [], [node]
    while stack:
        node = stack.pop()
        if node is None or traces or any(category != "-NONE-" for category in tags(node)):
            found.append(node and (node.category, node.word))
            stack += [None, *reversed(node.children)] if node else []
    return found


def tags(node):
    stack = [node]
    while stack:
        node = stack.pop()
        stack += node.children
        yield from [node.category] * (node.word is not None)


def replayed(root):
    """The tree that the derivation gives, checked to be one connected tree of the words at every word."""
    phrase = analyse(root, RULES)
    derivation = derive(phrase)
    words = [step.word for step in derivation.steps]
    for n, (prefix,) in enumerate(replay(derivation.steps), 1):
        if n < 30:
            assert [node.word for _, node in prefix.walk() if node.is_word()] == words[:n]
    assert op.is_complete(prefix)
    (flat,) = flatten(prefix)
    assert shape(flat) == shape(phrase)
    return flat


def comes_back(root):
    """False if the tree has no derivation. One that replays to another tree fails the test."""
    try:
        derive(analyse(root, RULES))
    except PltagError:
        return False
    return bool(replayed(root))


def test_the_example_trees_come_back():
    sources = list(read_treebanks(TREEBANK, []))
    assert len(sources) == 42
    for source in sources:
        assert shape(replayed(source.root), False) == shape(source.root.children[0], False)


def test_punctuation_after_a_phrasal_head_noun_comes_back():
    root = tree("(NP (DT the) (NML (NN tea) (CC and) (NN cake)) (, ,) (ADVP (RB respectively)))")
    assert shape(replayed(root)) == shape(root.children[0])


def random_tree(rng, depth=0):
    if depth and rng.random() < 0.2 + 0.17 * depth:
        if rng.random() < 0.1:
            return f"({rng.choice(['NP', 'NP-SBJ', 'S'])} (-NONE- {rng.choice(['*', '*T*-1', '0', '*U*'])}))"
        tag = rng.choice("NN NN DT JJ VBD VB IN RB CC CC , POS WP PRP TO".split())
        return f"({tag} {rng.choice(['either', 'or']) if tag == 'CC' else 'w'})"
    label = rng.choice("S S NP NP NP-SBJ VP VP PP PP-TMP SBAR WHNP-1 ADJP-PRD ADVP UCP SINV PRN NML".split())
    return f"({label} {' '.join(random_tree(rng, depth + 1) for _ in range(rng.choice((1, 2, 2, 3, 3, 4))))})"


@pytest.mark.parametrize("seed", range(3))
def test_random_trees_come_back(seed):
    rng = random.Random(seed)
    for root in (tree(random_tree(rng)) for _ in range(100)):
        if root.words():
            assert shape(replayed(root), False) == shape(root.children[0], False), str(root)


def test_random_trees_make_a_model_that_parses(tmp_path):
    rng = random.Random(3)
    (tmp_path / "random.mrg").write_text("".join(random_tree(rng) + "\n" for _ in range(60)))
    parser = induce(tmp_path / "random.mrg", language="none").parser(30)
    sentences = [rng.choices(["w", "w", "either", "or"], k=7) for _ in range(10)]
    for words, parses in zip(sentences, parser.parse_all(sentences, 3), strict=True):
        assert all([leaf.word for leaf in from_text(p.penn()).words()] == words for p in parses)


@pytest.mark.parametrize(
    "source", ["masc/dev", "wsj-sample/dev", "craft/11532192.tree", "naturalstories"]
)  # fmt: skip
def test_real_trees_come_back(source, data):
    first = islice(read_treebanks(data / "treebanks" / source, []), 0, 600, 2)
    trees = [tree.root for tree in first if analyse(tree.root, RULES)]
    assert sum(map(comes_back, random.Random(0).sample(trees, 60))) >= 59


@pytest.mark.skipif("PLTAG_EXHAUSTIVE" not in os.environ, reason="takes minutes: set PLTAG_EXHAUSTIVE")
@pytest.mark.parametrize("source", ["masc/train", "wsj-sample", "craft"])
def test_whole_treebanks_come_back(source, data):
    trees = (tree.root for tree in read_treebanks(data / "treebanks" / source, []))
    found = [comes_back(root) for root in trees if analyse(root, RULES)]
    print(f"{source}: {sum(found):,} of {len(found):,} trees")
    assert sum(found) >= 0.99 * len(found)


@pytest.mark.parametrize(
    "level",
    ["(VP (VB say) {})", "(NP {} (PP (IN of) (NN it)))", "(NP (NN a) (CC or) {})", "(S {} (VP (VB go)))"],
)
def test_the_deepest_trees_make_a_model(level, tmp_path):
    text = "(NP (NN it))"
    for _ in range(MAX_DEPTH - 3):
        text = level.format(text)
    (tmp_path / "deep.mrg").write_text(f"(S (VB go))\n{text}\n")
    about = induce(tmp_path / "deep.mrg", language="none").about
    assert about["trees"] == 2
    replayed(tree(text))


def test_figure_3_needs_two_connecting_structures():
    text = """(S (NP-SBJ (DT the) (JJ Italian) (NNS people))
                 (VP (ADVP (RB often)) (VP (VBP vote) (NP (NNP Berlusconi)))))"""
    assert derive(analyse(tree(text), RULES)).predicted == [0, 1, 0, 1, 0, 0]


def test_a_modifier_between_head_and_argument_leaves_the_heads_tree_alone():
    plain, modified = (
        derive(analyse(tree(f"(VP (VBD ate) {between} (NP (PRP it)))"), RULES)).steps[0].canonical.tree
        for between in ("", "(ADVP (RB slowly))")
    )
    assert plain == modified


@pytest.fixture(params=[small_model, pltag.load], ids=["example", "bundled"])
def entries(request):
    return lambda word: [re.sub(r"\[\+.*?\]", "", text) for text, _ in request.param().entries(word)]


@pytest.mark.parametrize(("first", "second"), [("either", "or"), ("neither", "nor"), ("both", "and")])
def test_a_correlative_predicts_its_conjunction(entries, first, second):
    form = rf"\((\w+)_1 \(\w+ {first}\) \1\*\^1 \(CC\^1_1 {second}\) \1↓\^1\)"
    assert any(re.fullmatch(form, text) for text in entries(first))
    assert any(re.fullmatch(rf"\((\w+) \1\* \(CC {second}\) \1↓\)", text) for text in entries(second))


def test_a_relative_pronoun_holds_its_clause_and_trace(entries):
    assert {
        "(NP NP* (SBAR (WHNP (WP who)) (S_1 (NP^1 (-NONE- *T*)) VP^1_1)))",
        "(NP NP* (SBAR (WHNP (WP who)) (S_1 NP↓^1 (VP^1_1 V~^1_1 (NP^1 (-NONE- *T*))))))",
        "(NP NP* (SBAR (WHNP (WP who)) (S/NP_1 NP↓^1 VP/NP^1_1)))",
    } <= set(entries("who"))


def test_a_verb_has_one_entry_for_main_and_relative_clauses():
    assert small_model().entries("praised") == [("(S[+fin] NP↓ (VP[+fin] (V~ (VBD praised)) NP↓))", 2)]
    assert len(small_model().entries("lost")) == 1 and "-NONE-" not in small_model().entries("lost")[0][0]


def test_or_verifies_what_either_predicted_in_the_bundled_model():
    (parse,) = pltag.load().parser().parse("We will either take the train or stay at home.")
    assert [step.operation for step in parse.derivation if step.word == "or"] == ["verification"]


def test_a_gap_that_passes_one_clause_can_pass_more(tmp_path):
    (tmp_path / "a.mrg").write_text(
        "(NP (NP (NNS owls)) (SBAR (WHNP-1 (WP who)) (S (NP-SBJ (PRP we)) (VP (VBD said) (SBAR (-NONE- 0)"
        " (S (NP-SBJ (PRP they)) (VP (VBD fed) (NP (-NONE- *T*-1)))))))))\n" * 3
    )
    parser = induce(tmp_path / "a.mrg").parser()
    for middle in ("we said that", "we said we said", "we said we said that"):
        (parse,) = parser.parse(f"owls who {middle} they fed")
        assert parse.complete and "(VBD fed) (NP (-NONE- *T*))" in parse.penn(traces=True)


def test_an_expletive_does_not_make_noun_phrases_interjections(tmp_path):
    (tmp_path / "a.mrg").write_text(
        "(SBARQ (WHNP (WP who) (INTJ (DT the) (NN heck))) (SQ (VP (VBD knocked))))\n"
        "(S (NP (DT the) (NN owl)) (VP (VBD knocked)))\n"
    )
    found = [text for text, _ in induce(tmp_path / "a.mrg").entries("the") if "INTJ" in text]
    assert found and all("(UH the)" in text for text in found)
