"""The fringe: the sites between the last word and the next open leaf, which alone are accessible."""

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
    for i, child in enumerate(node.children):
        if any(below.lower and below.lower.number == number for _, below in child.walk()):
            return i
    return -1


def tour(tree: Node) -> list[Site]:
    """All that a left-to-right walk around the tree meets."""
    found: list[Site] = []

    def visit(node: Node, path: Path, levels: dict[int, int]) -> None:
        if node.kind in (SUBSTITUTION, FOOT):
            found.append(Site(node.kind, path, node))
        elif node.lower:
            number = node.lower.number
            level, spine = levels.get(number, 0), spine_child(node, number)
            found.append(Site(BEFORE if node.children else VERIFY, path, node, number, level))
            for i, child in enumerate(node.children):
                marks = [mark for mark in child.upper if mark.number == number]
                if i > spine and marks:
                    # Predicted sites right of the spine become accessible only through verification.
                    if not marks[0].foot:
                        continue
                    found.append(Site(CLOSE, (*path, i), child, number, -1))
                visit(child, (*path, i), levels | {number: level + 1})
            found.append(Site(CLOSE, path, node, number, level))
        elif node.kind != EMPTY:
            if node.kind == ANCHOR:
                found.append(Site(WORD, path, node))
            for i, child in enumerate(node.children):
                visit(child, (*path, i), levels)
            if not node.closed:
                found.append(Site(AFTER, path, node))

    visit(tree, (), {})
    return found


def accessible(sites: list[Site]) -> list[Site]:
    """The sites up to and including the first that cannot be passed."""
    stop = next((i for i, site in enumerate(sites) if site.kind in OBLIGATORY), len(sites))
    return sites[: stop + 1]


def fringe(prefix: Node | None) -> list[Site]:
    """The accessible sites of a prefix tree, from the last word outward."""
    if prefix is None:
        return [Site(START, (), Node(""))]
    sites = tour(prefix)
    last = max(i for i, site in enumerate(sites) if site.kind == WORD)
    return accessible([*sites[last + 1 :], Site(ROOT, (), prefix)])


def sites_within(prediction: Node, filled: bool, path: Path) -> list[Site]:
    """The sites of a prediction tree that lie ahead once it is attached.

    The prefix tree has `filled` its first leaf, or has adjoined at `path`, or is what its foot takes.
    """
    sites = tour(prediction)
    first = next(i for i, site in enumerate(sites) if site.kind in OBLIGATORY)
    if filled or sites[first].kind == FOOT:
        return sites[first + 1 :]
    return sites[[site.path for site in sites].index(path) :]
