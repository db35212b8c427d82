"""What the parser hands back: analyses, their prefix trees and their derivations."""

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from pltag.dependencies import Dependency, dependencies
from pltag.drawing.outline import node_label, outline
from pltag.formalism import notation
from pltag.formalism.derivation import FRAGMENTS, WordStep, flatten, replay
from pltag.formalism.trees import ANCHOR, EMPTY, Node, with_word

if TYPE_CHECKING:
    from nltk import Tree

    from pltag.drawing.picture import Picture
    from pltag.plumbing.files import StrPath

ROOT = "ROOT"
_BRACKETS = str.maketrans({"(": "-LRB-", ")": "-RRB-"})


class Operation(NamedTuple):
    """One line of a derivation. A word has one for its tree, and before it perhaps one for a prediction."""

    position: int
    word: str
    operation: str
    predicted: bool
    tree: str


def _brackets(tree: Node, marked: bool, traces: bool) -> str:
    """Written without recursion, since a long sentence can make a deep tree."""
    parts: list[str] = []
    stack: list[Node | str] = [tree]
    while stack:
        node = stack.pop()
        if isinstance(node, str):
            parts.append(node)
        elif traces or node.kind != EMPTY:
            label = node_label(node) if marked else node.category
            if node.children:
                stack += [")", *reversed(node.children), f" ({label}"]
            elif node.word:  # a backslash before the bracket would escape it
                parts.append(
                    f" ({label} {node.word.translate(_BRACKETS)}" + " " * (node.word[-1] == "\\") + ")"
                )
            else:
                parts.append(f" {label}")
    return "".join(parts).strip()


def _nltk(text: str) -> "Tree":
    from nltk import Tree

    stack = [Tree("", [])]  # Tree.fromstring refuses the depth that a long sentence can have
    for token in re.findall(r"\([^\s()]+|\)|[^\s()]+", text):
        if token[0] == "(":
            stack.append(Tree(token[1:], []))
            stack[-2].append(stack[-1])
        elif token == ")":
            stack.pop()
        else:
            stack[-1].append(token)
    return stack[0][0]


def rooted(fragments: Sequence[Node]) -> Node:
    """One tree for a parse, which after a recovery is in several fragments."""
    return fragments[0] if len(fragments) == 1 else Node(FRAGMENTS, children=tuple(fragments))


class _Drawn(ABC):
    @abstractmethod
    def _picture(self) -> "Picture": ...

    def _repr_svg_(self) -> str:
        return self._picture()._repr_svg_()

    def save(self, path: "StrPath") -> None:
        """Draw the tree in an .svg, .pdf or .png file."""
        self._picture().save(path)


def _draw(tree: Node, finished: bool) -> "Picture":
    from pltag.drawing.trees import draw

    last = None if finished else sum(shown.node.is_word() for shown in outline(tree, None))
    return draw(outline(tree, last), numbered=not finished)


@dataclass(frozen=True)
class PrefixTree(_Drawn):
    """The connected tree of the words so far, with one level for each adjunction, and with its marks."""

    _root: Node

    def __str__(self) -> str:
        return _brackets(self._root, True, True)

    def __repr__(self) -> str:
        return str(self)

    def to_nltk(self) -> "Tree":
        """The same as an NLTK tree; an open site is a leaf."""
        return _nltk(str(self))

    def _picture(self) -> "Picture":
        return _draw(self._root, False)


class Analysis(_Drawn):
    """One derivation of the words so far. Its `probability` is its share among those that the beam holds."""

    def __init__(
        self,
        probability: float,
        steps: Sequence[WordStep],
        complete: bool = False,
        *,
        ended: bool = False,
        relations: bool = False,
    ) -> None:
        self.probability, self.complete, self._steps = probability, complete, steps
        self._ended, self._relations = ended or complete, relations

    def __repr__(self) -> str:
        return f"<Analysis {self.probability:.3g}: {self.penn()}>"

    @property
    def steps(self) -> Sequence[WordStep]:
        """What each word does, as the trees and attachments that `pltag.formalism.derivation` replays."""
        return self._steps

    @cached_property
    def prefixes(self) -> list[PrefixTree]:
        """The prefix tree after each word."""
        return [PrefixTree(rooted(fragments)) for fragments in replay(self._steps)]

    @property
    def tree(self) -> PrefixTree:
        """The prefix tree after the last word."""
        return self.prefixes[-1]

    @property
    def derivation(self) -> list[Operation]:
        """The operations, in order."""
        found = []
        for position, (word, prediction, own) in enumerate(self._steps, 1):
            if prediction:
                found.append(
                    Operation(position, word, prediction.how.operation, True, notation.write(prediction.tree))
                )
            found.append(
                Operation(position, word, own.how.operation, False, notation.write(with_word(own.tree, word)))
            )
        return found

    @cached_property
    def dependencies(self) -> list[Dependency]:
        """Each token's head. Once the sentence has ended they make one tree, and none is predicted."""
        return dependencies(self._steps, relations=self._relations, finished=self._ended)

    def penn(self, traces: bool = False) -> str:
        """The tree in the treebank's own style, on one line, without anything that is only expected."""
        nodes = flatten(self.tree._root)
        only = nodes[0] if len(nodes) == 1 else Node(FRAGMENTS, children=tuple(nodes))
        top = only if only.category == ROOT and only.kind != ANCHOR else Node(ROOT, children=(only,))
        return _brackets(top, False, traces)

    def to_nltk(self, traces: bool = False) -> "Tree":
        """`penn` as an NLTK tree."""
        return _nltk(self.penn(traces))

    def _picture(self) -> "Picture":
        return _draw(self.tree._root, self.complete)
