"""A picture, the ways to put several together, and its files."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from math import ceil
from pathlib import Path

from pltag.drawing.shapes import INK, Box, Shape, Text, as_text, tag, text_width
from pltag.errors import PltagError
from pltag.plumbing.files import StrPath, atomic_write

FORMATS = ("svg", "pdf", "png")
_FONTS = "Helvetica, Arial, 'Liberation Sans', sans-serif"


def file_format(path: StrPath, formats: Collection[str] = FORMATS) -> str:
    """The format that the file's extension names."""
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in formats:
        *others, last = (f".{name}" for name in formats)
        raise PltagError(f"the name must end in {', '.join(others)} or {last}", path)
    return kind


@dataclass(frozen=True, repr=False)
class Picture:
    """A drawing that shows itself in a notebook and can be saved. `title` is for those who cannot see it."""

    width: float
    height: float
    shapes: Sequence[Shape]
    title: str = ""

    def __repr__(self) -> str:
        return f"<Picture: {self.title}>"

    def _repr_svg_(self) -> str:
        return self.svg(background=True)  # a notebook's theme may be dark

    def svg(self, background: bool = False) -> str:
        """The picture as an SVG element, which is also a whole file."""
        width, height = ceil(self.width), ceil(self.height)
        shapes = [*[Box(0, 0, width, height, "#ffffff")] * background, *self.shapes]
        return tag(
            "svg", tag("title", as_text(self.title)) + "".join(shape.svg() for shape in shapes),
            xmlns="http://www.w3.org/2000/svg", width=width, height=height, viewBox=f"0 0 {width} {height}",
            font_family=_FONTS, role="img",
        )  # fmt: skip

    def save(self, path: StrPath) -> None:
        """Write an .svg, .pdf or .png file."""
        kind = file_format(path)
        if kind == "svg":
            content = (self.svg(background=True) + "\n").encode()
        else:
            from pltag.drawing.painting import paint

            content = paint(self.shapes, self.width, self.height, kind)
        with atomic_write(path, binary=True) as file:
            file.write(content)


def _placed(places: Iterable[tuple[Picture, float, float]], margin: float = 0) -> Picture:
    shapes: list[Shape] = []
    width, height, titles = 0.0, 0.0, []
    for picture, x, y in places:
        shapes += [shape._replace(x=shape.x + x, y=shape.y + y) for shape in picture.shapes]
        width, height = max(width, x + picture.width), max(height, y + picture.height)
        titles.append(picture.title)
    return Picture(width + margin, height + margin, shapes, "; ".join(dict.fromkeys(filter(None, titles))))


def beside(pictures: Sequence[Picture], gap: float = 32) -> Picture:
    """The pictures from left to right, level at the top."""
    return _placed((p, sum(q.width + gap for q in pictures[:i]), 0) for i, p in enumerate(pictures))


def above(pictures: Sequence[Picture], gap: float = 8) -> Picture:
    """The pictures from top to bottom, level at the left."""
    return _placed((p, 0, sum(q.height + gap for q in pictures[:i])) for i, p in enumerate(pictures))


def framed(picture: Picture, margin: float) -> Picture:
    """The picture with empty space around it."""
    return _placed([(picture, margin, margin)], margin)


def caption(text: str, size: float = 13, colour: str = INK, bold: bool = False) -> Picture:
    """One line of text."""
    return Picture(
        text_width(text, size, bold), size * 1.3, [Text(0, size, text, size, colour, "start", bold)]
    )


def keyed(sample: Box, text: str) -> Picture:
    """An entry of a legend."""
    return beside(
        [Picture(sample.width, 15, [sample._replace(y=(16 - sample.height) / 2)]), caption(text, 12)], 6
    )
