"""Trees in the notation of Demberg & Keller (2008), with the words on one line below them."""

from pltag.drawing.outline import EXPECTED, NEWEST, SEEN, Shown, bracketed
from pltag.drawing.picture import Picture, beside, keyed
from pltag.drawing.shapes import (
    BLUE,
    FAINT,
    GREY,
    INK,
    PALE_BLUE,
    PURPLE,
    Box,
    Line,
    Shape,
    Text,
    text_width,
)
from pltag.formalism.notation import TRACE_TAG
from pltag.formalism.trees import FOOT, SUBSTITUTION, Node

_LEVEL, _HALF, _GAP, _PAD = 37, 10, 8, 5  # from row to row; half a label's height; between and inside labels
_LABEL, _SMALL, _WORD = 13, 9.5, 15
_COLOURS = {SEEN: INK, NEWEST: BLUE, EXPECTED: PURPLE}


class _Label:
    """A category, the indices of its predicted upper and lower half, and its timestamp."""

    def __init__(self, shown: Shown) -> None:
        node, self.role = shown.node, shown.role
        category = "ε" if node.category == TRACE_TAG else node.category
        self.name = category + "/NP" * node.gap + {SUBSTITUTION: "↓", FOOT: "*"}.get(node.kind, "")
        self.upper = ",".join(str(mark.number) for mark in node.upper)
        self.lower = str(node.lower.number) if node.lower else ""
        mark = node.lower or next(iter(node.upper), None)
        time = node.time if node.kind in (SUBSTITUTION, FOOT) else mark and mark.time
        self.time = f"@{time}" if time else ""
        if self.role == EXPECTED and node.filler and not any(child.gap for child in node.children):
            self.time += f", gap @{node.filler}"
        self.name_width = text_width(self.name, _LABEL, self.role == NEWEST)
        self.marks_width = max(text_width(self.upper, _SMALL), text_width(self.lower, _SMALL))
        notes = self.marks_width + text_width(self.time, _SMALL) + 3 * bool(self.time)
        self.width = self.name_width + notes + 2 * _PAD

    def shapes(self, x: float, y: float) -> list[Shape]:
        left, found = x - self.width / 2, list[Shape]()
        if self.role != SEEN:
            fill, edge = (PALE_BLUE, None) if self.role == NEWEST else ("none", PURPLE)
            found.append(Box(left, y - _HALF, self.width, 2 * _HALF, fill, edge, radius=5))
        end = left + _PAD + self.name_width
        colour, bold = _COLOURS[self.role], self.role == NEWEST
        found.append(Text(end - self.name_width / 2, y + 4.6, self.name, _LABEL, colour, bold=bold))
        notes = (
            Text(end + 1, y - 0.8, self.upper, _SMALL, PURPLE, "start"),
            Text(end + 1, y + 7.8, self.lower, _SMALL, PURPLE, "start"),
            Text(end + self.marks_width + 3, y + 3.5, self.time, _SMALL, GREY, "start"),
        )
        return found + [note for note in notes if note.text]


def _children(nodes: list[Shown]) -> list[list[int]]:
    children: list[list[int]] = [[] for _ in nodes]
    path: list[int] = []
    for i, shown in enumerate(nodes):
        path[shown.depth :] = [i]
        if shown.depth:
            children[path[-2]].append(i)
    return children


def _across(widths: list[float], children: list[list[int]]) -> tuple[list[float], float]:
    """The centre of each node, and the whole width. A subtree has a strip to itself, so none can overlap."""
    strips, lefts = widths.copy(), [0.0] * len(widths)
    for i in reversed(range(len(widths))):
        strips[i] = max(widths[i], sum(strips[child] for child in children[i]))
    for i, below in enumerate(children):
        left = lefts[i] + (strips[i] - sum(strips[child] for child in below)) / 2
        for child in below:
            lefts[child], left = left, left + strips[child]
    centres = [left + strip / 2 for left, strip in zip(lefts, strips, strict=True)]
    for i in reversed(range(len(widths))):
        if children[i]:
            middle = (centres[children[i][0]] + centres[children[i][-1]]) / 2
            centres[i] = min(max(middle, lefts[i] + widths[i] / 2), lefts[i] + strips[i] - widths[i] / 2)
    return centres, strips[0]


def _word(node: Node, role: str, x: float, y: float) -> Text:
    colour = GREY if role == SEEN and not node.is_word() else _COLOURS[role]
    bold = role == NEWEST and node.is_word()
    return Text(x, y, node.word or "", _WORD, colour, bold=bold, italic=not node.is_word())


def draw(nodes: list[Shown], numbered: bool = True) -> Picture:
    """The picture of a tree. The numbers under its words are those that timestamps refer to."""
    labels, children = [_Label(shown) for shown in nodes], _children(nodes)
    widths = [
        max(label.width, text_width(shown.node.word or "", _WORD, True)) + _GAP
        for shown, label in zip(nodes, labels, strict=True)
    ]
    xs, width = _across(widths, children)
    ys = [_HALF + 3 + _LEVEL * shown.depth for shown in nodes]
    floor, count, shapes = max(ys) + _LEVEL + 2, 0, list[Shape]()
    for i, (node, _, role, _) in enumerate(nodes):
        x, y = xs[i], ys[i] + _HALF
        for child in children[i]:
            branch = nodes[child].branch
            colour, weight = (GREY if branch == SEEN else _COLOURS[branch]), 1 + (branch == NEWEST)
            shapes.append(Line(x, y, xs[child] - x, _LEVEL - 2 * _HALF, colour, weight, branch == EXPECTED))
        if node.word:
            colour = FAINT if role == SEEN else _COLOURS[role]
            shapes += [
                Line(x, y, 0, floor - 15 - y, colour, 1, role == EXPECTED),
                _word(node, role, x, floor),
            ]
        if node.is_word() and numbered:
            count += 1
            shapes.append(Text(x, floor + 16, str(count), _SMALL, GREY))
    for label, x, y in zip(labels, xs, ys, strict=True):
        shapes += label.shapes(x, y)
    return Picture(width, floor + (20 if numbered else 8), shapes, bracketed(nodes))


def legend() -> Picture:
    """What the colours and outlines mean."""
    newest, expected = Box(0, 0, 22, 13, PALE_BLUE, radius=4), Box(0, 0, 22, 13, outline=PURPLE, radius=4)
    return beside([keyed(newest, "newest tree"), keyed(expected, "expected, @ since which token")], 18)
