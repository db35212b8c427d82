"""Trees in the Penn historical style (CorpusSearch), restated in the Penn Treebank's own conventions."""

import os
import re
from collections.abc import Sequence

from lexicon_induction.treebank import EMPTY, Node

_MARKUP = frozenset({"ID", "CODE", "META", "METADATA"})
_CLAUSE_TYPES = frozenset({"MAT", "SUB"})
_EMPTY = re.compile(r"(\*(?:[^*]*\*)*|0)(?:-\w+)*")
_DASH = re.compile(r"</?dash/?>")
_JOINTS = "$@"  # they mark where a written word has been cut, as in `tali$ $ið`


def is_historical(root: Node) -> bool:
    """Whether a tree has an ID beside it, or a clause such as IP-MAT."""
    named = len(root.children) > 1 and any(c.category == "ID" and c.word for c in root.children)
    return named or any(node.category == "IP" and node.tags & _CLAUSE_TYPES for node in root.walk())


def _prune(node: Node) -> bool:
    """Drop the markup, and put empty elements under their own tag; gives whether anything is left."""
    node.category = re.sub(r"(?<=[A-Z])\d\d$|(?<=.);.*", "", node.category)  # N21 is a part of an N
    if node.category in _MARKUP:
        return False
    if node.word is None:
        node.children = [child for child in node.children if child.category == EMPTY or _prune(child)]
        return bool(node.children)
    found = _EMPTY.fullmatch(node.word)
    if found and not (node.category in ("NUM", "SYM", "PU", ",", ".") and found[1] in ("0", "*")):
        index = re.search(r"-\d+$", node.word)
        node.children, node.word = [Node(EMPTY, word=found[1] + (index[0] if index else ""))], None
    return True


def _pass_roles(node: Node) -> None:
    """Keyaki gives a postpositional phrase's role in an empty phrase after it, as in `(NP-OB1 *を*)`."""
    children: list[Node] = []
    for child in node.children:
        trace = child.children[0].word if child.children and child.children[0].category == EMPTY else None
        before = children[-1] if children else None
        marker = trace and child.category == "NP" and (trace == "*" or not trace.isascii())
        if marker and before and before.category == "PP" and before.children[:1] != before.terminals()[:1]:
            before.tags |= child.tags
        else:
            children.append(child)
    node.children = children


def _without_lemma(text: str) -> str:
    """Where word or lemma has hyphens of its own, they part where the two are most alike."""

    def likeness(at: int) -> tuple[int, int]:
        word, lemma = (part.lower().replace("-", "") for part in (text[:at], text[at + 1 :]))
        return len(os.path.commonprefix([word, lemma])), -abs(2 * at + 1 - len(text))

    hyphens = [at for at in range(1, min(len(text) - 1, 200)) if text[at] == "-"]
    return text[: max(hyphens, key=likeness)] if hyphens else text


def _join(words: list[Node]) -> list[tuple[str, list[str]]]:
    """Take the marks off cut words; gives each written word with its parts."""
    groups: list[list[str]] = []
    cut = False
    for leaf in words:
        text = leaf.word or ""
        bare = leaf.word = text.strip(_JOINTS) if any(map(str.isalpha, text)) else text
        if cut and bare != text and text[0] in _JOINTS:
            groups[-1].append(bare)
        else:
            groups.append([bare])
        cut = bare != text and text[-1] in _JOINTS
    return [("".join(parts), parts) for parts in groups if len(parts) > 1]


def restate(roots: Sequence[Node]) -> list[tuple[str, list[str]]]:
    """Restate the trees of one file in place; gives the written words that they cut into several."""
    for root in roots:
        _prune(root)
        for node in root.walk():
            _pass_roles(node)
    sentences = [root.words() for root in roots]
    words = [leaf for sentence in sentences for leaf in sentence]
    lemmas = 2 * sum("-" in (leaf.word or "")[1:-1] for leaf in words) > len(words)
    for leaf in words:
        leaf.word = _DASH.sub("-", _without_lemma(leaf.word or "") if lemmas else leaf.word or "")
    return [multiword for sentence in sentences for multiword in _join(sentence)]
