import itertools
import random

import pytest
from nltk import Tree

from deterministic_parsing.briscoe import LR1Parser
from pltag.errors import PltagError

FRAGMENTS = ["paper", "extended"]


@pytest.fixture
def parser_for(tmp_path):
    def make(text):
        (tmp_path / "g.cfg").write_text(text, encoding="utf-8")
        return LR1Parser(tmp_path / "g.cfg")

    return make


@pytest.mark.parametrize("fragment", FRAGMENTS)
@pytest.mark.parametrize(
    ("sentence", "gap"),
    [
        ("Who do you want Bill to succeed?", "(VP/NP (V succeed))"),
        ("Who do you want to succeed Bill?", "(VP/NP (want want) (VPinf (to"),
        ("Who do you want to replace?", "(VP/NP (Vtr replace))"),
    ],
)
def test_9a_9b_and_5_meet_no_conflict(fragment, sentence, gap):
    parse = LR1Parser(fragment).parse(sentence)
    assert (parse.verdict, parse.first_conflict, parse.failed_at) == ("parsed", None, None)
    assert gap in parse.best.tree


@pytest.mark.parametrize("fragment", FRAGMENTS)
def test_figure_1(fragment):
    parse = LR1Parser(fragment).parse("Who do you want to succeed?")
    (step,) = [step for step in parse.best.steps if step.conflict]
    assert [cell.categories[0] for cell in step.stack] == ["NPwh", "Aux", "NP", "want", "to", "V"]
    assert step.lookahead is None
    assert step.conflict.options == ("reduce VP -> V", "reduce VP/NP -> V")
    assert (step.conflict.kind, step.conflict.resolution) == ("reduce/reduce", "unresolved")
    early, late = (outcome.tree for outcome in parse.outcomes)
    assert "(VP (V succeed))" in early and "(VP/NP (V succeed))" in late
    assert parse.verdict == "unresolved"


def test_7a_is_no_garden_path():
    parse = LR1Parser().parse("Who did you want to give the present to Sue?")
    assert (parse.verdict, parse.conflicts) == ("parsed", ())


@pytest.mark.parametrize(
    ("sentence", "after", "completion"),
    [
        ("I gave the boy who you wanted to give the books to three books", 12, "the present"),
        ("Sue wouldn't give the man who was reading the book", 8, "the present"),
    ],
)
def test_7b_and_7c_conflict_because_the_shift_can_be_right(sentence, after, completion):
    parser = LR1Parser()
    parse = parser.parse(sentence)
    assert parse.verdict == "garden path"
    assert (parse.conflicts[-1].after, parse.conflicts[-1].resolution) == (after, "shift")
    assert parser.parse(f"{sentence} {completion}").verdict == "parsed"


@pytest.mark.parametrize("comma", ["", ","])
def test_11_is_a_garden_path_whatever_the_comma(comma):
    parse = LR1Parser().parse(f"Without her{comma} contributions to the fund would be inadequate.")
    assert (parse.verdict, parse.first_conflict.after, parse.failed_at) == ("garden path", 2, 7)
    assert [row["components"] for row in parse.by_word()] == [1, 2, 3, 4, 5, 6, None, None, None]


def test_shift_gives_right_association(parser_for):
    parse = parser_for("E -> E + E | n").parse("n + n + n")
    assert parse.best.tree == "(E (E (n n)) (+ +) (E (E (n n)) (+ +) (E (n n))))"
    assert parse.first_conflict.after == 3


def test_longer_reduction_wins(parser_for):
    parse = parser_for("S -> 'a' B | 'a' 'b'\nB -> 'b'").parse("a b")
    assert (parse.best.tree, parse.first_conflict.resolution) == ("(S a b)", "longer reduction")


def test_a_word_keeps_its_categories_until_it_is_reduced(parser_for):
    parser = parser_for("S -> Det N V | Comp N V V\nthat : Det, Comp\nfish : N\nswim, helps : V")
    assert parser.parse("that fish swim").best.tree.startswith("(S (Det that)")
    assert parser.parse("that fish swim helps").best.tree.startswith("(S (Comp that)")
    assert parser.conflicts() == []


