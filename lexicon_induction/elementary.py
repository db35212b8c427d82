"""Cutting a treebank tree into elementary trees, after Xia, Palmer & Joshi (2000).

Every argument on one side of a head gets a level, and so does every modifier, so a modifier between a
head and its argument leaves the head's tree as it is:

    (VP (VBD ate) (ADVP slowly) (NP it))   =   (VP (V~ (VBD ate)) NP↓)  +  (V~ V* (ADVP slowly))
"""

from collections import Counter
from dataclasses import dataclass, field

from lexicon_induction.arguments import DETERMINERS, NOUNS, Phrase, is_possessor
from lexicon_induction.heads import PUNCTUATION
from pltag.formalism.trees import ANCHOR, EMPTY, FOOT, INNER, SUBSTITUTION
from pltag.tokens import normalise

CORRELATIVES = {"either": "or", "neither": "nor", "both": "and"}
# Where the treebank has a modifier: on a new level, inside the node it adjoins to, or beside that node.
ABOVE, INSIDE, BESIDE = range(3)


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


def _word_class(tag: str) -> str:
    if tag in NOUNS:
        return "N"
    if tag.startswith("VB") or tag == "MD":
        return "V"
    return "Det" if tag in DETERMINERS else "P" if tag in ("IN", "TO") else tag + "'"


