"""The plain operations, and the notation."""

import random
from collections import deque

import pytest

from pltag import PltagError
from pltag.formalism import notation
from pltag.formalism import operations as op
from pltag.formalism.derivation import Action, WordStep, flatten, replay
from pltag.formalism.fringe import ROOT, WORD, Site, accessible, fringe, tour
from pltag.formalism.trees import ANCHOR, Node
from pltag.formalism.validation import elementary
from pltag.tokens import MAX_TOKENS
from tests.support.grammars import CASES, case


def tree(text):
    return elementary(notation.read(text))


def step(word, text, operation, passed=0, path=()):
    return WordStep(word, None, Action(tree(text), op.Attachment(operation, path), passed))


@pytest.mark.parametrize(
    ("prediction", "canonical", "matches"),
    [
        ("(S NP↓ VP)", "(S NP↓ (VP (V a)))", True),
        ("(S NP↓ VP)", "(S NP↓ (VP (V a) NP↓) PP↓)", True),
        ("(S NP↓ VP)", "(S NP↓ (VP ADV↓ (V a)))", False),  # adds a node left of the spine
        ("(S NP↓ VP)", "(S (VP (V a)))", False),
        ("(S NP↓ VP)", "(S NP↓ (X (VP (V a))))", False),  # other dominance relations
        ("(S NP↓ VP)", "(S PP↓ (VP (V a)))", False),
        ("(S NP↓ VP)", "(S NP↓ (VP (V a) S*))", False),  # an initial tree was predicted
        ("(N (A) N*)", "(N (A a) N*)", True),
        ("(N (A) N*)", "(N (A a) N↓)", False),
        ("(S NP↓ (VP (V) (NP (-NONE- *T*))))", "(S NP↓ (VP (V a) NP↓))", True),
        ("(S NP↓ (VP (V) (NP (-NONE- *T*))))", "(S NP↓ (VP (V a)))", False),
    ],
)
def test_what_verifies_what(prediction, canonical, matches):
    assert (op.correspond(tree(prediction), tree(canonical)) is not None) == matches


def test_the_fringe_is_the_tour_from_the_last_word_to_the_next_open_leaf():
    prefixes = [d.tree for name in CASES[:8] for _, beams in case(name)[2] for b in beams[1:] for d in b[:5]]
    for prefix in prefixes:
        sites = tour(prefix)
        last = max(i for i, site in enumerate(sites) if site.kind == WORD)
        assert list(fringe(prefix)) == accessible([*sites[last + 1 :], Site(ROOT, (), prefix)])


@pytest.mark.parametrize(
    "second",
    [
        step("b", "(S S* (B b))", op.ADJOIN_DOWN, 1),  # past the open site
        step("b", "(PP (P b))", op.SUBSTITUTE_DOWN),
        step("b", "(NP DT↓ (N b))", op.SUBSTITUTE_DOWN),  # would leave a gap on the left
        step("b", "(NP (N b))", op.VERIFICATION),
    ],
)
def test_an_impossible_step_is_refused(second):
    with pytest.raises(PltagError):
        list(replay([step("a", "(S (V a) NP↓)", op.BEGIN), second]))


@pytest.mark.parametrize(
    "following",
    [
        step("a", "(S (X (V a) S↓))", op.SUBSTITUTE_DOWN),
        step("a", "(S (X[na] S↓ (V a)))", op.SUBSTITUTE_UP, 1, (0, 0)),
    ],
    ids=["right-branching", "left-branching"],
)
def test_the_longest_derivations_replay_and_flatten(following):
    down = following.canonical.how.operation == op.SUBSTITUTE_DOWN
    first = step("a", "(S (X (V a) S↓))" if down else "(S (V a))", op.BEGIN)
    ((prefix,),) = deque(replay([first, *[following] * (MAX_TOKENS - 1)]), maxlen=1)
    assert op.is_complete(prefix) != down
    depths = [len(path) for path, node in flatten(prefix)[0].walk() if node.is_word()]
    assert len(depths) == MAX_TOKENS and max(depths) >= 2 * MAX_TOKENS - 1


def test_flattening_drops_virtual_levels_and_what_is_only_expected():
    derived = notation.read("(S (NP (N~ (A old) (N~ (N dogs)))) (VP (V~ (V saw)) NP↓) (PP_1 P^1_1))")
    assert notation.write(*flatten(derived)) == "(S (NP (A old) (N dogs)) (VP (V saw)))"


def test_any_word_and_category_survives_the_notation():
    rng = random.Random(0)
    for _ in range(500):
        word, category = ("".join(rng.choices("a1\\/~!*↓^_[]@()◇#", k=rng.randint(1, 4))) for _ in range(2))
        own = Node(category, ANCHOR, word=word, closed=rng.random() < 0.5)
        whole = Node(category, children=(Node(category, "foot"), own, Node(category, "substitution")))
        assert notation.read(notation.write(whole)) == whole
