"""The three shapes that pictures are made of. Lengths are in CSS pixels, and y runs down."""

import re
import unicodedata
from html import escape
from typing import NamedTuple

INK, GREY, FAINT = "#1d2733", "#66717f", "#c9d0d9"
BLUE, PALE_BLUE, PURPLE = "#1f66b0", "#dcebfa", "#8a36b0"
DASHES = (3.0, 2.5)
NOT_TEXT = re.compile("[\0-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")  # XML and terminals cannot show these

# In thousandths of the size, for Helvetica and Arial, so that a layout needs no font file.
_WIDTHS = {
    letter: width
    for width, letters in {
        222: "ijl'‘’", 278: " !,./:;I[\\]ft|", 333: '()-r`"“”', 389: "*", 500: "Jcksvxyz↓", 611: "FTZ",
        667: "ABEKPSVXY&", 722: "CDHNRUw", 778: "GOQ", 833: "Mm", 889: "%", 1000: "W@—…",
    }.items()
    for letter in letters
}  # fmt: skip


def text_width(text: str, size: float, bold: bool = False) -> float:
    """About how wide the text will be."""
    total = 0
    for letter in unicodedata.normalize("NFD", text):
        if not unicodedata.combining(letter):
            other = 1000 if unicodedata.east_asian_width(letter) in "WF" else 750 if letter.isupper() else 556
            total += _WIDTHS.get(letter, other)
    return total * size / 1000 * (1.06 if bold else 1)


def tag(name: str, content: str = "", **attributes: object) -> str:
    """An SVG element, without the attributes that are None."""
    written = (
        f' {key.replace("_", "-")}="{round(value, 1) if isinstance(value, float) else value}"'
        for key, value in attributes.items()
        if value is not None
    )
    return f"<{name}{''.join(written)}" + (f">{content}</{name}>" if content else "/>")


def as_text(text: str) -> str:
    """The text as the content of an element."""
    return escape(NOT_TEXT.sub("\ufffd", text))


def _dashes(dashed: bool) -> str | None:
    return " ".join(map(str, DASHES)) if dashed else None


class Text(NamedTuple):
    """One line of text whose baseline has its "start", "middle" or "end" at x, y."""

    x: float
    y: float
    text: str
    size: float = 13
    colour: str = INK
    anchor: str = "middle"
    bold: bool = False
    italic: bool = False

    def svg(self) -> str:
        # A viewer without Arial may use a wider font, which has to fit the same room.
        room = text_width(self.text, self.size, self.bold) if self.text.isascii() and self.text[4:] else None
        return tag(
            "text", as_text(self.text), x=self.x, y=self.y, font_size=self.size, fill=self.colour,
            text_anchor=self.anchor, font_weight="bold" if self.bold else None,
            font_style="italic" if self.italic else None,
            textLength=room, lengthAdjust="spacingAndGlyphs" if room else None,
        )  # fmt: skip


class Line(NamedTuple):
    """A line from x, y that runs dx to the right and dy down."""

    x: float
    y: float
    dx: float
    dy: float
    colour: str = GREY
    weight: float = 1
    dashed: bool = False

    def svg(self) -> str:
        return tag(
            "line", x1=self.x, y1=self.y, x2=self.x + self.dx, y2=self.y + self.dy, stroke=self.colour,
            stroke_width=self.weight, stroke_dasharray=_dashes(self.dashed),
        )  # fmt: skip


class Box(NamedTuple):
    """A rectangle whose top left corner is x, y. An `outline` is dashed."""

    x: float
    y: float
    width: float
    height: float
    fill: str = "none"
    outline: str | None = None
    radius: float = 0

    def svg(self) -> str:
        return tag(
            "rect", x=self.x, y=self.y, width=self.width, height=self.height, rx=self.radius or None,
            fill=self.fill, stroke=self.outline, stroke_dasharray=_dashes(bool(self.outline)),
        )  # fmt: skip


Shape = Text | Line | Box
