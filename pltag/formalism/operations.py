"""The five operations (Demberg & Keller 2008, section 3), as plain tree rewriting.

This is the definition. The search runs a compiled form of it, and the tests hold the two together.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from pltag.errors import PltagError
from pltag.formalism.fringe import (
    AFTER,
    BEFORE,
    OBLIGATORY,
    ROOT,
    START,
    VERIFY,
    WORD,
    Site,
    fringe,
    spine_child,
    tour,
)
from pltag.formalism.trees import (
    ANCHOR,
    EMPTY,
    FOOT,
    SUBSTITUTION,
    Node,
    Path,
    anchor_path,
    foot_path,
    predicted,
    stamped,
)

BEGIN = "start"
SUBSTITUTE_DOWN, SUBSTITUTE_UP = "substitution down", "substitution up"
ADJOIN_DOWN, ADJOIN_UP = "adjunction down", "adjunction up"
VERIFICATION = "verification"


class Attachment(NamedTuple):
    """One way in which a tree fits a site. For an up operation, `path` is where the prefix goes."""

    operation: str
    path: Path = ()


def substitute(tree: Node, path: Path, filler: Node) -> Node:
    """Fill a substitution site; its upper half keeps its marks."""
    return tree.put(path, filler._replace(upper=tree.at(path).upper))


def adjoin(tree: Node, path: Path, auxiliary: Node) -> Node:
    """Adjoin at a node. The new root counts as seen, and the foot takes over the node's marks."""
    node, foot = tree.at(path), foot_path(auxiliary) or ()
    adjoined = auxiliary.put(foot, node._replace(upper=auxiliary.at(foot).upper + node.upper))
    return tree.put(path, adjoined._replace(form=node.form))


def _top(tree: Node, number: int) -> Path:
    """Where the root of a prediction is."""
    return tree.find(lambda node: node.on_spine(number)) or ()


def _marked(child: Node, number: int) -> Path | None:
    """Where the mark of a predicted node's child is now: what adjoins there moves it down to its foot."""
    return child.find(lambda node: node.mark(number) is not None)


def prediction_in(tree: Node, number: int) -> Node:
    """The prediction tree that carries this index, without whatever was attached to it since."""

    def collect(node: Node) -> Node:
        if node.on_spine(number):
            paths = ((child, _marked(child, number)) for child in node.children)
            children = tuple(collect(child.at(path)) for child, path in paths if path is not None)
            return node._replace(children=children, closed=False, time=0, filler=0)
        if (mark := node.mark(number)) and mark.foot:
            return Node(node.category, FOOT)
        if node.kind == EMPTY:
            return stamped(node, 0)
        return Node(node.category, SUBSTITUTION, gap=node.gap, form=node.form)

    found = collect(tree.at(_top(tree, number)))
    return predicted(found if foot_path(found) is None else found._replace(form=""))  # that was its host's


def _leaves_match(expected: Node, node: Node) -> bool:
    if expected.category != node.category:
        return False
    if expected.kind != EMPTY:
        return expected.kind == node.kind and node.takes(expected)
    if node.kind == EMPTY:
        return stamped(expected._replace(upper=()), 0) == stamped(node, 0)
    # A predicted trace stands for an argument, so that a verb needs no entry of its own in a relative clause.
    trace = expected.children[0].word if expected.children else None
    return node.kind == SUBSTITUTION and not node.gap and trace not in ("*", "0")


@lru_cache(maxsize=20_000)
def _spine(canonical: Node) -> Path | None:
    """Compiling a lexicon tries each canonical tree against hundreds of predictions."""
    return anchor_path(canonical)


def correspond(prediction: Node, canonical: Node) -> list[tuple[Node, Node]] | None:
    """The canonical node that verifies each predicted node, parents first; None if the trees do not match.

    The canonical tree may add nodes below or to the right of the predicted spine, never to its left.
    """

    def match(expected: Node, node: Node, spine: Path) -> list[tuple[Node, Node]] | None:
        if (expected.category, expected.gap, expected.virtual) != (node.category, node.gap, node.virtual):
            return None
        if node.lower or expected.flat != node.flat or expected.form not in ("", node.form):
            return None
        if not expected.children:
            wrong_word = expected.kind == ANCHOR and (node.kind != ANCHOR or node.word != expected.word)
            return None if wrong_word or any(spine) or foot_path(node) is not None else [(expected, node)]
        if not spine or spine[0] != spine_child(expected, 1) or len(node.children) < len(expected.children):
            return None
        pairs = [(expected, node)]
        for i, (left, right) in enumerate(zip(expected.children, node.children, strict=False)):
            leaf = [(left, right)] if _leaves_match(left, right) else None
            below = match(left, right, spine[1:]) if i == spine[0] else leaf
            if below is None:
                return None
            pairs += below
        added = node.children[len(expected.children) :]
        return None if any(foot_path(child) is not None for child in added) else pairs

    path = _spine(canonical)
    return None if path is None else match(prediction, canonical, path)


