"""The dependencies that a derivation implies: each word depends on the word of the tree that it attaches to.

Every node of an elementary tree has a head child, on the way to its foot or else to its anchor. The
derivation is replayed with that child noted on each node, and the other children depend on it. So a later
conjunct depends on the first, like its conjunction.
"""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from pltag.formalism.derivation import Action, WordStep, replay
from pltag.formalism.trees import EMPTY, FOOT, INNER, SUBSTITUTION, Node

ROOT, UNSPECIFIED = "root", "dep"


class Dependency(NamedTuple):
    """A token, counted from 1, and its head. `relation` is None unless the model's treebank had relations.

    `head` is 0 for the top of the tree. It is None if the head is `predicted` and has not come yet; then
    `awaited` names it by its category and a number, such as "S 1", the same for all its dependents.
    """

    position: int
    word: str
    tag: str
    head: int | None
    relation: str | None
    predicted: bool
    awaited: str | None


def relation_form(relation: str) -> str:
    """A relation as a node's form, which holds only letters, digits, `_` and `-`: nmod:poss is nmod-poss."""
    return re.sub(r"[^A-Za-z0-9:]", lambda found: f"_{ord(found[0]):x}_", relation).replace(":", "-")


def _relation(form: str) -> str:
    return re.sub(r"_([0-9a-f]{1,5})_", lambda found: chr(int(found[1], 16)), form.replace("-", ":"))


def _head_child(node: Node) -> int:
    def holding(wanted: str) -> list[int]:
        return [
            i for i, child in enumerate(node.children) if any(_role(n) == wanted for _, n in child.walk())
        ]

    feet = holding(FOOT)
    # A possessive marker wraps its possessor, and it is the noun after them that heads the phrase.
    possessive = feet == [0] and len(node.children[0].children) > 1 and node.children[-1].kind == SUBSTITUTION
    if possessive and node.children[0].children[-1].category == "POS":
        return len(node.children) - 1
    return (feet or holding("word") or holding("spine") or [0])[0]


def _role(node: Node) -> str:
    bottom = node.lower is not None and not node.children
    return "word" if node.is_word() else "spine" if bottom else node.kind


@lru_cache(maxsize=20_000)
def _noted(tree: Node) -> Node:
    """The tree with each head child's place in `word`, which inner nodes do not use and operations keep.

    It counts from the right, since *or* verifies a node that has *either* as one more child on its left.
    """
    if tree.kind != INNER or not tree.children:
        return tree
    place = _head_child(tree) - len(tree.children)
    return tree._replace(children=tuple(map(_noted, tree.children)), word=str(place))


def _with_heads(action: Action) -> Action:
    return action._replace(tree=_noted(action.tree))


class _Arcs:
    """A head is a token's position, or the negative number of a node that awaits its word."""

    def __init__(self, finished: bool) -> None:
        self.finished = finished
        self.words: list[Node] = []
        self.awaited: list[str] = []
        self.arcs: dict[int, tuple[int, str]] = {}

    def _leaf(self, node: Node) -> int:
        if node.is_word():
            self.words.append(node)
            return len(self.words)
        if node.kind == EMPTY or self.finished:
            return 0
        self.awaited.append(node.category)
        return -len(self.awaited)

    def _join(self, node: Node, heads: list[int]) -> int:
        # In a sentence that ends too soon, the last dependent stands in for a head that never came.
        head = heads[int(node.word or 0)] or next(filter(None, reversed(heads)), 0)
        for child, dependent in zip(node.children, heads, strict=True):
            if dependent > 0 and dependent != head:
                self.arcs[dependent] = head, child.form
        if head < 0 and not node.virtual and head == heads[int(node.word or 0)]:
            self.awaited[-head - 1] = node.category
        return head

    def add(self, tree: Node) -> int:
        """Add a tree's arcs, and give its head. Without recursion, as a long sentence makes a deep tree."""
        stack: list[tuple[Node, list[int]]] = [(Node("", children=(tree,)), [])]
        while True:
            node, heads = stack[-1]
            if len(heads) < len(node.children):
                child = node.children[len(heads)]
                if child.kind == INNER and child.children:
                    stack.append((child, []))
                else:
                    heads.append(self._leaf(child))
            elif len(stack) == 1:
                return heads[0]
            else:
                stack.pop()
                stack[-1][1].append(self._join(node, heads))


def dependencies(steps: Sequence[WordStep], *, relations: bool, finished: bool) -> list[Dependency]:
    """One for each word. If the sentence is `finished` they make one tree, even of fragments."""
    noted = (WordStep(word, before and _with_heads(before), _with_heads(own)) for word, before, own in steps)
    fragments: list[Node] = []
    for fragments in replay(noted):  # noqa: B007
        pass
    found, top = _Arcs(finished), 0
    for fragment in fragments:
        head = found.add(fragment)
        if head > 0 and relations and not finished and fragment.form not in ("", ROOT):
            found.awaited.append("X")  # a subject, say, whose clause has not been predicted yet
            found.arcs[head] = -len(found.awaited), fragment.form
        elif head > 0:
            found.arcs[head], top = (top, ""), top or head
    names, numbers, rows = dict[int, str](), Counter[str](), []
    for position, word in enumerate(found.words, 1):
        head, form = found.arcs[position]
        if head < 0 and head not in names:
            category = found.awaited[-head - 1]
            numbers[category] += 1
            names[head] = f"{category} {numbers[category]}"
        relation = ROOT if not head else _relation(form) if form not in ("", ROOT) else UNSPECIFIED
        rows.append(
            Dependency(
                position,
                word.word or "",
                word.category.partition("-")[0] if relations else word.category,
                None if head < 0 else head,
                relation if relations else None,
                head < 0,
                names.get(head),
            )
        )
    return rows
