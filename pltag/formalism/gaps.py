"""Fillers and gaps. The nodes between a filler and its trace owe the gap, and are written `S/NP`."""

from pltag.formalism.fringe import Site
from pltag.formalism.operations import VERIFICATION, Attachment
from pltag.formalism.trees import EMPTY, FOOT, Node, Path, anchor_path

CATEGORY = "NP"  # of every gap


def holds_filler(tree: Node) -> bool:
    """Whether a gap begins inside an elementary tree. A second conjunct shares the filler of the first."""
    return not tree.gap and any(
        child.gap and not any(c.kind == FOOT and c.category == child.category for c in node.children)
        for _, node in tree.walk()
        if not node.gap
        for child in node.children
    )


def takes_over(tree: Node, verifies: bool) -> bool:
    """Whether a tree takes over a gap from its site.

    Its root owes the gap; or its word stands inside the clause of a null filler, which was predicted with it.
    """
    return tree.gap or (verifies and any(node.gap for node in tree.above(anchor_path(tree) or ())))


def opens(tree: Node, verifies: bool) -> bool:
    """Whether a gap is expected from this tree on."""
    return holds_filler(tree) and not takes_over(tree, verifies)


def filled_by(tree: Node) -> list[Path]:
    """Where a tree has a trace that fills a gap."""
    return [path for path, node in tree.walk() if node.kind == EMPTY and node.gap and not node.upper]


def filling_nodes(tree: Node) -> int:
    """How many nodes a tree matches to fill a gap: its trace, and those above it that owe the gap.

    Had the filler's entry held the whole clause, as in the paper's Figure 4, it would have predicted them.
    """
    paths = {path[:depth] for path in filled_by(tree) for depth in range(len(path) + 1)}
    return sum(tree.at(path).gap for path in paths)


def filler_at(prefix: Node | None, path: Path) -> int:
    """The word that brought the filler of the nearest gap at or above a node, or 0."""
    nodes = (prefix.at(path), *reversed(prefix.above(path))) if prefix else ()
    return next((node.filler for node in nodes if node.filler), 0)


def dated(tree: Node, prefix: Node | None, site: Site, how: Attachment) -> Node:
    """A stamped tree whose gaps know their filler: its own, or else the one above its site."""
    if tree.find(lambda node: node.gap) is None:
        return tree
    filler = tree.time if opens(tree, how.operation == VERIFICATION) else filler_at(prefix, site.path)

    def owing(node: Node) -> Node:
        return node._replace(children=tuple(map(owing, node.children)), filler=filler * node.gap)

    return owing(tree)
