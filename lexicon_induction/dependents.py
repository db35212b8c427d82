"""A phrase's children as its head sees them: to the left, to the right, and the punctuation between."""

from dataclasses import dataclass

from lexicon_induction.heads import PUNCTUATION
from lexicon_induction.roles import Phrase, is_possessor
from lexicon_induction.styles.rules import Rules


@dataclass(slots=True)
class Dependents:
    """The dependents on each side, nearest first. On the right, a conjunction groups with its conjunct."""

    left: list[Phrase]
    right: list[list[Phrase]]
    marks: dict[Phrase, list[Phrase]]  # the punctuation after each child

    @classmethod
    def of(cls, phrase: Phrase, rules: Rules) -> "Dependents":
        """Those of a phrase's head."""
        children, marks = phrase.children, _inner_punctuation(phrase, rules)
        taken = {mark for group in marks.values() for mark in group}
        left = [child for child in reversed(children[: phrase.head]) if child not in taken]
        after = [child for child in children[phrase.head + 1 :] if child not in taken]
        right = _coordinations(children[phrase.head], after, rules)
        for child in [*left, *(group[0] for group in right if len(group) == 1)]:
            child.argument |= child.gap  # a gap makes a modifier obligatory
        return cls(left, right, marks)

    def part(self, left: slice, right: slice) -> "Dependents":
        """Some of those on each side."""
        return Dependents(self.left[left], self.right[right], self.marks)

    def arguments(self) -> tuple[list[int], list[int]]:
        """Where the arguments are in `left` and in `right`."""
        left = [i for i, child in enumerate(self.left) if child.argument]
        return left, [i for i, group in enumerate(self.right) if len(group) == 1 and group[0].argument]

    def end(self, child: Phrase) -> int:
        """Where a child ends, with its punctuation."""
        return (self.marks.get(child) or [child])[-1].end


def _inner_punctuation(phrase: Phrase, rules: Rules) -> dict[Phrase, list[Phrase]]:
    """Punctuation between two children belongs to the phrase before it, whatever comes next."""
    marks: dict[Phrase, list[Phrase]] = {}
    children, owner = phrase.children, None
    words = [i for i, child in enumerate(children) if child.category not in PUNCTUATION and not child.empty]
    for i, child in enumerate(children[: words[-1] if words else 0]):
        if owner and child.word and child.category in rules.separators and i != phrase.head:
            marks.setdefault(owner, []).append(child)
        else:
            owner = child if child.children and not child.empty and not is_possessor(child) else None
    return marks


def _coordinations(head: Phrase, children: list[Phrase], rules: Rules) -> list[list[Phrase]]:
    """The right dependents in groups: a conjunction with all up to its conjunct, and the others alone."""

    def kind(phrase: Phrase) -> str:
        return rules.word_class(phrase.category) if phrase.word else phrase.category

    groups, i = [], 0
    while i < len(children):
        stop = i
        if children[i].category in rules.conjunctions and children[i].word and not children[i].argument:
            run: list[int] = []
            for j in range(i + 1, len(children)):
                if children[j].argument or children[j].category in rules.conjunctions:
                    break
                if children[j].category not in PUNCTUATION:
                    run.append(j)
            stop = next((j for j in run if kind(children[j]) == kind(head)), run[0] if run else i)
            while kind(children[stop]) == "N" and stop + 1 in run and kind(children[stop + 1]) == "N":
                stop += 1  # the last noun of a compound
        groups.append(children[i : stop + 1])
        i = stop + 1
    return groups
