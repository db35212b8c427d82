"""The bracket notation of elementary and prefix trees; docs/formats.md describes it."""

import re

from pltag.errors import PltagError
from pltag.formalism.trees import ANCHOR, EMPTY, FOOT, INNER, SUBSTITUTION, Mark, Node

MAX_DEPTH = 60
TRACE_TAG = "-NONE-"
_ANY_WORD = "◇"
_TOKEN = re.compile(r"[()]|(?:\\.|[^\s()\\])+|\\")
_LABEL = re.compile(
    r"(?P<category>(?:\\.|[^\\/~!*↓^_\[@])+)(?P<gap>/NP)?(?:\[\+(?P<form>[\w-]+)\])?"
    r"(?P<kind>[↓!*])?(?P<virtual>~)?(?P<adjunction>\[n?a\])?(?P<upper>(?:\^[0-9]{1,2}\*?)*)(?:_(?P<lower>[0-9]{1,2}))?"
)
_KINDS = {"↓": SUBSTITUTION, "!": SUBSTITUTION, "*": FOOT, None: INNER}


def label(node: Node, absorbed: bool = False) -> str:
    """A node's category with its gap, form, kind, level and marks."""
    text = re.sub(r"[\\/~!*↓^_\[@()]", r"\\\g<0>", node.category) + "/NP" * node.gap
    text += f"[+{node.form}]" * bool(node.form)
    text += {SUBSTITUTION: "↓", FOOT: "*"}.get(node.kind, "") + "~" * (node.virtual or absorbed)
    text += "[na]" * (node.closed and bool(node.children)) + "[a]" * (node.is_word() and not node.closed)
    text += "".join(f"^{mark.number}" + "*" * (mark.foot and node.kind != FOOT) for mark in node.upper)
    return text + (f"_{node.lower.number}" if node.lower else "")


def write(node: Node, absorbed: bool = False) -> str:
    """An elementary tree as text, such as `(S NP↓ (VP (V fell)))`."""
    if node.children:
        inside = (write(child, i == node.flat) for i, child in enumerate(node.children))
        return f"({label(node, absorbed)} {' '.join(inside)})"
    if node.kind in (ANCHOR, EMPTY):
        word = _ANY_WORD if node.word is None else re.sub(r"[\\()◇↓!*^]", r"\\\g<0>", node.word)
        return f"({label(node, absorbed)} {node.word if node.kind == EMPTY else word})"
    return label(node, absorbed)


def _node(text: str, has_word: bool = False) -> Node:
    found = _LABEL.fullmatch(text)
    if not found:
        raise PltagError(f"cannot read the node {text[:40]!r}")
    kind = _KINDS[found["kind"]]
    marks = re.findall(r"(\d+)(\*?)", found["upper"])
    return Node(
        re.sub(r"\\(.)", r"\1", found["category"]),
        kind,
        gap=bool(found["gap"]),
        virtual=bool(found["virtual"]),
        closed=found["adjunction"] != "[a]" if has_word else found["adjunction"] == "[na]",
        upper=tuple(Mark(int(number), 0, bool(star) or kind == FOOT) for number, star in marks),
        lower=Mark(int(found["lower"])) if found["lower"] else None,
        form=found["form"] or "",
    )


def _bracket(text: str, items: list[Node | str]) -> Node:
    node = _node(text)
    if node.kind != INNER and items:
        raise PltagError(f"{text} is a leaf, so nothing can stand under it")
    only = items[0] if len(items) == 1 else None
    if isinstance(only, str) and node.category == TRACE_TAG:
        return node._replace(kind=EMPTY, word=only)
    if isinstance(only, str) and not re.search(r"(?<!\\).(?<!\\)[↓!*^]", only):
        word = None if only == _ANY_WORD else re.sub(r"\\(.)", r"\1", only)
        return _node(text, True)._replace(kind=ANCHOR, word=word)
    children = [_node(item) if isinstance(item, str) else item for item in items]
    if children and all(child.kind == EMPTY for child in children):
        return node._replace(kind=EMPTY, children=tuple(children))
    for i, child in enumerate(children):
        was_foot = child.kind == FOOT or any(mark.foot for mark in child.upper)
        if child.virtual and was_foot and not node.virtual:
            children[i], node = child._replace(virtual=False), node._replace(flat=i)
    return node._replace(children=tuple(children))


def read(text: str) -> Node:
    """The tree that `write` gives this text for. After it, `#` begins a comment."""
    stack: list[list[Node | str]] = [[]]
    for token in _TOKEN.findall(text):
        if token.startswith("#") and len(stack) == 1 and stack[0]:
            break
        if token == "(":
            if len(stack) > MAX_DEPTH:
                raise PltagError(f"the tree is nested more than {MAX_DEPTH} deep")
            stack.append([])
        elif token != ")":
            stack[-1].append(token)
        elif len(stack) == 1:
            raise PltagError("unbalanced brackets: one closes too many")
        else:
            items = stack.pop()
            if not items or not isinstance(items[0], str):
                raise PltagError("a bracket has no label")
            stack[-1].append(_bracket(items[0], items[1:]))
    if len(stack) > 1:
        raise PltagError(f"unbalanced brackets: {len(stack) - 1} never closed")
    if len(stack[0]) != 1:
        raise PltagError("expected one bracketed tree")
    (tree,) = stack[0]
    return _node(tree) if isinstance(tree, str) else tree
