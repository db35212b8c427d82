"""Head percolation (Magerman 1994), with the table kept as data."""

from dataclasses import dataclass
from pathlib import Path

from lexicon_induction.treebank import EMPTY, Node
from pltag.errors import PltagError
from pltag.plumbing.files import StrPath, read_lines

PUNCTUATION = frozenset(
    {",", ".", ":", "``", "''", '"', "-LRB-", "-RRB-", "-LSB-", "-RSB-", "NFP", "SU", "PU"}
)


def is_empty(node: Node) -> bool:
    """Whether nothing under the node is pronounced."""
    return node.category == EMPTY if node.word is not None else all(map(is_empty, node.children))


@dataclass(frozen=True)
class HeadRules:
    """For each category, the searches to try in turn: whether from the left, and for which categories."""

    searches: dict[str, list[tuple[bool, frozenset[str]]]]

    @classmethod
    def read(cls, path: StrPath | None = None) -> "HeadRules":
        """The rules in a file; by default those for the English Penn Treebank."""
        path = path or Path(__file__).with_name("english.heads")
        searches: dict[str, list[tuple[bool, frozenset[str]]]] = {}
        for number, line in enumerate(read_lines(path), 1):
            fields = line.split()
            if not fields or fields[0].startswith("#"):
                continue
            if len(fields) < 2 or fields[1].lower() not in ("left", "right"):
                raise PltagError(
                    "expected a category, `left` or `right`, and the heads to look for", path, number
                )
            searches.setdefault(fields[0], []).append((fields[1].lower() == "left", frozenset(fields[2:])))
        if not searches:
            raise PltagError("it holds no head rule", path)
        return cls(searches)

    def head(self, node: Node) -> int:
        """Which child is the head. It is never an empty element, unless all children are."""
        children = node.children
        spoken = [i for i, child in enumerate(children) if not is_empty(child)] or [0]
        if len(spoken) == 1:
            return spoken[0]
        words = [i for i in spoken if children[i].category not in PUNCTUATION] or spoken
        for from_left, wanted in self.searches.get(node.category) or self.searches.get("*", []):
            order = spoken if wanted else words
            for i in order if from_left else reversed(order):
                child = children[i]
                if not wanted or child.category in wanted or any(f"-{tag}" in wanted for tag in child.tags):
                    return i
        return words[0]
