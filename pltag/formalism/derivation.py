"""Derivations: what each word does to the prefix tree, and the treebank tree that results."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import dropwhile, islice
from typing import NamedTuple

from pltag.errors import PltagError
from pltag.formalism import gaps
from pltag.formalism.fringe import Site, fringe
from pltag.formalism.operations import BEGIN, Attachment, attach
from pltag.formalism.trees import EMPTY, Node, stamped, with_word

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


@lru_cache(maxsize=20_000)
def highest_mark(tree: Node) -> int:
    """How many indices an elementary tree uses."""
    return max((node.lower.number for _, node in tree.walk() if node.lower), default=0)


def site_of(prefix: Node | None, step: WordStep, action: Action, time: int) -> Site:
    """Where one of the actions of word number `time` attaches."""
    sites = fringe(prefix)
    if step.prediction and action is step.canonical:
        # A word attaches inside its prediction: the sites before that have been passed for good.
        sites = dropwhile(lambda site: site.node.time != time, sites)
    site = next(islice(sites, action.passed, None), None)
    if site is None:
        raise PltagError(f"word {time} attaches at a site that is not accessible")
    return site


def advance(prefix: Node | None, step: WordStep, time: int, marks: int = 0) -> tuple[Node, int]:
    """The prefix tree after word number `time`, and the count of indices used so far."""
    for action in filter(None, (step.prediction, step.canonical)):
        site, tree = site_of(prefix, step, action, time), stamped(action.tree, time, marks)
        prefix = attach(prefix, site, action.how, gaps.dated(tree, prefix, site, action.how))
        marks += highest_mark(action.tree)
    assert prefix is not None
    # Only now is the word spelled as it was typed, since *OR* too verifies a predicted *or*.
    return with_word(prefix, step.word), marks


def replay(steps: Iterable[WordStep]) -> Iterator[list[Node]]:
    """The prefix tree after each word, in a list: a recovered parse has earlier fragments before it."""
    fragments: list[Node] = []
    prefix, marks = None, 0
    for time, step in enumerate(steps, 1):
        if prefix is not None and step.canonical.how.operation == BEGIN:
            fragments, prefix = [*fragments, prefix], None
        prefix, marks = advance(prefix, step, time, marks)
        yield [*fragments, prefix]


def flatten(tree: Node) -> list[Node]:
    """A derived tree without the levels that the treebank lacks, and without what was only expected."""
    # Each node, whether it is a level of its own, and the list that it adds to; then its own children's list.
    flat: list[Node] = []
    stack: list[tuple[Node, bool, list[Node], list[Node] | None]] = [(tree, not tree.virtual, flat, None)]
    while stack:
        node, real, siblings, children = stack.pop()
        if node.kind == EMPTY or node.is_word():
            siblings.append(node)
        elif children is None:
            children = [] if real else siblings
            stack += [(node, real, siblings, children)] * real
            for i, child in reversed(list(enumerate(node.children))):
                stack.append((child, not child.virtual and i != node.flat, children, None))
        elif any(child.kind != EMPTY for child in children):
            siblings.append(node._replace(children=tuple(children), flat=-1))
    return flat