def verify(tree: Node, number: int, canonical: Node) -> Node:
    """Match all nodes of one prediction against a canonical tree, and add what else that tree has."""
    top = _top(tree, number)
    matches = correspond(prediction_in(tree.at(top), number), canonical)
    if matches is None:
        raise PltagError("the tree does not verify the prediction at this site")
    pairs = iter(matches)

    def rewrite(node: Node) -> Node:
        (expected, new), upper = next(pairs), tuple(mark for mark in node.upper if mark.number != number)
        if not node.on_spine(number):
            refreshed = node.kind == expected.kind == SUBSTITUTION
            return node._replace(upper=upper, time=new.time if refreshed else node.time)
        paths = ((child, _marked(child, number)) for child in node.children)
        old = (child if path is None else child.put(path, rewrite(child.at(path))) for child, path in paths)
        children = (*old, *new.children[len(expected.children) :])
        return new._replace(children=children, upper=upper, flat=node.flat, form=node.form)

    return tree.put(top, rewrite(tree.at(top)))


@lru_cache(maxsize=20_000)
def _shape(tree: Node) -> tuple[list[Site], bool, Path | None]:
    """A tree's leaves up to its word or first predicted head, whether it has a word, and its foot."""
    sites = [site for site in tour(tree) if site.kind in (*OBLIGATORY, WORD)]
    stop = next(i for i, site in enumerate(sites) if site.kind in (WORD, VERIFY))
    return sites[: stop + 1], sites[stop].kind == WORD, foot_path(tree)


def attachments(site: Site, tree: Node) -> Iterator[Attachment]:
    """Every way in which an elementary tree fits a site without leaving a gap to the left of a word."""
    edge, canonical, foot = _shape(tree)
    first, same = edge[0], tree.category == site.node.category
    # How many leaves an operation has to fill for the word to follow the last one; a prediction may wait.
    fits_with = [not canonical or len(edge) == filled + 1 for filled in (0, 1)]
    from_right = first.kind == FOOT
    if site.kind == START and canonical and fits_with[0] and not tree.gap:
        yield Attachment(BEGIN)
    if site.kind == SUBSTITUTION and foot is None and site.node.takes(tree) and fits_with[0]:
        yield Attachment(SUBSTITUTE_DOWN)
    if site.kind == AFTER and same and from_right and fits_with[1]:
        yield Attachment(ADJOIN_DOWN)
    if site.kind in (BEFORE, *OBLIGATORY) and same and foot is not None and not from_right and fits_with[0]:
        yield Attachment(ADJOIN_DOWN)
    if site.kind == ROOT and first.kind == SUBSTITUTION and fits_with[1] and not tree.gap:  # noqa: SIM102
        if first.node.takes(site.node):
            yield Attachment(SUBSTITUTE_UP, first.path)
    if site.kind == FOOT and not from_right and fits_with[0] and not tree.gap:
        # At the root of another auxiliary tree, adjunction up would repeat adjunction down at the foot.
        for depth in range(foot is not None, len(first.path) + (first.kind != SUBSTITUTION)):
            node = tree.at(first.path[:depth])
            if node.category == site.node.category and (canonical or node.lower):
                yield Attachment(ADJOIN_UP, first.path[:depth])


def attach(prefix: Node | None, site: Site, how: Attachment, tree: Node) -> Node:
    """The prefix tree after one operation, which must be possible at that site."""
    if how.operation == VERIFICATION and prefix is not None and site.kind == VERIFY:
        return verify(prefix, site.number, tree)
    if how not in attachments(site, tree):
        raise PltagError(f"{how.operation} is not possible at this site")
    if prefix is None:
        return tree
    if how.operation == SUBSTITUTE_DOWN:
        return substitute(prefix, site.path, tree)
    if how.operation == SUBSTITUTE_UP:
        return substitute(tree, how.path, prefix)
    if how.operation == ADJOIN_UP:
        return adjoin(tree, how.path, prefix)
    path = site.path
    # Left modifiers that the treebank has inside a constituent stay inside what adjoins to its right.
    while site.kind == AFTER and path and 0 < path[-1] == prefix.at(path[:-1]).flat:
        path = path[:-1]
    return adjoin(prefix, path, tree)


def is_complete(prefix: Node) -> bool:
    """Whether no site or foot is open and no mark is left."""
    return any(site.kind == ROOT for site in fringe(prefix))
