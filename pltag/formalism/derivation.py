"""Derivations: what each word does to the prefix tree, and the treebank tree that results."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from pltag.errors import PltagError
from pltag.formalism.fringe import Site, fringe
from pltag.formalism.operations import BEGIN, Attachment, attach
from pltag.formalism.trees import EMPTY, INNER, Node, stamped, with_word

FRAGMENTS = "FRAG"


class Action(NamedTuple):
    """An elementary tree attached at the site that follows `passed` others on the fringe."""

    tree: Node
    how: Attachment
    passed: int


class WordStep(NamedTuple):
    """What one word does: perhaps a prediction, and then its own tree."""

    word: str
    prediction: Action | None
    canonical: Action


def _highest_mark(tree: Node) -> int:
    return max((node.lower.number for _, node in tree.walk() if node.lower), default=0)


def advance(prefix: Node | None, step: WordStep, time: int, marks: int = 0) -> tuple[Node, int]:
    """The prefix tree after word number `time`, and the count of indices used so far."""
    for action in (step.prediction, step.canonical):
        if action is None:
            continue
        tree = with_word(action.tree, step.word) if action is step.canonical else action.tree
        sites = fringe(prefix)
        # A word attaches inside its prediction: the sites before that have been passed for good.
        first = _first_new(sites, time) if step.prediction and action is step.canonical else 0
        if first + action.passed >= len(sites):
            raise PltagError(f"word {time} attaches at a site that is not accessible")
        prefix = attach(prefix, sites[first + action.passed], action.how, stamped(tree, time, marks))
        marks += _highest_mark(tree)
    assert prefix is not None
    return prefix, marks


def _first_new(sites: list[Site], time: int) -> int:
    return next(i for i, site in enumerate(sites) if site.node.time == time)


def replay(steps: Iterable[WordStep]) -> Iterator[list[Node]]:
    """The prefix tree after each word, in a list: a recovered parse has earlier fragments before it."""
    fragments: list[Node] = []
    prefix, marks = None, 0
    for time, step in enumerate(steps, 1):
        if prefix is not None and step.canonical.how.operation == BEGIN:
            fragments, prefix = [*fragments, prefix], None
        prefix, marks = advance(prefix, step, time, marks)
        yield [*fragments, prefix]


def flatten(tree: Node, keep_open: bool = False) -> list[Node]:
    """A derived tree without the levels that the treebank lacks, and without what was only expected."""
    if tree.kind == EMPTY or (tree.word is not None and not tree.lower):
        return [tree]
    if not tree.children:
        return [tree] if keep_open else []
    children: list[Node] = []
    for i, child in enumerate(tree.children):
        absorbed = i == tree.flat and child.kind == INNER and child.children
        children += flatten(child._replace(virtual=True) if absorbed else child, keep_open)
    if not keep_open and all(child.kind == EMPTY for child in children) and not tree.virtual:
        return []
    return children if tree.virtual else [tree._replace(children=tuple(children), flat=-1)]