@pytest.mark.parametrize(
    ("grammar", "states"),
    [
        ("S -> C C\nC -> c C | d", 10),  # the textbook counts for canonical LR(1)
        ("S -> L = R | R\nL -> * R | id\nR -> L", 14),  # not SLR(1)
        ("S -> a A d | b B d | a B e | b A e\nA -> c\nB -> c", 14),  # not LALR(1)
    ],
)
def test_tables_are_canonical(parser_for, grammar, states):
    parser = parser_for(grammar)
    assert len({entry["state"] for entry in parser.table()}) == states
    assert parser.conflicts() == []


@pytest.mark.parametrize(
    "grammar", ["S -> A 'x'\nA -> B | 'a'\nB -> A", "S -> A S 'a' | B 'x'\nA -> ε\nB -> ε"]
)
def test_endless_reductions_stop(parser_for, grammar):
    parse = parser_for(grammar).parse("a x" if "B -> A" in grammar else "x")
    assert parse.best.tree and len(parse.best.steps) < 10


def test_a_loop_is_reported(parser_for):
    parse = parser_for("S -> B 'x'\nB -> A\nA -> A | 'a'").parse("a x")
    assert {outcome.failure for outcome in parse.outcomes} == {
        None,
        "the preferred reductions go on without end",
    }


def test_outcomes_are_capped_and_say_so(parser_for):
    parse = parser_for("S -> S X | X\nX -> A | B\nA -> w\nB -> w").parse("w " * 60)
    assert (len({outcome.tree for outcome in parse.outcomes}), parse.truncated) == (32, True)


def test_a_table_past_the_limit_is_refused(parser_for, monkeypatch):
    monkeypatch.setattr("deterministic_parsing.briscoe.table.MAX_STATES", 8)
    with pytest.raises(PltagError, match="more than 8 states"):
        parser_for("S -> C C\nC -> c C | d").table()


def language(rules, longest):
    """Every string of up to `longest` terminals that S derives, by expanding to a fixed point."""
    strings = {symbol: {symbol} if symbol.islower() else set() for symbol in "SABab"}
    while True:
        size = sum(map(len, strings.values()))
        for mother, daughters in rules:
            found = {""}
            for symbol in daughters:
                found = {a + b for a in found for b in strings[symbol] if len(a + b) <= longest}
            strings[mother] |= found
        if size == sum(map(len, strings.values())):
            return strings["S"]


def test_random_grammars_against_brute_force(parser_for):
    rng = random.Random(1987)
    words = {"x": "a", "y": "b", "z": "ab"}
    tried = {True: 0, False: 0}
    while min(tried.values()) < 40:
        mothers = ["S", "A", "B", *rng.choices("SAB", k=rng.randint(1, 3))]
        rules = [(m, tuple(rng.choices("SABaabb", k=rng.choice([0, 1, 1, 2, 2, 3])))) for m in mothers]
        text = "".join(f"{mother} -> {' '.join(daughters) or 'ε'}\n" for mother, daughters in rules)
        try:
            parser = parser_for(text + "x, z : a\ny, z : b")
        except PltagError:
            continue
        deterministic = not parser.conflicts()
        if tried[deterministic] == 40:
            continue
        tried[deterministic] += 1
        strings = language(rules, 4)
        for sentence in (s for n in range(1, 5) for s in itertools.product(words, repeat=n)):
            expected = any("".join(s) in strings for s in itertools.product(*(words[w] for w in sentence)))
            parse = parser.parse(sentence)
            assert parse.derivable == expected, (text, sentence)
            if deterministic or not parse.first_conflict:
                assert (parse.verdict, parse.conflicts) == ("parsed" if expected else "no parse", ())
            for tree in (Tree.fromstring(outcome.tree) for outcome in parse.outcomes if outcome.tree):
                assert (tree.label(), tuple(tree.leaves())) == ("S", sentence)
                for node in tree.subtrees():
                    if node.label().islower():
                        assert node.label() in words[node[0]]
                    else:
                        assert (node.label(), tuple(child.label() for child in node)) in rules
