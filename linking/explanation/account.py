"""What happened at each word of a sentence: its costs, the leading analyses and the fate of expectations."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import NamedTuple

from linking.theory.difficulty import COLUMNS, FLAGS, TABLES, Settings, score_batch
from pltag.analysis import rooted
from pltag.drawing.outline import Shown, bracketed, outline
from pltag.drawing.shapes import NOT_TEXT
from pltag.errors import PltagError
from pltag.formalism.derivation import WordStep, advance
from pltag.formalism.operations import BEGIN
from pltag.formalism.trees import Node
from pltag.model import Model
from pltag.parser import Step
from pltag.tokens import normalise

MAX_TOKENS = 100  # every word shows trees of all the words before it, so the output grows with the square
DERIVATIONS = 25  # looked at after each word
VISIBLE = 0.01  # a smaller share of an expectation is not listed
_KINDS = {
    "substitution": ("↓", "filled"),
    "predicted": ("", "verified"),
    "gap": ("[gap]", "filled"),
    "adjunction": ("", "adjoined to"),
    "root": ("", "built on"),
}
_NOTES = {
    "unknown": "The model has not seen this word.",
    "recovered": "No analysis could take this word, so the parser had to recover.",
}


class Ranked(NamedTuple):
    """A prefix tree, its share of the beam, and the rank and share of the one that it continues, if known."""

    nodes: list[Shown]
    share: float
    source: tuple[int, float] | None


class Fate(NamedTuple):
    """What became of an expectation, such as `NP↓@3`, since `origin`, and in what share of the beam."""

    label: str
    origin: str
    outcome: str
    share: float


@dataclass(frozen=True)
class Word:
    """One displayed word, whose `number` counts from 1. `values` are the columns of `pltag score`."""

    number: int
    text: str
    values: dict[str, float]
    notes: list[str]
    trees: list[Ranked]
    integrated: list[Fate]
    discarded: list[Fate]
    pending: list[Fate]

    def history(self, tree: Ranked) -> str:
        """Where one of its trees stood a word earlier."""
        if tree.source:
            return f"continues no. {tree.source[0]}, which had {percent(tree.source[1])}"
        return f"continues none of the best {DERIVATIONS}" if self.number > 1 else ""


def percent(share: float) -> str:
    """A share, never rounded to none or all."""
    if share < 0.001 or 0.999 < share < 1 - 1e-9:
        return "<0.1%" if share < 0.5 else ">99.9%"
    return f"{share:.1%}" if share < 0.0995 or 0.99 < share <= 0.999 else f"{share:.0%}"


class _Prefix:
    """A derivation so far, and those that continue it. Replaying each from its start is far slower."""

    def __init__(self, fragments: tuple[Node, ...] = (), marks: int = 0) -> None:
        self.fragments, self.marks = fragments, marks
        self._next: dict[WordStep, _Prefix] = {}

    def after(self, step: WordStep, time: int) -> "_Prefix":
        if (found := self._next.get(step)) is None:
            begins = step.canonical.how.operation == BEGIN
            earlier, last = (self.fragments, None) if begins else (self.fragments[:-1], self.fragments[-1])
            tree, marks = advance(last, step, time, self.marks)
            found = self._next[step] = _Prefix((*earlier, tree), marks)
        return found


def _ranked(start: _Prefix, step: Step, first: int, before: Word | None, earlier: int) -> list[Ranked]:
    """The trees after the word that begins at token `first`. Derivations that look the same count as one."""
    places = {bracketed(t.nodes): (rank, t.share) for rank, t in enumerate(before.trees if before else (), 1)}
    found: dict[str, Ranked] = {}
    for analysis in step.analyses(DERIVATIONS):
        path = [start]
        for time, taken in enumerate(analysis.steps, 1):
            path.append(path[-1].after(taken, time))
        nodes = outline(rooted(path[-1].fragments), first)
        if (key := bracketed(nodes)) not in found:
            source = bracketed(outline(rooted(path[first - 1].fragments), earlier)) if before else ""
            found[key] = Ranked(nodes, 0, places.get(source))
        found[key] = found[key]._replace(share=found[key].share + analysis.probability)
    return sorted(found.values(), key=lambda tree: -tree.share)


def _listed(fates: Iterator[Fate]) -> list[Fate]:
    return sorted((fate for fate in fates if fate.share >= VISIBLE), key=lambda fate: -round(fate.share, 6))


def _fates(rows: list[dict], step: Step, steps: list[Step]) -> tuple[list[Fate], list[Fate], list[Fate]]:
    several = len({row["token_id"] for row in rows}) > 1

    def fate(kind: str, category: str, time: int, outcome: str, share: float) -> Fate:
        return Fate(
            f"{category}{_KINDS[kind][0]}@{time}", steps[time - 1].word if time else "", outcome, share
        )

    def met(row: dict, column: str, outcome: str) -> Fate:
        outcome += f" at “{row['token']}”" * several
        return fate(row["kind"], row["category"], row["timestamp"], outcome, row[column])

    return (
        _listed(met(row, "integrated", _KINDS[row["kind"]][1]) for row in rows),
        _listed(met(row, "discarded", f"had {percent(row['probability'])}") for row in rows),
        _listed(
            fate(*e[:3], "open site" if e.kind == "substitution" else e.kind, e[3]) for e in step.expectations
        ),
    )


def account(sentence: str, model: Model, settings: Settings) -> list[Word]:
    """The account of each displayed word."""
    if found := NOT_TEXT.search(" ".join(sentence.split())):
        raise PltagError(f"the sentence holds U+{ord(found[0]):04X}, which is not a character of text")
    parser = model.parser(settings.beam)
    tokens = parser.tokens(sentence, settings.tokenized)
    if len(tokens) > MAX_TOKENS:
        raise PltagError(f"the sentence has {len(tokens):,} tokens; at most {MAX_TOKENS} can be explained")
    steps = list(parser.steps(tokens))
    (scored,) = score_batch(model, [sentence], settings, ["expectations"])
    rows = defaultdict(list)
    for row in scored.tables["expectations"]:
        rows[row[0]].append(dict(zip(TABLES["expectations"], row, strict=True)))
    words: list[Word] = []
    start, earlier = _Prefix(), 0
    for i, text in enumerate(scored.words):
        own = [step for step, token in zip(steps, tokens, strict=True) if token.word == i]
        values = dict(zip(COLUMNS, scored.values[i].tolist(), strict=True))
        notes = [_NOTES[flag] for flag, raised in zip(FLAGS, scored.flags[i], strict=True) if raised]
        trees = _ranked(start, own[-1], own[0].position, words[-1] if words else None, earlier)
        words.append(Word(i + 1, text, values, notes, trees, *_fates(rows[i + 1], own[-1], steps)))
        earlier = own[0].position
    return words


def _bare(text: str) -> str:
    form = normalise(text)[0]
    return "".join(filter(str.isalnum, form)) or form


def find(words: Sequence[Word], wanted: int | str) -> Word:
    """The word with this number, or this spelling apart from letter case and punctuation."""
    if not isinstance(wanted, str) or (wanted.isdecimal() and len(wanted) < 10):
        if not 1 <= int(wanted) <= len(words):
            raise PltagError(f"there is no word {wanted}: the words are numbered from 1 to {len(words)}")
        return words[int(wanted) - 1]
    found = [word for word in words if _bare(word.text) == _bare(wanted)]
    if not found:
        raise PltagError(f"the sentence “{spelled(words)}” has no word {wanted!r}")
    if len(found) > 1:
        numbers = " or ".join(str(word.number) for word in found)
        raise PltagError(
            f"{wanted!r} occurs more than once in “{spelled(words)}”; give its number, {numbers}"
        )
    return found[0]


def spelled(words: Sequence[Word]) -> str:
    """The sentence."""
    return " ".join(word.text for word in words)


def hardest(words: Sequence[Word]) -> Word:
    """The word with the greatest difficulty."""
    return max(words, key=lambda word: word.values["difficulty"])


def partners(sentences: Sequence[Sequence[Word]]) -> list[dict[int, Word]]:
    """For each sentence, the word of the other that answers to each word number, where one does."""
    if len(sentences) == 1:
        return [{}]
    first, second = sentences
    a, b = ([_bare(word.text) for word in words] for words in sentences)
    edits = SequenceMatcher(None, a, b, autojunk=False).get_opcodes()
    pairs = {i + k: j + k for edit, i, end, j, _ in edits if edit == "equal" for k in range(end - i)}
    moved = [(i, j) for i in range(len(a)) for j in range(len(b)) if a[i] == b[j]]
    swapped = [(i + k, j + k) for _, i, end, j, stop in edits if end - i == stop - j for k in range(end - i)]
    for i, j in moved + swapped:
        if i not in pairs and j not in pairs.values():
            pairs[i] = j
    return [{i + 1: second[j] for i, j in pairs.items()}, {j + 1: first[i] for i, j in pairs.items()}]
