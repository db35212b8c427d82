"""Toy and random grammars in the text form, each with sentences that it derives."""

import random
import tempfile
from functools import cache
from pathlib import Path

import pltag
from pltag.formalism import notation
from pltag.formalism import operations as op
from pltag.formalism.trees import (
    ANCHOR,
    FOOT,
    INNER,
    SUBSTITUTION,
    Node,
    anchor_path,
    foot_path,
    predicted,
    stamped,
)
from pltag.formalism.validation import elementary
from pltag.model import BUNDLED
from tests.support.brute_force import Grammar
from tests.support.samples import EXAMPLES

WRAPPING = """
end S 3
pass 0.6
pass S 0.7
2 (S (E e))
1 (S (A a) S* B↓)
1 (S (A a) (S S* C↓) B↓)
1 (S S* (B b))
2 (B b)
1 (C b)
1 (B (A a) B* C↓)
1 (S S↓ (T (C c)))
1 (T (A a) T* B↓)
1 (T (E e) T*)
2 (S S↓ T)
"""
# Modifiers of modifiers need predicted auxiliary trees, and a noun takes a modifier at the word itself.
MODIFIERS = """
end S 4
end NP 1
pass 0.7
3 (NP (N dogs))
1 (NP (N old))
2 (N (A old) N*)
1 (A (D very) A*)
1 (N N* (P with) NP↓)
1 (NP NP* (P with) NP↓)
3 (S NP↓ (VP (V bark)))
1 (S NP↓ (VP (V bark) NP↓))
1 (VP VP* (R (R loudly)))
1 (VP (R (R loudly)) VP*)
1 (R (D very) R*)
2 (NP (N))
1 (N (A) N*)
1 (VP VP* (R))
1 (S NP↓ VP)
1 (NP_1 (N_2 A^2_2 N^2*^1_1))
1 (S_1 NP↓^1 (VP_2 R^2_2 VP^2*^1_1))
"""
# Adjunction up at either S leaves the same sites, in two different orders.
NESTED = """
end S 1
4 (S (S A↓ (A x)))
6 (A x)
5 (A z)
7 (S (S (A x) S* A↓))
4 (S (S A↓ A))
"""
TOYS = {
    "paper": (
        (BUNDLED / "paper.lexicon").read_text("utf-8").replace("Peter", "peter").replace("Italian", "italian")
        .replace("Berlusconi", "berlusconi"),
        [
            "the horse seldom fell .",
            "peter read either a book or a poem",
            "either peter fell or the horse fell",
            "the italian people often vote berlusconi",
            "grand-parents who time thanked fell",
            "grand-parents who often time peter fell",
        ],
    ),
    "example": (
        (EXAMPLES / "grammar.lexicon").read_text("utf-8"),
        ["while the girl slowly painted the old fence collapsed ."],
    ),
    "wrapping": (WRAPPING, ["a a e b b b", "e a e c b b", "a e a b b c"]),
    "nested": (NESTED, ["x z x x"]),
    "modifiers": (MODIFIERS, ["very old dogs very loudly bark", "dogs with old dogs bark very loudly"]),
}  # fmt: skip
CATEGORIES, WORDS = "SAB", "xyz"


def load(text):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "grammar.lexicon")
        path.write_text(text, "utf-8")
        return pltag.load(path)


def _canonical(rng):
    """A spine of up to three nodes with sites on both sides, and perhaps a foot anywhere along it."""
    tree = Node(rng.choice(CATEGORIES), ANCHOR, word=rng.choice(WORDS), closed=True)
    spine = [rng.choice(CATEGORIES) for _ in range(rng.randint(0, 2))]
    foot = rng.randrange(len(spine)) if spine and rng.random() < 0.55 else -1
    for level, category in enumerate(spine):
        left, right = (
            [Node(rng.choice(CATEGORIES), SUBSTITUTION)] * (rng.random() < p) for p in (0.25, 0.35)
        )
        if level == foot:
            side = rng.choice((left, right))
            side.insert(0, Node(spine[-1], FOOT))
        tree = Node(category, INNER, (*left, tree, *right))
    return tree


def _prediction(rng, tree):
    """The top of a canonical tree's spine, with all to its left and its foot."""
    path = anchor_path(tree)

    def cut(node, depth):
        if depth == len(path) or (not any(path[depth:]) and foot_path(node) is None and rng.random() < 0.6):
            return Node(node.category)
        step, feet = path[depth], [i for i, child in enumerate(node.children) if child.kind == FOOT]
        right = node.children[step + 1 : max([step, *feet]) + 1]
        return node._replace(children=(*node.children[:step], cut(node.children[step], depth + 1), *right))

    return predicted(cut(tree, 0))


def _combined(rng, outer, inner):
    """One prediction substituted into another, or adjoined to it from the left."""
    inner, foot = stamped(inner, 0, 1), foot_path(inner)
    if foot is not None and not any(foot):
        return None
    kinds = (SUBSTITUTION,) if foot is None else (SUBSTITUTION, INNER)
    bottom = max(path for path, node in outer.walk() if node.lower)
    sites = [
        p for p, n in outer.walk() if p and p <= bottom and n.kind in kinds and n.category == inner.category
    ]
    return (op.substitute if foot is None else op.adjoin)(outer, rng.choice(sites), inner) if sites else None


def _holding(rng, predictions):
    """A tree whose word predicts a whole clause, as a relative pronoun does."""
    clause = rng.choice([tree for tree in predictions if foot_path(tree) is None] or [predicted(Node("S"))])
    category = rng.choice(CATEGORIES)
    return Node(category, INNER, (Node(category, FOOT), Node("W", ANCHOR, word="w", closed=True), clause))


def _allowed(text):
    try:
        return elementary(notation.read(text))
    except pltag.PltagError:
        return None


def random_grammar(rng):
    trees = [_canonical(rng) for _ in range(rng.randint(7, 12))]
    trees += [Node(category, ANCHOR, word=rng.choice(WORDS), closed=True) for category in CATEGORIES]
    predictions = [_prediction(rng, tree) for tree in rng.sample(trees, 5) if tree.children]
    combined = [_combined(rng, outer, inner) for outer in predictions for inner in predictions]
    trees += [*predictions, *[tree for tree in combined if tree][:2], _holding(rng, predictions)]
    texts = [text if text[0] == "(" else f"({text})" for text in map(notation.write, trees)]
    if rng.random() < 0.5:
        x = rng.choice(CATEGORIES)
        texts += [f"({x}^1 (C either) {x}*^1 (C^1 or) {x}↓^1)", f"({x} {x}* (C or) {x}↓)"]
    lines = [f"{rng.randint(1, 9)} {text}" for text in dict.fromkeys(texts) if _allowed(text)]
    return "\n".join(["end S 4", "end A 1", "pass 0.7", f"pass B {rng.choice((0.3, 0.9))}", *lines])


@cache
def case(name):
    """For a toy's name or a seed: a model, its brute-force twin, and sentences with their derivations."""
    rng = random.Random(name)
    text = TOYS[name][0] if name in TOYS else random_grammar(rng)
    grammar = Grammar(text)
    if name in TOYS:
        sentences = [sentence.split() for sentence in TOYS[name][1]]
    else:
        sentences = [grammar.sample(rng, 5) for _ in range(2)]
    return load(text), grammar, [(words, grammar.beams(words)) for words in sentences]


CASES = [*TOYS, *range(16)]
EXHAUSTIVE = 20_000  # a beam that loses nothing on these grammars
