"""Elementary and prefix trees (Demberg & Keller 2008, section 3). All trees are immutable."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

INNER, SUBSTITUTION, FOOT, ANCHOR, EMPTY = "inner", "substitution", "foot", "anchor", "empty"
Path = tuple[int, ...]


class Mark(NamedTuple):
    """Says that half a node is predicted: as part of which tree, at which word, and whether as its foot."""

    number: int
    time: int = 0
    foot: bool = False


class Node(NamedTuple):
    """A node and the tree below it.

    A predicted tree marks the `lower` half of its spine and the `upper` half of all but its root. The spine
    ends in a childless inner node or in a predicted anchor. An EMPTY node is a constituent of traces alone.
    """

    category: str
    kind: str = INNER
    children: tuple["Node", ...] = ()
    word: str | None = None
    gap: bool = False  # owes a trace to a filler above it
    virtual: bool = False  # a level that the treebank lacks: its children belong to its parent
    flat: int = -1  # the child, a foot, whose children belong to this node in the treebank
    closed: bool = False  # nothing adjoins to its right
    upper: tuple[Mark, ...] = ()
    lower: Mark | None = None
    time: int = 0  # the word at which it was built or last adjoined to
    form: str = ""  # a clause's form and voice, such as "fin" or "pass"; a site without one takes any
    filler: int = 0  # in a prefix tree, the word that brought the filler of the gap that it owes

    def at(self, path: Path) -> "Node":
        """The node reached by taking these children in turn."""
        node = self
        for step in path:
            node = node.children[step]
        return node

    def above(self, path: Path) -> list["Node"]:
        """The nodes that dominate the one at `path`, from the root down."""
        nodes = [self]
        for step in path:
            nodes.append(nodes[-1].children[step])
        return nodes[:-1]

    def put(self, path: Path, new: "Node") -> "Node":
        """This tree with `new` in place of the node at `path`."""
        for node, step in zip(reversed(self.above(path)), reversed(path), strict=True):
            children = (*node.children[:step], new, *node.children[step + 1 :])
            new = Node(node.category, node.kind, children, *node[3:])  # much quicker than _replace
        return new

    def find(self, wanted: Callable[["Node"], bool]) -> Path | None:
        """The path to the first wanted node, looking from the right, parents first.

        In a prefix tree, what is not yet read stands on the right, so the words read so far are not searched.
        """
        steps: list[int] = []
        stack = [(self, 0, 0)]
        while stack:
            node, depth, step = stack.pop()
            steps[depth:] = [step]
            if wanted(node):
                return tuple(steps[1:])
            if node.kind == INNER:
                for i, child in enumerate(node.children):
                    stack.append((child, depth + 1, i))
        return None

    def is_word(self) -> bool:
        """Whether this is a word that is there, and not merely predicted."""
        return self.kind == ANCHOR and not self.lower

    def takes(self, filler: "Node") -> bool:
        """Whether a tree with this root fits here, as at a substitution site."""
        return (self.category, self.gap) == (filler.category, filler.gap) and self.form in ("", filler.form)

    def on_spine(self, number: int) -> bool:
        """Whether the lower half belongs to this prediction."""
        return self.lower is not None and self.lower.number == number

    def mark(self, number: int) -> Mark | None:
        """The upper half's mark from this prediction, if it has one."""
        return next((mark for mark in self.upper if mark.number == number), None)

    def walk(self) -> Iterator[tuple[Path, "Node"]]:
        """Every node with its path, parents first; an empty constituent counts as one node."""
        stack: list[tuple[Path, Node]] = [((), self)]
        while stack:
            path, node = stack.pop()
            yield path, node
            if node.kind == INNER:
                stack += [((*path, i), node.children[i]) for i in reversed(range(len(node.children)))]


def anchor_path(tree: Node) -> Path | None:
    """Where an elementary tree's own word stands; a prediction tree has none."""
    return tree.find(Node.is_word)


def anchor(tree: Node) -> Node:
    """The anchor of a canonical tree."""
    return tree.at(anchor_path(tree) or ())


def with_word(tree: Node, word: str | None) -> Node:
    """The tree with `word` as its anchor, or as a prefix tree's last word; with `None`, its template."""
    path = anchor_path(tree) or ()
    return tree.put(path, tree.at(path)._replace(word=word))


def foot_path(tree: Node) -> Path | None:
    """Where the open foot is, if the tree is auxiliary."""
    return tree.find(lambda node: node.kind == FOOT)


def stamped(tree: Node, time: int, offset: int = 0) -> Node:
    """The tree as it enters a derivation at word `time`, with `offset` added to the indices of its marks."""
    return tree._replace(
        children=tuple(stamped(child, time, offset) for child in tree.children),
        upper=tuple(Mark(mark.number + offset, time, mark.foot) for mark in tree.upper),
        lower=tree.lower and Mark(tree.lower.number + offset, time),
        time=time,
        filler=0,
    )


def predicted(tree: Node, number: int = 1, root: bool = True) -> Node:
    """The tree with all its nodes marked as one prediction."""
    upper = () if root else (Mark(number, foot=tree.kind == FOOT),)
    if tree.kind not in (INNER, ANCHOR):
        return tree._replace(upper=upper)
    children = tuple(predicted(child, number, False) for child in tree.children)
    return tree._replace(children=children, upper=upper, lower=Mark(number))


def entry_of(template: Node) -> Node:
    """The lexicon entry of which a template that owes a gap is a use: the same tree, trace unfilled."""
    if not template.gap:
        return template

    def plain(node: Node) -> Node:
        if node.kind == EMPTY:
            return Node(node.category, SUBSTITUTION) if node.gap else node
        children = tuple(map(plain, node.children)) if node.gap else node.children
        return node._replace(gap=False, children=children)

    return plain(template)
