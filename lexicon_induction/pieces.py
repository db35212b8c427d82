"""Elementary trees as they stand in one sentence, and the steps by which they are built."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum

from lexicon_induction.roles import Phrase
from pltag.formalism.trees import ANCHOR, FOOT, INNER, SUBSTITUTION


class Level(Enum):
    """Where the treebank has a modifier."""

    ABOVE = "on a new level"
    INSIDE = "inside the node that it adjoins to"
    BESIDE = "beside that node"


@dataclass(eq=False, slots=True)
class Part:
    """A node of an elementary tree in one sentence."""

    category: str
    kind: str = INNER
    children: list["Part"] = field(default_factory=list)
    gap: bool = False
    virtual: bool = False
    closed: bool = False
    flat: int = -1
    start: int = 0  # its first word, apart from what adjoins to it
    modified: bool = False  # a tree adjoins to its left
    trace: Phrase | None = None
    lent: bool = False  # a trace that the relative pronoun's entry holds
    held: "Piece | None" = None  # the tree that this site holds as a prediction
    form: str = ""


@dataclass(eq=False, slots=True)
class Piece:
    """An elementary tree in one sentence, and the node of `host` at which it attaches."""

    root: Part
    anchor: Part
    position: int
    word: str
    host: "Piece | None" = None
    site: Part | None = None
    side: str = ""  # "left" or "right" if it adjoins
    partner: "Piece | None" = None  # the *or* that this *either* predicts
    paired: bool = False  # this is such an *or*


class Pieces:
    """The elementary trees of one sentence, and how many sites for adjunction end after each word."""

    def __init__(self) -> None:
        self.pieces: list[Piece] = []
        self.ends: Counter[int] = Counter()

    def begin(self, word: Phrase, features: Iterable[str]) -> Piece:
        """A tree that is only its anchor so far. Its tag keeps those of the `features` that it has."""
        tag = "-".join([word.category, *filter(word.source.tags.__contains__, features)])
        anchor = Part(tag, ANCHOR, closed=True, start=word.start)
        self.pieces.append(Piece(anchor, anchor, word.start, word.word or ""))
        return self.pieces[-1]

    def grow(self, piece: Piece, node: Part, end: int) -> Piece:
        """Give a tree a new root, which ends after word `end`."""
        piece.root = node
        self.ends[end] += not node.closed
        return piece

    def wrap(self, piece: Piece, category: str, phrase: Phrase, *, closed: bool) -> Piece:
        """Put a level that the treebank lacks above a tree."""
        node = Part(
            category, INNER, [piece.root], piece.root.gap, virtual=True, closed=closed, start=phrase.start
        )
        return self.grow(piece, node, phrase.end)

    def adjoin(
        self, host: Piece, side: str, level: Level, piece: Piece, end: int, extra: Part | None = None
    ) -> None:
        """Make `piece` an auxiliary tree at what is now the top of `host`."""
        foot, left = Part(host.root.category, FOOT), side == "left"
        children = [piece.root, foot] if left else [foot, piece.root, *([extra] if extra else [])]
        root = Part(
            foot.category,
            INNER,
            children,
            virtual=level is Level.BESIDE,
            closed=left and level is not Level.ABOVE,
        )
        root.flat = children.index(foot) if level is Level.INSIDE else -1
        host.root.modified |= left
        piece.host, piece.site, piece.side = host, host.root, side
        self.grow(piece, root, end)

    def site(self, host: Piece, filler: Piece) -> Part:
        """A substitution site in `host` for `filler`."""
        site = Part(filler.root.category, SUBSTITUTION, gap=filler.root.gap, form=filler.root.form)
        filler.host, filler.site = host, site
        return site
