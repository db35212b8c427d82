"""Turns a tree that someone wrote into a well-formed elementary tree, or says what is wrong with it."""

from pltag.errors import PltagError
from pltag.formalism.fringe import OBLIGATORY, VERIFY, WORD, tour
from pltag.formalism.operations import prediction_in
from pltag.formalism.trees import ANCHOR, FOOT, INNER, Mark, Node, predicted

MAX_NODES = 100


def _with_halves(node: Node, short: set[int], above: frozenset[int] = frozenset()) -> Node:
    """Spell out the short form, in which `^1` alone marks every node of a predicted part."""
    number = next((mark.number for mark in node.upper if mark.number in short), None)
    if number is not None and node.kind in (INNER, ANCHOR):
        upper = node.upper if number in above else tuple(m for m in node.upper if m.number != number)
        node, above = node._replace(upper=upper, lower=Mark(number)), above | {number}
    return node._replace(children=tuple(_with_halves(child, short, above) for child in node.children))


def _check_prediction(tree: Node, number: int) -> None:
    spine = [(path, node) for path, node in tree.walk() if node.lower and node.lower.number == number]
    marked = [path for path, node in tree.walk() if any(mark.number == number for mark in node.upper)]
    paths = [path for path, _ in spine]
    chained = all(lower[: len(upper)] == upper for upper, lower in zip(paths, paths[1:], strict=False))
    if (
        not spine
        or not chained
        or spine[-1][1].children
        or any(n.kind not in (INNER, ANCHOR) for _, n in spine)
    ):
        raise PltagError(
            f"prediction {number} needs one spine, ending in a word or a bare category, as in (S NP↓ VP)"
        )
    if (
        paths[0] in marked
        or any(path[: len(paths[0])] != paths[0] for path in marked)
        or set(paths[1:]) - set(marked)
    ):
        raise PltagError(f"the marks of prediction {number} do not form one tree")
    for _, node in spine:
        for child in node.children:
            own = [n for _, n in child.walk() if any(mark.number == number for mark in n.upper)]
            if not own and (child.kind != ANCHOR or child.lower):
                raise PltagError(
                    f"{child.category} stands under a node of prediction {number}, but lacks its mark"
                )
    _check_foot(prediction_in(tree, number))


def _check_foot(tree: Node) -> None:
    feet = [node for _, node in tree.walk() if node.kind == FOOT]
    if len(feet) > 1 or any(foot.category != tree.category for foot in feet):
        raise PltagError("an auxiliary tree has exactly one foot, of the same category as its root")
    if any(foot.form or tree.form for foot in feet):
        raise PltagError("the root and foot of an auxiliary tree have no form: they take their host's")


def elementary(tree: Node) -> Node:
    """The tree with all its marks. One with neither a word nor marks is a prediction tree."""
    nodes = [node for _, node in tree.walk()]
    if len(nodes) > MAX_NODES:
        raise PltagError(f"the tree has more than {MAX_NODES} nodes")
    if tree.kind not in (INNER, ANCHOR):
        raise PltagError("a tree needs a word or a predicted node")
    lower = {node.lower.number for node in nodes if node.lower}
    upper = {mark.number for node in nodes for mark in node.upper}
    if 0 in lower | upper:
        raise PltagError("predictions are numbered from 1")
    if not lower and not upper and all(node.kind != ANCHOR for node in nodes):
        tree, lower = predicted(tree), {1}
    tree = _with_halves(tree, upper - lower)
    nodes = [node for _, node in tree.walk()]
    for node in nodes:
        if node.kind == ANCHOR and node.word is None:
            raise PltagError("write the word itself in place of ◇")
        if node.kind == INNER and not node.children and not node.lower:
            raise PltagError(f"the leaf {node.category} is no site (↓), foot (*) or predicted node (^1)")
        if node.flat > 0 and (node.flat < len(node.children) - 1 or not (node.closed or node.lower)):
            raise PltagError("a foot with ~ is the first child, or the last child of a node with [na]")
    _check_foot(tree)
    for number in sorted(lower | upper):
        _check_prediction(tree, number)
    heads = [site.kind for site in tour(tree) if site.kind in (WORD, VERIFY)]
    words = sum(node.kind == ANCHOR and not node.lower for node in nodes)
    if words > 1 or words != heads.count(WORD) or (words and heads[0] != WORD):
        raise PltagError("a tree has one word of its own, before any that it predicts, as in (CC^1 or)")
    if not words and any(node.kind == INNER and not node.lower for node in nodes):
        raise PltagError("in a tree without a word, every node is predicted")
    leaves = [site.kind for site in tour(tree) if site.kind in OBLIGATORY]
    if not words and FOOT in leaves[1 : leaves.index(VERIFY)]:
        raise PltagError("the foot of a prediction tree is its first leaf, or stands right of its spine")
    return tree
