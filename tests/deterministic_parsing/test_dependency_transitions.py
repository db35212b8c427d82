import random
from itertools import product

import pytest

from deterministic_parsing.dependency import (
    Arc,
    ArcEager,
    BottomUp,
    Sentence,
    Token,
    Transition,
    incrementality,
    instances,
    violations,
)
from deterministic_parsing.dependency.features import FEATURES
from lexicon_induction.dependencies.graph import find_cycle, projectivize
from pltag.errors import PltagError

# Figure 4 of Nivre (2004): the heads of a, b and c.
FIGURE_4 = {1: (0, 1, 2), 2: (0, 1, 1), 3: (3, 1, 0), 4: (2, 0, 2), 5: (2, 3, 0), 6: (3, 3, 0), 7: (0, 3, 1)}
MOVES = ["Shift", "Reduce", "Left-Arc", "Right-Arc", "Left-Reduce", "Right-Reduce"]


def sentence(heads):
    return Sentence(
        tuple(Token(f"w{n}", xpos=f"t{n}", head=h, label=f"l{n}") for n, h in enumerate(heads, 1))
    )


def broken(heads):
    return set(violations(len(heads), sentence(heads).arcs()))


def all_heads(length):
    return product(range(length + 1), repeat=length)


def test_figure_4_holds_all_well_formed_graphs_of_three_words():
    assert {heads for heads in all_heads(3) if not broken(heads)} == set(FIGURE_4.values())


@pytest.mark.parametrize(("system", "expected"), [(BottomUp, {2, 3, 4, 5}), (ArcEager, {1, 2, 3, 4, 5})])
def test_which_structures_are_built_incrementally(system, expected):
    assert {n for n, heads in FIGURE_4.items() if system.derive(sentence(heads)).is_incremental()} == expected

    def reachable(path):
        """The graphs of every incremental derivation, not just the oracle's."""
        configuration = system(3)
        for move in path:
            configuration.apply(Transition(move))
        if configuration.is_incremental():
            yield tuple(configuration.head[1:])
            for move in filter(configuration.allows, MOVES):
                yield from reachable([*path, move])

    built = set(reachable([]))
    assert {n for n, heads in FIGURE_4.items() if heads in built} == expected


def test_the_papers_derivation_of_structure_1():
    derivation = ArcEager.derive(sentence(FIGURE_4[1]))
    assert [transition.move for transition in derivation.transitions] == ["Shift", "Right-Arc", "Right-Arc"]
    assert derivation.stack == [1, 2, 3]


@pytest.mark.parametrize(
    ("arcs", "conditions"),
    [
        ([(1, 2, "x"), (1, 2, "y"), (2, 3, "x")], {"unique label"}),
        ([(1, 2), (3, 2)], {"single head"}),
        ([(1, 2), (2, 1), (2, 3)], {"acyclic"}),
        ([(1, 2)], {"connected"}),
        ([(2, 1), (1, 3)], {"projective"}),
        ([(1, 1), (1, 3)], {"acyclic", "connected", "projective"}),
    ],
)
def test_each_condition_of_figure_2(arcs, conditions):
    assert set(violations(3, [Arc(*arc) for arc in arcs])) == conditions


def assert_lifted_no_further_than_needed(heads, lifted):
    assert "projective" not in broken(lifted)
    for index, ancestor in enumerate(heads):
        while ancestor != lifted[index]:
            assert ancestor != 0
            assert "projective" in broken([*lifted[:index], ancestor, *lifted[index + 1 :]])
            ancestor = heads[ancestor - 1]


@pytest.mark.parametrize("length", range(1, 6))
def test_every_small_graph(length):
    for heads in all_heads(length):
        conditions = broken(heads)
        assert bool(find_cycle(heads)) == ("acyclic" in conditions)
        if "acyclic" not in conditions:
            assert sentence(heads).is_projective() == ("projective" not in conditions)
            assert_lifted_no_further_than_needed(heads, projectivize(heads))
            for system in (ArcEager, BottomUp):
                derivation = system.derive(sentence(heads))
                assert derivation.arcs() == sentence(projectivize(heads)).arcs()
                assert len(derivation.transitions) <= 2 * length


@pytest.mark.parametrize("system", [ArcEager, BottomUp])
def test_any_derivation_ends_within_2n_and_counts_its_components(system):
    rng = random.Random(0)
    for _ in range(300):
        configuration = system(length := rng.randint(1, 12))
        while moves := list(filter(configuration.allows, MOVES)):
            configuration.apply(Transition(rng.choice(moves)))
            stack = set(configuration.stack)
            on_stack = [arc for arc in configuration.arcs() if {arc.head, arc.dependent} <= stack]
            assert configuration.components[-1] == len(stack) - len(on_stack)  # true of any forest
        assert len(configuration.transitions) <= 2 * length
        assert set(violations(length, configuration.arcs())) <= {"connected"}


def test_an_impossible_transition_is_refused():
    with pytest.raises(PltagError, match="Reduce is not possible"):
        ArcEager(2).apply(Transition("Reduce"))


def test_a_very_deep_tree():
    chain = sentence(range(20_000))
    assert ArcEager.derive(chain).is_incremental()
    assert max(BottomUp.derive(chain).components) == 20_000


def test_the_two_tables():
    sentences = [sentence(FIGURE_4[6]), sentence((0, 0)), sentence((2, 0, 1))]
    every, well_formed = incrementality((s, ArcEager.derive(s)) for s in sentences)
    # Structure 6: start, Shift, Shift, Left-Arc, Left-Arc, Shift.
    assert (well_formed.sentences, well_formed.configurations) == (1, {0: 2, 1: 3, 2: 1})
    assert well_formed.summary()["at_most"][0] == {"components": 1, "configurations": 5, "percent": 500 / 6}
    assert (every.sentences, every.configurations) == (3, {0: 5, 1: 7, 2: 2})


def test_the_features_of_figure_2():
    heads = (4, 4, 2, 0, 7, 7, 4, 7, 7, 12, 12, 7, 4)
    found = [(dict(zip(FEATURES[1], x, strict=True)), y) for x, y in instances([sentence(heads)], 1, "xpos")]
    assert [pair for pair in found if pair[0]["T.LEX"] == "w7" and pair[0]["N.LEX"] == "w12"] == [
        (
            {
                "T.LEX": "w7", "T.POS": "t7", "T.DEP": "l7", "TH.POS": "t4",
                "TL.POS": "t5", "TL.DEP": "l5", "TR.POS": "t9", "TR.DEP": "l9",
                "N.LEX": "w12", "N.POS": "t12", "NL.POS": "t10", "NL.DEP": "l10",
                "L1.POS": "t13", "L2.POS": "", "L3.POS": "",
            },
            "Right-Arc:l12",
        )
    ]  # fmt: skip
    assert set(FEATURES[1]) - set(FEATURES[2]) == {"TH.POS", "TL.POS", "TR.POS", "NL.POS"}
    assert [x for x, _ in instances([sentence(heads)], 2, "xpos")] == [
        tuple(state[name] for name in FEATURES[2]) for state, _ in found
    ]
