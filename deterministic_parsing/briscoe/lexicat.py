"""The Lexicat parser of Briscoe (1987): shift and reduce over categories, through a window of three cells.

Cell 1 is the next word, cell 2 the top of the stack and cell 3 the item under it. A cell holds every category
that its words can have.
"""

from collections.abc import Sequence
from typing import NamedTuple

from deterministic_parsing.briscoe.categorial import BACKWARD, COMPOSITION, Category, forward, read_lexicon
from deterministic_parsing.briscoe.charts import lexicon_derives
from deterministic_parsing.briscoe.results import Cell, Conflict, Outcome, Parse, Step, bracket, leaf
from deterministic_parsing.briscoe.source import quoted
from deterministic_parsing.briscoe.vocabulary import Sentence
from pltag.errors import PltagError
from pltag.plumbing.files import StrPath, decoding

MAX_CATEGORIES = 500  # in one cell


class _Analysis(NamedTuple):
    tree: str
    rule: str  # the last one used
    owners: tuple[str, ...]  # the word that each missing argument belongs to
    attachments: tuple[tuple[str, str], ...] = ()


class _Constituent:
    """Adjacent words, with one analysis for each of their categories."""

    def __init__(self, text: str, analyses: dict[Category, _Analysis]) -> None:
        if len(analyses) > MAX_CATEGORIES:
            raise PltagError(f"{quoted(text)} has more than {MAX_CATEGORIES} categories")
        self.text, self.analyses = text, analyses
        self.cell = Cell(tuple(map(str, analyses)), text)
        self.rules = " and ".join(sorted({analysis.rule for analysis in analyses.values()}))


def _word(word: str, categories: Sequence[Category]) -> _Constituent:
    analyses = {c: _Analysis(bracket(str(c), leaf(word)), "", (word,) * len(c.arguments)) for c in categories}
    return _Constituent(word, analyses)


def _check(current: _Constituent, word: _Constituent) -> list[bool]:
    """The checking phase: which categories of cell 2 could combine forward with cell 1."""
    return [any(forward(left, right) for right in word.analyses) for left in current.analyses]


class LexicatParser:
    """Parses with a lexicon file, or with the bundled fragment "paper" or "extended".

    >>> parser = LexicatParser()
    >>> parser.parse("Who do you want to succeed Bill?").verdict
    'garden path'
    >>> parser.parse("Who do you want | to succeed Bill?").best.attachments
    (('Who', 'want'),)
    """

    def __init__(self, lexicon: StrPath = "extended", *, encoding: str | None = None) -> None:
        with decoding(encoding):
            self._lexicon = read_lexicon(lexicon)

    def parse(self, sentence: str | Sequence[str]) -> Parse:
        """Parse text or tokens. A comma or `|` marks a prosodic boundary."""
        tokens = self._lexicon.vocabulary.read(sentence)
        outcome = self._run(tokens)
        derivable = outcome.tree is not None or lexicon_derives(self._lexicon, tokens.categories)
        return Parse(tokens.words, tuple(sorted(tokens.boundaries)), (outcome,), derivable)

    def _reduce(self, left: _Constituent, right: _Constituent) -> _Constituent | None:
        """The reduction phase: all that cells 3 and 2 combine to."""
        analyses: dict[Category, _Analysis] = {}
        for first, one in left.analyses.items():
            for second, other in right.analyses.items():
                for rule, category in self._lexicon.reductions(first, second):
                    if category in analyses:
                        continue
                    attachments = one.attachments + other.attachments
                    if rule == BACKWARD:
                        owners = other.owners[:-1]
                        if second.arguments[-1][0] == "/":
                            attachments += ((left.text, other.owners[-1]),)
                    else:
                        owners = one.owners[:-1] + other.owners[len(first.arguments[-1][1].arguments) :]
                    tree = bracket(str(category), one.tree, other.tree)
                    analyses[category] = _Analysis(tree, rule, owners, attachments)
        return _Constituent(f"{left.text} {right.text}", analyses) if analyses else None

    def _run(self, sentence: Sentence[Category]) -> Outcome:
        words = [_word(*pair) for pair in zip(sentence.words, sentence.categories, strict=True)]
        stack: list[_Constituent] = []
        steps: list[Step] = []
        shifted, fresh = 0, False
        while True:
            cells = tuple(constituent.cell for constituent in stack)
            word = words[shifted] if shifted < len(words) else None
            reduced = self._reduce(*stack[-2:]) if len(stack) > 1 else None
            if not word and not reduced:
                return self._halt(stack, steps, shifted)
            # A word that composes does so before the next check: Figure 3 cannot be reached otherwise.
            composes = fresh and reduced is not None and COMPOSITION in reduced.rules
            passed = _check(stack[-1], word) if stack and word and not composes else []
            boundary = shifted in sentence.boundaries
            conflict = None
            if reduced and any(passed) and not all(passed):
                options = ("shift", f"reduce by {reduced.rules}")
                conflict = Conflict(shifted, "shift/reduce", options, "boundary" if boundary else "shift")
            if reduced and (boundary or not any(passed)):
                action = f"reduce by {reduced.rules}" + (" (a boundary blocks the shift)" * any(passed))
                steps.append(Step(shifted, cells, word.cell if word else None, action, conflict))
                stack[-2:], fresh = [reduced], False
            elif word:
                checked = any(passed) and not boundary
                action = "shift (cell 2 can take cell 1)" if checked else "shift (nothing to reduce)"
                steps.append(Step(shifted, cells, word.cell, action, conflict))
                stack.append(word)
                shifted, fresh = shifted + 1, True

    def _halt(self, stack: list[_Constituent], steps: list[Step], shifted: int) -> Outcome:
        cells = tuple(constituent.cell for constituent in stack)
        start = self._lexicon.start
        whole = stack[-1].analyses.get(start)
        if whole and len(stack) == 1:
            last = Step(shifted, cells, None, "accept")
            return Outcome((*steps, last), tree=whole.tree, attachments=whole.attachments)
        if len(stack) == 1:
            failure = f"the words make {' or '.join(stack[0].cell.categories)}, not {start}"
        else:
            failure = f"left dangling: {', '.join(quoted(constituent.text) for constituent in stack[:-1])}"
        return Outcome((*steps, Step(shifted, cells, None, "fail")), failure=failure)
