"""Pictures as PDF and PNG, through matplotlib."""

import io
import logging
import warnings
from collections.abc import Sequence
from typing import Any

from matplotlib import font_manager, style
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyBboxPatch
from matplotlib.text import Text as Label

from pltag.drawing.shapes import DASHES, NOT_TEXT, Line, Shape, Text

_MAX_SIDE = {"png": 3000, "pdf": 19_000}  # a larger picture is scaled down; PDF readers stop at 200 inches
_ALIGN = {"start": "left", "middle": "center", "end": "right"}
_STYLE = {"pdf.fonttype": 42, "text.parse_math": False, "lines.scale_dashes": False, "text.hinting": "none"}


def _artist(shape: Shape, points: float, fonts: list[str]) -> Any:
    dashes = (0, [length * points for length in DASHES])
    if isinstance(shape, Text):
        narrowing = 0.88 if len(fonts) == 1 else 1  # DejaVu is wider than the fonts that the layout assumes
        return Label(
            shape.x, shape.y, NOT_TEXT.sub("\ufffd", shape.text), color=shape.colour, family=fonts,
            size=shape.size * points * narrowing, ha=_ALIGN[shape.anchor], va="baseline",
            weight="bold" if shape.bold else "normal", style="italic" if shape.italic else "normal",
        )  # fmt: skip
    if isinstance(shape, Line):
        return Line2D(
            [shape.x, shape.x + shape.dx], [shape.y, shape.y + shape.dy], color=shape.colour,
            linewidth=shape.weight * points, linestyle=dashes if shape.dashed else "-", solid_capstyle="butt",
        )  # fmt: skip
    return FancyBboxPatch(
        (shape.x, shape.y), shape.width, shape.height, f"round,pad=0,rounding_size={shape.radius}",
        facecolor=shape.fill, edgecolor=shape.outline or "none", linewidth=points, linestyle=dashes,
    )  # fmt: skip


def paint(shapes: Sequence[Shape], width: float, height: float, kind: str) -> bytes:
    """The content of a "pdf" or "png" file. Text in a PDF stays text."""
    installed = font_manager.get_font_names()
    fonts = [*[name for name in ("Arial", "Liberation Sans") if name in installed][:1], "DejaVu Sans"]
    inches = min(1, _MAX_SIDE[kind] / max(width, height)) / 96
    content = io.BytesIO()
    with style.context(["default", _STYLE]), warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph")
        figure = Figure((width * inches, height * inches))
        axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
        axes.set_axis_off()
        for shape in shapes:
            axes.add_artist(_artist(shape, 72 * inches, fonts)).set(zorder=1, clip_on=False)
        figure.savefig(
            content, format=kind, dpi=192, metadata={"CreationDate": None} if kind == "pdf" else None
        )
    if any("Glyph" in str(warning.message) for warning in caught):
        logging.getLogger("pltag").warning("the font lacks some of the letters; an .svg file will show them")
    return content.getvalue()
