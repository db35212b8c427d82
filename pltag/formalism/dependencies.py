"""Which earlier words each word of a derivation is tied to, and the referents in between (Gibson 2000).

Every operation ties two elementary trees, and so their words. If one of the two has not come yet, because
its tree is predicted or its site still open, the tie is made when it comes.
"""

import re
from collections.abc import Iterator, Mapping
from functools import cache, lru_cache
from typing import NamedTuple

from pltag.formalism import gaps
from pltag.formalism import operations as op
from pltag.formalism.derivation import WordStep, highest_mark, site_of
from pltag.formalism.fringe import AFTER, ROOT, Site
from pltag.formalism.trees import (
    EMPTY,
    FOOT,
    SUBSTITUTION,
    Node,
    anchor,
    anchor_path,
    foot_path,
    stamped,
    with_word,
)

# A word's position; minus the index of a prediction; or an open site, as its timestamp and category.
Head = int | tuple[int, str]
Tie = tuple[Head, Head, bool]  # True if the second stands for a trace that follows it


class Attached(NamedTuple):
    """A derivation so far. `crossed` is the number of referents that its last word's ties reach across."""

    tree: Node | None = None
    marks: int = 0
    referents: tuple[int, ...] = (0,)  # how many there have been, up to each word
    waiting: tuple[Tie, ...] = ()
    hosts: Mapping[Head, Head] = {}  # the head of the phrase that each auxiliary tree has adjoined to
    crossed: int = 0


@cache
def is_referent(tag: str) -> bool:
    """Nouns and finite verbs, in the tags of the Penn Treebank, the historical corpora and the paper."""
    return bool(re.fullmatch(r"(NN?P?S?|NPRS?|V|VB[DPZ]|MD|(VB|BE|HV|DO|MD|RD)[PD][IS]?)(-.*)?", tag))


def _owner(node: Node) -> Head:
    """The word or prediction whose tree a site belongs to."""
    return next((-mark.number for mark in node.upper if not mark.foot), node.time)


def _head(node: Node) -> Head:
    """The word or prediction that heads a node, or the open site that stands for it."""
    if node.kind in (SUBSTITUTION, FOOT):
        return node.time, node.category
    return -node.lower.number if node.lower else node.time


def _phrase_head(prefix: Node, site: Site, hosts: Mapping[Head, Head]) -> Head:
    """The same, but the root of an auxiliary tree has the head of its foot."""
    head = _head(site.node)
    if site.kind in (AFTER, ROOT) and all(_head(above) != head for above in prefix.above(site.path)):
        return hosts.get(head, head)
    return head


@lru_cache(maxsize=20_000)
def _entering(tree: Node, time: int, marks: int) -> tuple[Node, tuple[Tie, ...], dict[Head, Head]]:
    """A tree as it enters a derivation, with the ties and adjunctions among the trees that it holds."""
    tree, ties, hosts = stamped(tree, time, marks), list[Tie](), dict[Head, Head]()
    for path, node in tree.walk():
        for mark in node.upper:
            if node.kind == EMPTY and "*T*" in [leaf.word for leaf in node.children] and not node.gap:
                ties.append((time, -mark.number, path[-1] > 0))  # the trace that a relative pronoun holds
            elif (mark.foot or node.lower) and node.kind != FOOT and _head(node) != -mark.number:
                ties.append((-mark.number, _head(node), False))
                hosts |= {-mark.number: _head(node)} if mark.foot else {}
    return tree, tuple(ties), hosts


def _ties(site: Site, head: Head, operation: str, tree: Node, own: Head) -> Iterator[Tie]:
    if operation == op.SUBSTITUTE_DOWN:
        yield _owner(site.node), own, False
    elif operation == op.ADJOIN_DOWN:
        yield head, own, False
        foot = tree.at(foot_path(tree) or ())  # that of *either* is the foot of its *or* as well
        yield from ((head, -mark.number, False) for mark in foot.upper if -mark.number != own)


def attached(state: Attached, step: WordStep) -> Attached:
    """The state after one more word."""
    time, marks, hosts = len(state.referents), state.marks, dict(state.hosts)
    prefix, ties = state.tree, list(state.waiting)
    if step.canonical.how.operation == op.BEGIN:
        prefix, ties = None, []
    for action in filter(None, (step.prediction, step.canonical)):
        site, operation = site_of(prefix, step, action, time), action.how.operation
        tree, inside, adjoined = _entering(action.tree, time, marks)
        own = time if action is step.canonical else _head(tree)
        head = _phrase_head(prefix, site, hosts) if prefix else own
        null_filler = action is step.prediction and gaps.holds_filler(tree)
        ties += [*inside, *_ties(site, head, operation, tree, time if null_filler else own)]
        hosts |= adjoined | ({own: head} if operation == op.ADJOIN_DOWN else {})
        arrived: dict[Head, Head] = {}  # what was awaited, and is now known
        if operation == op.SUBSTITUTE_UP:
            ties.append((head, _owner(tree.at(action.how.path)), False))
        elif operation == op.ADJOIN_UP:
            arrived = {head: _head(tree.at(action.how.path))}
        elif operation in (op.SUBSTITUTE_DOWN, op.VERIFICATION):
            arrived = {head: hosts.get(own, own) if operation == op.SUBSTITUTE_DOWN else own}
        if arrived:
            ties = [(arrived.get(a, a), arrived.get(b, b), trace) for a, b, trace in ties]
            hosts = {arrived.get(a, a): arrived.get(b, b) for a, b in hosts.items()}
        if (dated := gaps.dated(tree, prefix, site, action.how)) is not tree:
            traces = [(dated.at(path).filler, path) for path in gaps.filled_by(dated)]
            ties += [(filler, time, path > (anchor_path(tree) or ())) for filler, path in traces if filler]
        prefix = op.attach(prefix, site, action.how, dated)
        marks += highest_mark(action.tree)
    assert prefix is not None
    counts = (*state.referents, state.referents[-1] + is_referent(anchor(step.canonical.tree).category))
    crossed, waiting = 0, []
    for a, b, trace in ties:
        if not (isinstance(a, int) and isinstance(b, int) and min(a, b) > 0):
            waiting.append((a, b, trace))
        elif a != b:
            crossed += counts[max(a, b) - (not trace)] - counts[min(a, b)]
    return Attached(with_word(prefix, step.word), marks, counts, tuple(waiting), hosts, crossed)
