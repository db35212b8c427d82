"""Dependency graphs and their five well-formedness conditions (Nivre 2004, section 2 and Figure 2).

Words count from 1. A list of `heads` gives each word's head in turn, and 0 for a word without one.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from pltag.errors import PltagError


class Arc(NamedTuple):
    """head → dependent."""

    head: int
    dependent: int
    label: str = ""


def _reachable(start: int, neighbours: Mapping[int, set[int]]) -> set[int]:
    found, frontier = {start}, [start]
    while frontier:
        new = neighbours[frontier.pop()] - found
        found |= new
        frontier += new
    return found


def violations(length: int, arcs: Iterable[Arc]) -> dict[str, str]:
    """The conditions that a graph over `length` words breaks, each with a witness. Empty if well-formed.

    >>> violations(3, [Arc(2, 1), Arc(1, 3)])
    {'projective': 'the arc 1 → 3 spans word 2, which neither end dominates'}
    """
    broken: dict[str, str] = {}
    labels: dict[tuple[int, int], str] = {}
    heads: dict[int, int] = {}
    below, linked = defaultdict[int, set[int]](set), defaultdict[int, set[int]](set)
    for head, dependent, label in arcs:
        if not (1 <= head <= length and 1 <= dependent <= length):
            raise PltagError(f"the arc {head} → {dependent} leaves the sentence, which has {length} words")
        if labels.setdefault((head, dependent), label) != label:
            broken.setdefault("unique label", f"the arc {head} → {dependent} has two labels")
        if heads.setdefault(dependent, head) != head:
            broken.setdefault("single head", f"word {dependent} has the heads {heads[dependent]} and {head}")
        below[head].add(dependent)
        linked[head].add(dependent)
        linked[dependent].add(head)
    for head, dependent in labels:
        if head in _reachable(dependent, below):
            broken.setdefault("acyclic", f"the arc {head} → {dependent} lies on a cycle")
        if spanned := set(range(min(head, dependent) + 1, max(head, dependent))) - _reachable(head, below):
            reason = f"the arc {head} → {dependent} spans word {min(spanned)}, which neither end dominates"
            broken.setdefault("projective", reason)
    if apart := set(range(1, length + 1)) - _reachable(1, linked):
        broken["connected"] = f"no path joins words 1 and {min(apart)}"
    return broken


def _preorder(heads: Sequence[int]) -> list[int]:
    """The words that a root dominates, each directly before its descendants."""
    dependents: list[list[int]] = [[] for _ in range(len(heads) + 1)]
    for word, head in enumerate(heads, 1):
        dependents[head].append(word)
    order, stack = [], dependents[0]
    while stack:
        order.append(stack.pop())
        stack += dependents[order[-1]]
    return order


def find_cycle(heads: Sequence[int]) -> list[int]:
    """The words of a cycle, each the head of the next; empty if there is none."""
    stranded = set(range(1, len(heads) + 1)).difference(_preorder(heads))
    if not stranded:
        return []
    path: dict[int, int] = {}
    word = min(stranded)
    while word not in path:
        path[word] = len(path)
        word = heads[word - 1]
    return list(path)[path[word] :][::-1]


def projectivize(heads: Sequence[int]) -> list[int]:
    """Lift each non-projective arc to the nearest ancestor that makes it projective. Takes linear time.

    From the bottom up, each word takes in the adjacent finished subtrees that it dominates.
    """
    order = _preorder(heads)
    place = {word: index for index, word in enumerate(order)}
    size = [1] * (len(heads) + 1)
    lifted = [0] * len(heads)
    ends: dict[int, tuple[int, int]] = {}  # either end of a finished subtree → its root and its other end
    for word in reversed(order):
        size[heads[word - 1]] += size[word]
        span = []
        for step in (-1, 1):
            edge = word
            while edge + step in ends and 0 < place[ends[edge + step][0]] - place[word] < size[word]:
                root, edge = ends[edge + step]
                lifted[root - 1] = word
            span.append(edge)
        ends[span[0]], ends[span[1]] = (word, span[1]), (word, span[0])
    return lifted
