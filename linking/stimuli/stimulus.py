"""What every kind of input becomes: stimuli, made of parts that carry a region and the user's own cells."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pltag.errors import PltagError
from pltag.sentences import Abbreviations, split_sentences


@dataclass(frozen=True)
class Layout:
    """What the user says about the input. Whatever is left out is found from the input itself."""

    table: bool | None = None  # None: by the file's extension
    sheet: str | None = None
    columns: Sequence[str] = ()  # that hold the text
    regions: Sequence[str] = ()  # columns that hold one region each
    group: Sequence[str] = ()  # columns that tell sentences apart, with one word a row
    mark: str | None = None  # stands between regions in the text
    align: str | None = None  # column with the position of the critical word
    zero_based: bool = False
    split: bool | None = None  # True numbers each sentence; None only restarts the parser at it
    needs_regions: bool = False
    space_mark: str | None = None  # stands for a space within a region
    html: bool = False  # plain text has markup; in a table it is found
    verbatim: bool = False  # guess no marks or markup
    context: str | None = None  # column with the text that a language model reads first
    abbreviations: Abbreviations | None = None  # the model's, for finding sentences

    def __post_init__(self) -> None:
        if any(mark is not None and not mark.strip(" ") for mark in (self.mark, self.space_mark)):
            raise PltagError("a mark must be more than spaces")
        if self.mark is not None and self.mark == self.space_mark:
            raise PltagError("--region-mark and --space-mark need different marks")
        if self.html and self.verbatim:
            raise PltagError("--html and --verbatim exclude each other")


class Part(NamedTuple):
    """A run of words, perhaps empty, within one region and one row of the input."""

    words: list[str]
    region: str | None = None
    cells: tuple[str, ...] = ()


class Stimulus(NamedTuple):
    """One line, row or trial. `parts` and `sentences` divide the same words in two ways."""

    parts: list[Part]
    sentences: list[list[str]]
    source: str
    line: int | None
    whole: bool = False  # each part was one displayed "word", even if it holds a space or nothing
    numbered: bool = False  # the user has said where each sentence ends
    continues: bool = False  # it goes on from the stimulus before it, in the same trial

    @property
    def place(self) -> str:
        return self.source if self.line is None else f"{self.source}, line {self.line}"


class Stimuli(NamedTuple):
    """The stimuli of one input, which may be read only once."""

    items: Iterable[Stimulus]
    carried: tuple[str, ...] = ()  # the names of every part's cells
    has_regions: bool = False
    total: int | None = None


def stimulus(parts: list[Part], source: str, line: int | None, layout: Layout | None = None) -> Stimulus:
    """The parts as one sentence, or if the layout says to `split` as the sentences found in them."""
    words = [word for part in parts for word in part.words]
    sentences = split_sentences(words, layout.abbreviations) if layout and layout.split else [words]
    return Stimulus(parts, sentences, source, line)
