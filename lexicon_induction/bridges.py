"""Variants of the English trees in which a gap passes through a clause: *what [she said] he liked*.

A treebank has a few dozen, hardly any with *that* and none with two such clauses. As a verb's tree holds
its clause's null complementiser, the grammar would lack the trees that carry a gap any further.
"""

from collections.abc import Iterator
from copy import deepcopy

from lexicon_induction.treebank import EMPTY, Node


def _links(node: Node) -> set[str]:
    """The wh-traces below a node whose fillers are not."""
    traces = {n.word for n in node.walk() if n.category == EMPTY and n.word}
    return traces - {f"*T*-{n.index}" for n in node.walk()}


def _bridges(root: Node) -> Iterator[tuple[Node, Node, Node, set[str]]]:
    """The subject, verb and complement of each clause that a gap passes through, and the gap's trace."""
    fillers = {f"*T*-{node.index}" for node in root.walk() if node.category == "WHNP" and node.index}
    for clause in root.walk() if fillers else ():
        if clause.category != "S" or [child.category for child in clause.children] != ["NP", "VP"]:
            continue
        subject, phrase = clause.children
        if len(phrase.children) == 2 and subject.words() == subject.terminals():
            verb, complement = phrase.children
            parts = [child.category for child in complement.children]
            finite = verb.category in ("VBD", "VBP", "VBZ") and complement.category == "SBAR"
            if finite and parts == [EMPTY, "S"] and (traces := _links(complement) & fillers):
                yield subject, verb, complement, traces


def longer_gaps(root: Node) -> Iterator[None]:
    """Gives the first such clause a *that*, and then says it twice instead, pausing after each."""
    for subject, verb, complement, traces in _bridges(root):
        null, inner = complement.children
        if not any("SBJ" in child.tags and _links(child) & traces for child in inner.children):
            complement.children = [Node("IN", word="that"), inner]  # English has none before a subject's gap
            yield
        again = Node("VP", [deepcopy(verb), Node("SBAR", [deepcopy(null), inner])])
        complement.children = [null, Node("S", [deepcopy(subject), again])]
        yield
        return
