"""The search against brute force."""

import math
import re
from collections import Counter, defaultdict

import pytest
from pytest import approx

import pltag.search
from pltag.analysis import PrefixTree
from pltag.formalism import operations as op
from pltag.formalism.derivation import flatten
from pltag.formalism.fringe import BEFORE, VERIFY
from pltag.record.token import measure
from pltag.search import columns, tables
from pltag.tokens import given
from tests.support.brute_force import expectations, mass
from tests.support.grammars import CASES, EXHAUSTIVE, case

every_case = pytest.mark.parametrize("name", CASES)


def unnumbered(tree):
    """The text of a prefix tree, with its marks numbered in order of appearance."""
    numbers = defaultdict(lambda: len(numbers))
    return re.sub(r"(?<=[_^])\d+", lambda found: str(numbers[found[0]]), str(tree))


def penn(node):
    inside = node.word or " ".join(penn(child) for child in node.children if child.kind != "empty")
    return f"({node.category} {inside})"


@every_case
def test_prefix_probabilities(name):
    model, _, sentences = case(name)
    for words, beams in sentences:
        steps = list(model.parser(EXHAUSTIVE).steps(words))
        assert not any(step.recovered for step in steps)
        found = [2 ** -sum(step.surprisal for step in steps[:n]) for n in range(len(beams))]
        assert found == approx([mass(beam) for beam in beams], rel=1e-4)


@every_case
def test_every_next_word_and_the_end(name):
    model, grammar, sentences = case(name)
    words, beams = sentences[0]
    for n in range(min(len(words), 4)):
        following = grammar.following(beams[n], n + 1)
        batch = [given([*words[:n], word]) for word in grammar.words] + [given(words[:n])] * (n > 0)
        seen = model._search.observe(batch, EXHAUSTIVE, lambda: lambda step: step.surprisal, ends=True)
        for word, items in zip([*grammar.words, None], seen, strict=False):
            surprisal, failed = items[n]
            assert (0 if failed else 2**-surprisal) == approx(
                mass(following[word]) / mass(beams[n]), rel=1e-4
            )


@every_case
def test_the_analyses_replay_to_the_same_trees_in_order_of_probability(name):
    model, _, sentences = case(name)
    for words, beams in sentences:
        *_, step = model.parser(EXHAUSTIVE).steps(words)
        found, expected = Counter(), Counter()
        analyses = step.analyses(None)
        for analysis in analyses:
            found[unnumbered(analysis.tree)] += analysis.probability
        for derivation in beams[-1]:
            expected[unnumbered(PrefixTree(derivation.tree))] += derivation.probability / mass(beams[-1])
        assert found == approx(expected, rel=1e-4)
        shares = sorted((derivation.probability / mass(beams[-1]) for derivation in beams[-1]), reverse=True)
        assert [analysis.probability for analysis in analyses] == approx(shares, rel=1e-4)


@every_case
def test_expectations(name):
    model, _, sentences = case(name)
    for words, beams in sentences:
        for step, beam in zip(model.parser(EXHAUSTIVE).steps(words), beams[1:], strict=True):
            expected = Counter()
            for derivation in beam:
                expected.update(
                    dict.fromkeys(expectations(derivation.tree), derivation.probability / mass(beam))
                )
            assert {e[:3]: e.probability for e in step.expectations} == approx(expected, rel=1e-4)


@every_case
def test_n_best_parses(name):
    model, grammar, sentences = case(name)
    for words, beams in sentences:
        ended, expected = grammar.following(beams[-1], len(words) + 1)[None], Counter()
        for derivation in ended:
            expected[f"(ROOT {penn(*flatten(derivation.tree))})"] += derivation.probability / mass(ended)
        parses = model.parser(EXHAUSTIVE).parse(words, 200)
        assert {parse.complete for parse in parses} == {bool(ended)}
        if ended:
            assert {parse.penn(): parse.probability for parse in parses} == approx(expected, rel=1e-4)
            assert [p.probability for p in parses] == approx(
                sorted(expected.values(), reverse=True), rel=1e-4
            )
            (best,) = model.parser(EXHAUSTIVE).parse(words)
            assert best.probability == approx(max(d.probability for d in ended) / mass(ended), rel=1e-4)


@every_case
def test_a_narrow_beam_gives_finite_values_and_derivations_that_replay(name):
    model, _, sentences = case(name)
    words = [*sentences[0][0], "unheard-of", *sentences[-1][0]]
    for step in model.parser(2).steps(words):
        assert -1e-6 <= step.surprisal < math.inf
        assert re.findall(r" ([^() ]+)\)", step.best.penn()) == words[: step.position]


def test_the_cases_use_every_kind_of_step():
    steps = [d for name in CASES for _, beams in case(name)[2] for beam in beams[1:] for d in beam]
    for operation in (op.SUBSTITUTE_DOWN, op.SUBSTITUTE_UP, op.ADJOIN_DOWN, op.ADJOIN_UP):
        assert {d.predicted for d in steps if d.operation == operation} == {True, False}
    assert {BEFORE, VERIFY} <= {d.site.kind for d in steps if d.operation == op.ADJOIN_DOWN}
    assert any(d.operation == op.VERIFICATION for d in steps)
    assert any(
        d.predicted and any(n.lower and n.lower.number % 10 == 2 for _, n in d.tree.walk()) for d in steps
    )


def test_the_worked_example_shows_the_real_stacks():
    signs = {tables.IS_AFTER: ")", tables.IS_VERIFY: "?", tables.IS_CLOSE: "]", tables.IS_ROOT: "^"}

    def stack(record):
        cells, cell, found = record._step.cells, record._step.after.top[0], []
        while cell:
            _, category = cells.tables.labels.names[cells.tables.labels.node[cells.rows[cell, columns.SLOT]]]
            found.append(category + signs[int(cells.kind(cell))])
            cell = cells.rows[cell, columns.NEXT]
        return ["  ".join(found)]

    parser = pltag.load("paper").parser()
    (seen,) = measure(parser, [parser.tokens("the horse seldom fell")], 1, stack)
    assert [found for found, _ in seen] == re.findall(
        r"^ {4}.* {4}(\S.*\^)$", pltag.search.__doc__, re.MULTILINE
    )
