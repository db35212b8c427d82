"""How deeply the last word of a prefix tree is centre-embedded."""

import re
from functools import cache

from pltag.formalism.trees import FOOT, SUBSTITUTION, Node


@cache
def is_clause(category: str) -> bool:
    """In the labels of the Penn Treebank and of the Penn historical corpora."""
    return bool(re.fullmatch(r"(S|SBARQ?|SQ|SINV|IP|CP)(-.*)?'*", category))


def _is_open(node: Node) -> bool:
    return node.kind in (SUBSTITUTION, FOOT) or node.lower is not None


def depth(prefix: Node) -> int:
    """How many unfinished clauses around the last word have interrupted an unfinished clause.

    A prefix whose root is no clause yet, such as a subject, counts as an unfinished one. *The rat the cat the
    dog* has depth 2, and *the dog chased the cat that bit the rat that* has depth 0.
    """
    path = prefix.find(Node.is_word) or ()
    nodes = prefix.above(path)
    # Whether each node on the way down awaits something after the child that holds the last word.
    awaits = [
        any(child.find(_is_open) is not None for child in node.children[step + 1 :])
        for node, step in zip(nodes, path, strict=True)
    ]
    found, interrupted, begun = 0, not is_clause(prefix.category), False
    for level, (node, step) in enumerate(zip(nodes, path, strict=True)):
        if is_clause(node.category):
            found += interrupted and begun and any(awaits[level:])
            interrupted = False
        interrupted |= awaits[level]
        begun = begun or any(child.find(Node.is_word) is not None for child in node.children[:step])
    return found
