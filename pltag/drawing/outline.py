"""What a picture shows of a tree: its nodes in reading order, each in its role."""

from collections.abc import Iterator
from typing import NamedTuple

from pltag.formalism.trees import FOOT, SUBSTITUTION, Node

SEEN, NEWEST, EXPECTED = "seen", "newest", "expected"


class Shown(NamedTuple):
    """A node, its role, and the role of the branch above it."""

    node: Node
    depth: int
    role: str
    branch: str


def node_label(node: Node) -> str:
    """A node of a prefix tree: `NP↓@2` is open since word 2, and `VP^1_1@3` was predicted at word 3."""
    text = node.category + "/NP" * node.gap + {SUBSTITUTION: "↓", FOOT: "*"}.get(node.kind, "")
    text += "".join(f"^{mark.number}" for mark in node.upper) + (
        f"_{node.lower.number}" if node.lower else ""
    )
    mark = node.lower or next(iter(node.upper), None)
    if node.kind in (SUBSTITUTION, FOOT):
        return f"{text}@{node.time}"
    return f"{text}@{mark.time}" if mark else text


def outline(tree: Node, since: int | None) -> list[Shown]:
    """The nodes, parents first. Those built at token `since` or later are the newest.

    A level that the treebank lacks is left out, unless it is marked or belongs to the newest tree.
    """
    found = []
    stack = [(tree, 0, SEEN, False)]
    while stack:  # no recursion, since a long sentence can make a deep tree
        node, depth, branch, hidden = stack.pop()
        new = since is not None and node.time >= since
        role = EXPECTED if node.lower or node.kind in (SUBSTITUTION, FOOT) else NEWEST if new else SEEN
        if not hidden or node.upper or role != SEEN or not node.children:
            found.append(Shown(node, depth, role, branch))
            depth, branch = depth + 1, role
        for i, child in reversed(list(enumerate(node.children))):
            stack.append((child, depth, branch, child.virtual or (i == node.flat and not new)))
    return found


def brackets(nodes: list[Shown]) -> Iterator[tuple[str, str]]:
    """The same in the bracket notation of prefix trees, as pieces of text with their roles."""
    unclosed: list[str] = []
    for node, depth, role, _ in nodes:
        while len(unclosed) > depth:
            yield ")", unclosed.pop()
        space, label = " " * bool(depth), node_label(node)
        if node.children:
            unclosed.append(role)
            yield f"{space}({label}", role
        else:
            yield (f"{space}({label} {node.word})" if node.word else space + label), role
    for role in reversed(unclosed):
        yield ")", role


def bracketed(nodes: list[Shown]) -> str:
    """`brackets` as plain text."""
    return "".join(text for text, _ in brackets(nodes))
