"""Figures for papers, put together from profiles and trees."""

from collections.abc import Sequence

from linking.explanation import profiles
from linking.explanation.account import Ranked, Word, percent
from linking.explanation.profiles import Scale
from pltag.drawing import trees
from pltag.drawing.picture import Picture, above, beside, caption, framed
from pltag.drawing.shapes import GREY

_PAGE = 1000  # what is wider goes on in a new row
_MARGIN = 12
Sentences = Sequence[Sequence[Word]]


def _rows(pictures: Sequence[Picture], gap: float = 40) -> Picture:
    rows: list[list[Picture]] = [[]]
    for picture in pictures:
        if rows[-1] and sum(other.width + gap for other in rows[-1]) + picture.width > _PAGE:
            rows.append([])
        rows[-1].append(picture)
    return above([beside(row, gap) for row in rows], 20)


def _wrapped(words: Sequence[Word], scale: Scale, marked: Word | None) -> Picture:
    rows: list[list[Word]] = [[]]
    for word in words:
        if rows[-1] and profiles.edges([*rows[-1], word])[-1] > _PAGE:
            rows.append([])
        rows[-1].append(word)
    return above([profiles.profile(row, scale, marked) for row in rows])


def profile(sentences: Sentences, scale: Scale, marked: Sequence[Word | None]) -> Picture:
    """The profile of each sentence, on one scale."""
    heading = beside([caption(scale.axis.capitalize(), 12, bold=True), profiles.legend(scale)], 24)
    panels = [_wrapped(words, scale, word) for words, word in zip(sentences, marked, strict=True)]
    return framed(above([heading, _rows(panels, 24)], 10), _MARGIN)


def _titled(tree: Ranked, title: str, note: str) -> Picture:
    notes = "; ".join(filter(None, [f"{percent(tree.share)} of the beam", note]))
    return above(
        [above([caption(title, 13, bold=True), caption(notes, 12, GREY)], 1), trees.draw(tree.nodes)], 10
    )


def ranked(words: Sequence[Word], n: int) -> Picture:
    """The `n` leading trees after each of these words."""
    panels = [
        _rows([
            _titled(tree, f"No. {rank} after “{word.text}”", word.history(tree))
            for rank, tree in enumerate(word.trees[:n], 1)
        ])
        for word in words
    ]  # fmt: skip
    return framed(above([_rows(panels), trees.legend()], 14), _MARGIN)


def derivation(words: Sequence[Word]) -> Picture:
    """The leading tree after each word of a sentence."""
    panels = [_titled(word.trees[0], f"{word.number} {word.text}", "") for word in words]
    return framed(above([_rows(panels), trees.legend()], 14), _MARGIN)


def overview(sentences: Sentences, scale: Scale, marked: Sequence[Word]) -> Picture:
    """The profiles, and the first sentence's leading tree before and after its marked word."""
    word, title = marked[0], "Leading analysis" if len(sentences) == 1 else "First sentence: leading analysis"
    panels = [
        _titled(before.trees[0], f"{title} before “{word.text}”", "")
        for before in sentences[0][: word.number - 1][-1:]
    ]
    panels.append(_titled(word.trees[0], f"{title} after “{word.text}”", word.history(word.trees[0])))
    below = framed(above([_rows(panels, 56), trees.legend()], 14), _MARGIN)
    return above([profile(sentences, scale, marked), below], 4)
