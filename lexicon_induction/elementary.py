"""Cutting a treebank tree into elementary trees, after Xia, Palmer & Joshi (2000).

Every argument on one side of a head gets a level, and so does every modifier, so a modifier between a
head and its argument leaves the head's tree as it is:

    (VP (VBD ate) (ADVP slowly) (NP it))   =   (VP (V~ (VBD ate)) NP↓)  +  (V~ V* (ADVP slowly))
"""

from lexicon_induction.dependents import Dependents
from lexicon_induction.pieces import Level, Part, Piece, Pieces
from lexicon_induction.roles import Phrase, is_possessor
from lexicon_induction.styles.rules import Rules, shipped_rules
from pltag.formalism.trees import EMPTY, FOOT, INNER, SUBSTITUTION
from pltag.tokens import normalise

CORRELATIVES = {pair[0]: pair[1] for pair in sorted(shipped_rules().correlatives)}  # of English


class Cutter(Pieces):
    """Cuts up one tree."""

    def __init__(self, tree: Phrase, rules: Rules) -> None:
        super().__init__()
        self.rules = rules
        self.top = self._project(tree)
        self.pieces.sort(key=lambda piece: piece.position)

    def _project(self, phrase: Phrase) -> Piece:
        """The tree of the phrase's head word, grown up to the phrase."""
        if phrase.word is not None:
            return self.begin(phrase, self.rules.features)
        head, around = phrase.children[phrase.head], Dependents.of(phrase, self.rules)
        if _is_possessive(phrase):
            return self._possessive(phrase, around)
        piece = self._project(head)
        left, right = around.arguments()
        determined = phrase.category == "NP" and bool(left)
        if (left or right) and (head.word is not None or (determined and head.category != "NP")):
            category = "N" if determined else self.rules.word_class(head.category)
            self.wrap(piece, category, head, closed=not right and head not in around.marks)
        self._punctuate(piece, head, around)
        recursive = head.word is None and head.category == phrase.category and (around.left or around.right)
        if left or right or not recursive:
            self._levels(piece, phrase, around)
        elif not self._correlative(piece, around):
            self._modify(piece, around, Level.ABOVE, around.end(head))
        return piece

    def _levels(self, piece: Piece, phrase: Phrase, around: Dependents) -> None:
        """Grow a tree up to the phrase, with the next argument on each side at every level."""
        head, inner = phrase.children[phrase.head], True
        start, end = head.start, around.end(head)
        while inner:
            left, right = around.arguments()
            before, after = left[0] if left else -1, right[0] if right else -1
            self._modify(piece, around.part(slice(max(before, 0)), slice(max(after, 0))), Level.BESIDE, end)
            children = [piece.root]
            if left:
                children.insert(0, self._argument(piece, around.left[before], phrase, around))
                start = around.left[before].start
            if right:
                children.append(self._argument(piece, around.right[after][0], phrase, around))
                end = around.end(around.right[after][0])
            around = around.part(slice(before + 1, None), slice(after + 1, None))
            inner = len(left) > 1 or len(right) > 1
            node = Part(
                phrase.category + "'" * inner,
                children=children,
                gap=phrase.gap and any(child.gap for child in children),
                virtual=inner,
                closed=inner and len(right) <= 1,
                start=start,
                form="" if inner else phrase.form,
            )
            self.grow(piece, node, end)
        self._modify(piece, around, Level.INSIDE, end)

    def _punctuate(self, piece: Piece, child: Phrase, around: Dependents) -> Piece:
        for mark in around.marks.get(child, ()):
            self.adjoin(piece, "right", Level.BESIDE, self._project(mark), mark.end)
        return piece

    def _filler(self, piece: Piece, child: Phrase, around: Dependents, category: str = "") -> Piece:
        """Fit a child's tree for a substitution site. A bare word gets a level, as does any `category`."""
        if category or child.word is not None:
            self.wrap(piece, category or self.rules.word_class(child.category), child, closed=True)
        return self._punctuate(piece, child, around)

    def _argument(self, host: Piece, child: Phrase, parent: Phrase, around: Dependents) -> Part:
        if child.empty:
            return Part(child.category, EMPTY, gap=child.gap, trace=child)
        determiner = parent.category == "NP" and (
            child.category in self.rules.determiners or is_possessor(child)
        )
        filler = self._filler(self._project(child), child, around, "Det" if determiner else "")
        site = self.site(host, filler)
        relative = parent.category, parent.children[parent.head].category, child.category
        if relative in self.rules.relatives and child.traces and filler.root.gap:
            site.held = filler
            _lend_trace(filler.root, child.traces)
        return site

    def _modify(self, host: Piece, around: Dependents, level: Level, end: int) -> None:
        """Adjoin modifiers, nearest first, left before right; a new level is the first one's doing."""
        for child in around.left:
            self.adjoin(host, "left", level, self._punctuate(self._project(child), child, around), end)
            level = Level.INSIDE if level is Level.ABOVE else level
        for first, *rest in around.right:
            piece = self._punctuate(self._project(first), first, around)
            site = self._conjunct(piece, rest, around) if rest else None
            self.adjoin(host, "right", level, piece, around.end((rest or [first])[-1]), site)
            level = Level.INSIDE if level is Level.ABOVE else level

    def _conjunct(self, host: Piece, phrases: list[Phrase], around: Dependents) -> Part:
        """The site for the last of `phrases`, to which the others adjoin."""
        *before, last = phrases
        filler = self._filler(self._project(last), last, around)
        self._modify(filler, Dependents(before[::-1], [], around.marks), Level.BESIDE, last.end)
        site = self.site(host, filler)
        site.form = ""  # the scorer sees the first conjunct, so the conjunction need not guess
        return site

    def _correlative(self, host: Piece, around: Dependents) -> bool:
        """Cut *either X or Y*, if that is what this is, so that *either* predicts *or*."""
        if not (around.left and around.right):
            return False
        first, group = around.left[0], around.right[0]
        # The historical style has the conjunction and its conjunct in a phrase of their own.
        own = group[0] if len(group) == 1 and _is_conjunction_phrase(group[0], self.rules) else None
        second, *rest = own.children if own else group
        pair = tuple(normalise(child.word or "-")[0] for child in (first, second))
        if not rest or pair not in self.rules.correlatives:
            return False
        either, conjunction = self._project(first), self._project(second)
        site, end = self._conjunct(conjunction, rest, around), around.end(group[-1])
        if own:
            self.grow(
                conjunction, Part(own.category, INNER, [conjunction.root, site], start=own.start), own.end
            )
            self._punctuate(conjunction, own, around)
        self.adjoin(host, "right", Level.ABOVE, conjunction, end, None if own else site)
        self.adjoin(host, "left", Level.BESIDE, either, 0)
        either.partner, conjunction.paired = conjunction, True
        self._modify(host, around.part(slice(1, None), slice(1, None)), Level.INSIDE, group[-1].end)
        return True

    def _possessive(self, phrase: Phrase, around: Dependents) -> Piece:
        """The marker adjoins to the possessor, so a noun phrase need not be predicted to be one."""
        owner, head, marks = phrase.children[0], phrase.children[phrase.head], around.marks
        *words, marker = owner.children
        whole = len(words) == 1 and words[0].category == "NP"
        inner = Phrase("NP", owner.source, words, head=min(owner.head, len(words) - 1))
        inner.start, inner.end = owner.start, marker.start
        host, piece = self._project(words[0] if whole else inner), self._project(marker)
        noun = self.wrap(self._punctuate(self._project(head), head, around), "N", head, closed=True)
        between = [*around.left[:-1], *reversed(marks.get(owner, []))]
        self._modify(noun, Dependents(between, [], marks), Level.BESIDE, head.end)
        possessor = Part("NP", INNER, [Part("NP", FOOT), piece.root], closed=True, flat=-1 if whole else 0)
        piece.host, piece.site, piece.side = host, host.root, "right"
        self.grow(piece, Part("NP", INNER, [possessor, self.site(piece, noun)]), around.end(head))
        self._modify(host, Dependents([], around.right, marks), Level.INSIDE, around.end(head))
        return host


def _is_possessive(phrase: Phrase) -> bool:
    """Whether this is a noun phrase whose only argument is the possessor that opens it."""
    first, *others = phrase.children
    plain = phrase.category == "NP" and not phrase.gap and not any(child.argument for child in others)
    return plain and phrase.head > 0 and first.argument and is_possessor(first)


def _is_conjunction_phrase(phrase: Phrase, rules: Rules) -> bool:
    children = phrase.children
    plain = len(children) == 2 and not phrase.gap and not any(child.empty for child in children)
    return plain and children[0].category in rules.conjunctions and children[1].argument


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