class Cutter:
    """The elementary trees of one sentence, and how many sites for adjunction end after each word."""

    def __init__(self, tree: Phrase) -> None:
        self.pieces: list[Piece] = []
        self.ends: Counter[int] = Counter()
        self.top = self._project(tree)
        self.pieces.sort(key=lambda piece: piece.position)

    def _grow(self, piece: Piece, node: Part, end: int) -> Piece:
        piece.root = node
        self.ends[end] += not node.closed
        return piece

    def _wrap(self, piece: Piece, category: str, phrase: Phrase, closed: bool) -> Piece:
        node = Part(category, INNER, [piece.root], piece.root.gap, True, closed, start=phrase.start)
        return self._grow(piece, node, phrase.end)

    def _adjoin(
        self, host: Piece, side: str, level: int, piece: Piece, end: int, extra: Part | None = None
    ) -> None:
        """Make `piece` an auxiliary tree at what is now the top of `host`."""
        foot, left = Part(host.root.category, FOOT), side == "left"
        children = [piece.root, foot] if left else [foot, piece.root, *([extra] if extra else [])]
        root = Part(foot.category, INNER, children, virtual=level == BESIDE, closed=left and level != ABOVE)
        root.flat = children.index(foot) if level == INSIDE else -1
        host.root.modified |= left
        piece.host, piece.site, piece.side = host, host.root, side
        self._grow(piece, root, end)

    def _site(self, host: Piece, filler: Piece) -> Part:
        site = Part(filler.root.category, SUBSTITUTION, gap=filler.root.gap, form=filler.root.form)
        filler.host, filler.site = host, site
        return site

    def _filler(self, phrase: Phrase, determiner: bool = False) -> Piece:
        piece = self._project(phrase)
        if phrase.word is None and not determiner:
            return piece
        return self._wrap(piece, "Det" if determiner else _word_class(phrase.category), phrase, True)

    def _punctuate(self, piece: Piece, marks: list[Phrase]) -> Piece:
        for mark in marks:
            self._adjoin(piece, "right", BESIDE, self._project(mark), mark.end)
        return piece

    def _project(self, phrase: Phrase) -> Piece:
        """The tree of the phrase's head word, grown up to the phrase."""
        if phrase.word is not None:
            anchor = Part(phrase.category, ANCHOR, closed=True, start=phrase.start)
            self.pieces.append(Piece(anchor, anchor, phrase.start, phrase.word))
            return self.pieces[-1]
        head = phrase.children[phrase.head]
        marks = _inner_punctuation(phrase)
        taken = {mark for group in marks.values() for mark in group}
        left = [child for child in reversed(phrase.children[: phrase.head]) if child not in taken]
        right = _coordinations(head, [c for c in phrase.children[phrase.head + 1 :] if c not in taken])
        for child in [*left, *(group[0] for group in right if len(group) == 1)]:
            child.argument |= child.gap  # a gap makes a modifier obligatory
        if left and left[-1] is phrase.children[0] and left[-1].argument and is_possessor(left[-1]):  # noqa: SIM102
            if (
                phrase.category == "NP"
                and not any(c.argument for c in phrase.children[1:])
                and not phrase.gap
            ):
                return self._possessive(phrase, left, right, marks)
        rights = sum(len(group) == 1 and group[0].argument for group in right)
        levels = max(sum(child.argument for child in left), rights)
        piece = self._project(head)
        determined = phrase.category == "NP" and any(child.argument for child in left)
        if levels and (head.word is not None or (determined and head.category != "NP")):
            closed = not rights and head not in marks
            self._wrap(piece, "N" if determined else _word_class(head.category), head, closed)
        self._punctuate(piece, marks.get(head, []))
        start, end = head.start, (marks.get(head) or [head])[-1].end
        recursive = not levels and head.word is None and head.category == phrase.category and (left or right)
        if recursive and self._correlative(piece, left, right, marks):
            self._modify(piece, left[1:], right[1:], marks, INSIDE, right[0][-1].end)
            return piece
        for level in range(0 if recursive else max(levels, 1), 0, -1):
            before = next((i for i, child in enumerate(left) if child.argument), -1)
            after = next((i for i, group in enumerate(right) if len(group) == 1 and group[0].argument), -1)
            self._modify(piece, left[: max(before, 0)], right[: max(after, 0)], marks, BESIDE, end)
            children = [piece.root]
            if before >= 0:
                children.insert(0, self._argument(piece, left[before], phrase, marks))
                start = left[before].start
            if after >= 0:
                children.append(self._argument(piece, right[after][0], phrase, marks))
                end = (marks.get(right[after][0]) or right[after])[-1].end
            left, right, rights = left[before + 1 :], right[after + 1 :], rights - 1
            inner = level > 1
            gap = any(child.gap for child in children) and phrase.gap
            node = Part(phrase.category + "'" * inner, INNER, children, gap, inner, inner and rights <= 0)
            node.start, node.form = start, "" if inner else phrase.form
            self._grow(piece, node, end)
        self._modify(piece, left, right, marks, ABOVE if recursive else INSIDE, end)
        return piece

    def _argument(
        self, host: Piece, child: Phrase, parent: Phrase, marks: dict[Phrase, list[Phrase]]
    ) -> Part:
        if child.empty:
            return Part(child.category, EMPTY, gap=child.gap, trace=child)
        determiner = parent.category == "NP" and (child.category in DETERMINERS or is_possessor(child))
        filler = self._punctuate(self._filler(child, determiner), marks.get(child, []))
        site = self._site(host, filler)
        pronoun = parent.category == "SBAR" and parent.children[parent.head].category == "WHNP"
        if pronoun and child.traces and child.category == "S" and filler.root.gap:
            site.held = filler
            _lend_trace(filler.root, child.traces)
        return site

    def _modify(
        self,
        host: Piece,
        left: list[Phrase],
        right: list[list[Phrase]],
        marks: dict[Phrase, list[Phrase]],
        level: int,
        end: int,
    ) -> None:
        """Adjoin modifiers, nearest first, left before right; a new level is the first one's doing."""
        for child in left:
            self._adjoin(
                host, "left", level, self._punctuate(self._project(child), marks.get(child, [])), end
            )
            level = INSIDE if level == ABOVE else level
        for first, *rest in right:
            piece = self._punctuate(self._project(first), marks.get(first, []))
            last = (rest or [first])[-1]
            site = self._conjunct(piece, rest, marks) if rest else None
            self._adjoin(host, "right", level, piece, (marks.get(last) or [last])[-1].end, site)
            level = INSIDE if level == ABOVE else level

    def _conjunct(self, host: Piece, phrases: list[Phrase], marks: dict[Phrase, list[Phrase]]) -> Part:
        """The site for the last of `phrases`, to which the others adjoin."""
        *before, last = phrases
        filler = self._punctuate(self._filler(last), marks.get(last, []))
        self._modify(filler, before[::-1], [], marks, BESIDE, last.end)
        site = self._site(host, filler)
        site.form = ""  # the scorer sees the first conjunct, so the conjunction need not guess
        return site

    def _correlative(
        self, host: Piece, left: list[Phrase], right: list[list[Phrase]], marks: dict[Phrase, list[Phrase]]
    ) -> bool:
        """Cut *either X or Y*, if that is what this is, so that *either* predicts *or*."""
        if not (left and right and len(right[0]) > 1 and left[0].word and right[0][0].word):
            return False
        if CORRELATIVES.get(normalise(left[0].word)[0]) != normalise(right[0][0].word)[0]:
            return False
        either, conjunction = self._project(left[0]), self._project(right[0][0])
        site, last = self._conjunct(conjunction, right[0][1:], marks), right[0][-1]
        self._adjoin(host, "right", ABOVE, conjunction, (marks.get(last) or [last])[-1].end, site)
        self._adjoin(host, "left", BESIDE, either, 0)
        either.partner, conjunction.paired = conjunction, True
        return True

    def _possessive(
        self, phrase: Phrase, left: list[Phrase], right: list[list[Phrase]], marks: dict[Phrase, list[Phrase]]
    ) -> Piece:
        """The marker adjoins to the possessor, so a noun phrase need not be predicted to be one."""
        owner, head = left[-1], phrase.children[phrase.head]
        *words, marker = owner.children
        whole = len(words) == 1 and words[0].category == "NP"
        inner = Phrase("NP", owner.source, words, head=min(owner.head, len(words) - 1))
        inner.start, inner.end = owner.start, marker.start
        host, piece = self._project(words[0] if whole else inner), self._project(marker)
        noun = self._wrap(self._punctuate(self._project(head), marks.get(head, [])), "N", head, True)
        self._modify(noun, [*left[:-1], *reversed(marks.get(owner, []))], [], marks, BESIDE, head.end)
        possessor = Part("NP", INNER, [Part("NP", FOOT), piece.root], closed=True, flat=-1 if whole else 0)
        piece.host, piece.site, piece.side = host, host.root, "right"
        end = (marks.get(head) or [head])[-1].end
        self._grow(piece, Part("NP", INNER, [possessor, self._site(piece, noun)]), end)
        self._modify(host, [], right, marks, INSIDE, end)
        return host


