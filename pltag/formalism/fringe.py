"""The fringe: the sites between the last word and the next open leaf, which alone are accessible."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from pltag.formalism.trees import ANCHOR, EMPTY, FOOT, SUBSTITUTION, Node, Path

# What a walk around a tree meets, besides SUBSTITUTION sites and an open FOOT:
WORD = "word"  # a word that has been read
BEFORE = "before"  # the left side of a predicted node, where a tree may adjoin
AFTER = "after"  # the right side of a node, where a tree may adjoin
VERIFY = "verify"  # the bottom of a predicted spine
CLOSE = "close"  # the right side of a predicted node, where verification may add children
ROOT = "root"  # the whole prefix tree, which may go up into a new tree
START = "start"  # no tree yet
OBLIGATORY = (SUBSTITUTION, FOOT, VERIFY)


class Site(NamedTuple):
    """A place on the walk. On a predicted spine, `number` is the mark's index and `level` the depth."""

    kind: str
    path: Path
    node: Node
    number: int = 0
    level: int = 0


def spine_child(node: Node, number: int) -> int:
    """Which child of a predicted node continues the spine of prediction `number`; -1 at the bottom."""
    path = node.find(lambda below: below is not node and below.on_spine(number))
    return path[0] if path else -1


def _around(tree: Node, path: Path, node: Node) -> list[Site | int]:
    """What a left-to-right walk meets at one node. A number stands for all that it meets in that child."""
    if node.kind in (SUBSTITUTION, FOOT):
        return [Site(node.kind, path, node)]
    if node.kind == EMPTY:
        return []
    if not node.lower:
        inside = [Site(WORD, path, node)] if node.kind == ANCHOR else range(len(node.children))
        return [*inside] if node.closed else [*inside, Site(AFTER, path, node)]
    number = node.lower.number
    level, spine = sum(above.on_spine(number) for above in tree.above(path)), spine_child(node, number)
    met: list[Site | int] = [Site(BEFORE if node.children else VERIFY, path, node, number, level)]
    for i, child in enumerate(node.children):
        mark = child.mark(number) if i > spine else None
        if mark is None:
            met.append(i)
        elif mark.foot:  # any other predicted leaf right of the spine becomes accessible only by verification
            met += [Site(CLOSE, (*path, i), child, number, -1), i]
    return [*met, Site(CLOSE, path, node, number, level)]


def _sites(tree: Node, path: Path, node: Node, met: list[Site | int]) -> Iterator[Site]:
    """The sites that a part of the walk around the node at `path` stands for."""
    stack = [(path, node, item) for item in reversed(met)]
    while stack:
        path, node, item = stack.pop()
        if isinstance(item, Site):
            yield item
        else:
            path, node = (*path, item), node.children[item]
            stack += [(path, node, item) for item in reversed(_around(tree, path, node))]


def tour(tree: Node) -> list[Site]:
    """All that a left-to-right walk around the tree meets."""
    return list(_sites(tree, (), tree, _around(tree, (), tree)))


def _after_last_word(prefix: Node) -> Iterator[Site]:
    """The rest of the tour, found by climbing from the last word, and then the root."""
    path = prefix.find(Node.is_word) or ()
    word = prefix.at(path)
    yield from _sites(prefix, path, word, _around(prefix, path, word)[1:])
    for node in reversed(prefix.above(path)):
        path, child = path[:-1], path[-1]
        met = _around(prefix, path, node)
        yield from _sites(prefix, path, node, met[met.index(child) + 1 :])
    yield Site(ROOT, (), prefix)


def _until_obligatory(sites: Iterable[Site]) -> Iterator[Site]:
    for site in sites:
        yield site
        if site.kind in OBLIGATORY:
            return


def accessible(sites: Iterable[Site]) -> list[Site]:
    """The sites up to and including the first that cannot be passed."""
    return list(_until_obligatory(sites))


def fringe(prefix: Node | None) -> Iterator[Site]:
    """The accessible sites of a prefix tree, from the last word outward."""
    return _until_obligatory([Site(START, (), Node(""))] if prefix is None else _after_last_word(prefix))


def sites_within(prediction: Node, filled: bool, path: Path) -> list[Site]:
    """The sites of a prediction tree that lie ahead once it is attached.

    The prefix tree has `filled` its first leaf, or has adjoined at `path`, or is what its foot takes.
    """
    sites = tour(prediction)
    first = next(i for i, site in enumerate(sites) if site.kind in OBLIGATORY)
    if filled or sites[first].kind == FOOT:
        return sites[first + 1 :]
    return sites[[site.path for site in sites].index(path) :]
