"""From Penn trees to labelled dependencies (Nivre & Scholz 2004, section 4)."""

from dataclasses import replace

from lexicon_induction.dependencies.sentence import Token
from lexicon_induction.heads import HeadRules
from lexicon_induction.treebank import EMPTY, Node

DEFAULT_LABEL = "DEP"
# The grammatical roles as Blaheta & Charniak (2000) group them; with DEP they make the paper's seven labels.
ROLES = frozenset({"DTV", "LGS", "PRD", "PUT", "SBJ", "VOC"})
_UNSPOKEN = (EMPTY, "CODE")  # CODE holds a corpus's mark-up


def g_label(label: str) -> str:
    """A B label, like NP-SBJ or VP, restricted to the G set: SBJ or DEP."""
    return next((part for part in label.split("-") if part in ROLES), DEFAULT_LABEL)


def label_set(labels: set[str]) -> str | None:
    """Whether these are "G" or "B" labels; None if they are those of a dependency treebank."""
    if labels and labels <= ROLES | {DEFAULT_LABEL}:
        return "G"
    return "B" if "NP-SBJ" in labels or {"NP", DEFAULT_LABEL} <= labels else None


def _spoken(node: Node) -> Node | None:
    if node.category in _UNSPOKEN:
        return None
    children = [kept for child in node.children if (kept := _spoken(child))]
    return replace(node, children=children) if children or node.word is not None else None


def from_penn(root: Node, labels: str, rules: HeadRules) -> tuple[Token, ...]:
    """The tree's words. Each is labelled after the largest phrase that it heads, or DEP if it heads none."""
    tokens: list[Token] = []

    def lexical_head(node: Node) -> int:
        if node.word is not None:
            tokens.append(Token(node.word, xpos=node.category, head=0, label="root"))
            return len(tokens)
        words = [lexical_head(child) for child in node.children]
        head = words[rules.head(node)]
        for word, child in zip(words, node.children, strict=True):
            if word != head:
                label = (
                    "-".join([child.category, *sorted(child.tags & ROLES)])
                    if child.children
                    else DEFAULT_LABEL
                )
                tokens[word - 1] = tokens[word - 1]._replace(
                    head=head, label=g_label(label) if labels == "G" else label
                )
        return head

    if spoken := _spoken(root):
        lexical_head(spoken)
    return tuple(tokens)