def _inner_punctuation(phrase: Phrase) -> dict[Phrase, list[Phrase]]:
    """Punctuation between two children belongs to the phrase before it, whatever comes next."""
    marks: dict[Phrase, list[Phrase]] = {}
    children, owner = phrase.children, None
    words = [i for i, child in enumerate(children) if child.category not in PUNCTUATION and not child.empty]
    for i, child in enumerate(children[: words[-1] if words else 0]):
        if owner and child.word and child.category in (",", ":", ".", "''") and i != phrase.head:
            marks.setdefault(owner, []).append(child)
        else:
            owner = child if child.children and not child.empty and not is_possessor(child) else None
    return marks


def _coordinations(head: Phrase, children: list[Phrase]) -> list[list[Phrase]]:
    """The right dependents in groups: a conjunction with all up to its conjunct, and the others alone."""

    def kind(phrase: Phrase) -> str:
        return _word_class(phrase.category) if phrase.word else phrase.category

    groups, i = [], 0
    while i < len(children):
        stop = i
        if children[i].category == "CC" and children[i].word and not children[i].argument:
            run: list[int] = []
            for j in range(i + 1, len(children)):
                if children[j].argument or children[j].category == "CC":
                    break
                if children[j].category not in PUNCTUATION:
                    run.append(j)
            stop = next((j for j in run if kind(children[j]) == kind(head)), run[0] if run else i)
            while kind(children[stop]) == "N" and stop + 1 in run and kind(children[stop + 1]) == "N":
                stop += 1  # the last noun of a compound
        groups.append(children[i : stop + 1])
        i = stop + 1
    return groups


def _lend_trace(clause: Part, traces: int) -> None:
    """Hand a subject's or plain object's trace to the pronoun's entry, leaving the verb its usual tree."""
    if traces != 1 or len(clause.children) != 2 or clause.children[1].kind != INNER:
        return
    subject, predicate = clause.children
    if subject.kind == EMPTY and subject.gap:
        trace = subject
    elif subject.kind == SUBSTITUTION and predicate.children[0].category == "V":
        trace = predicate.children[-1]
    else:
        return
    if trace.kind == EMPTY and trace.gap:
        trace.lent = True
        trace.gap = predicate.gap = clause.gap = False
