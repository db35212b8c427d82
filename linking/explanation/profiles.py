"""The difficulty profile: a bar for each word, in the parts of its difficulty."""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from linking.explanation.account import Word, spelled
from pltag.drawing.picture import Picture, beside, keyed
from pltag.drawing.shapes import GREY, INK, Box, Line, Shape, Text, text_width

COLOURS = {"integration": "#4a86c5", "memory": "#a9cbec", "discard": "#e8641b"}
HIGHLIGHT = "#fff3d1"
_LEFT, _TOP, _PLOT, _BELOW, _BAR, _WORD = 40, 20, 120, 28, 28, 14


class Scale(NamedTuple):
    """What the bars of all sentences share. `bits` is false for the paper's formula, which has no unit."""

    top: float
    bits: bool

    @property
    def axis(self) -> str:
        return "difficulty" + " (bits)" * self.bits

    @property
    def names(self) -> dict[str, str]:
        """What each part of a bar is called."""
        names = {"integration": "integration", "memory": "memory (part of integration)", "discard": "discard"}
        return {part: name for part, name in names.items() if self.bits or part != "memory"}

    def parts(self, word: Word) -> dict[str, float]:
        """The length of each part, as a share of the longest bar."""
        values = {part: word.values[part] for part in self.names}
        values["integration"] -= values.get("memory", 0)
        return {part: max(value, 0) / self.top for part, value in values.items()}


def edges(words: Sequence[Word]) -> list[float]:
    """Where each word's column begins, and where the last one ends."""
    widths = (max(text_width(word.text, _WORD, True) + 14, _BAR + 18) for word in words)
    return list(accumulate(widths, initial=_LEFT))


def _axis(scale: Scale, width: float) -> list[Shape]:
    power = 10.0 ** math.floor(math.log10(scale.top / 4))
    step = next(power * times for times in (1, 2, 5, 10) if scale.top / (power * times) < 5)
    shapes: list[Shape] = []
    for tick in range(int(scale.top / step) + 1):
        y = _TOP + _PLOT * (1 - tick * step / scale.top)
        shapes.append(Line(_LEFT - 4, y, width - _LEFT + 4, 0, "#e3e7ec" if tick else GREY))
        shapes.append(Text(_LEFT - 9, y + 3.5, f"{tick * step:g}", 10.5, GREY, "end"))
    return shapes


def profile(words: Sequence[Word], scale: Scale, marked: Word | None = None) -> Picture:
    """The bars of these words in one row."""
    bounds, height = edges(words), _TOP + _PLOT + _BELOW
    shapes = _axis(scale, bounds[-1])
    for word, left, right in zip(words, bounds, bounds[1:], strict=False):
        x, y = (left + right) / 2, float(_TOP + _PLOT)
        if word is marked:
            shapes.insert(0, Box(left, 0, right - left, height, HIGHLIGHT, radius=6))
        shapes.append(Text(x, y + 19, word.text, _WORD, INK, bold=word is marked))
        for part, share in scale.parts(word).items():
            y -= share * _PLOT
            shapes.append(Box(x - _BAR / 2, y, _BAR, share * _PLOT, COLOURS[part]))
        shapes.append(Text(x, y - 5, f"{word.values['difficulty']:.1f}", 11, INK, bold=word is marked))
    return Picture(bounds[-1], height, shapes, f"Difficulty of each word of: {spelled(words)}")


def legend(scale: Scale) -> Picture:
    """What the colours mean."""
    return beside([keyed(Box(0, 0, 11, 11, COLOURS[part]), name) for part, name in scale.names.items()], 18)
