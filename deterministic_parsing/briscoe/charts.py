"""Whether a sentence has any analysis at all, which tells a garden path from a sentence outside the grammar.

Both recognisers give up with None past a limit on their work.
"""

from collections.abc import Sequence

from deterministic_parsing.briscoe.categorial import Category, Lexicon
from deterministic_parsing.briscoe.grammar import END, Grammar

MAX_ITEMS = 3_000_000
MAX_PAIRS = 500_000  # of categories


def grammar_derives(grammar: Grammar, words: Sequence[Sequence[str]]) -> bool | None:
    """Earley's algorithm, over each word's terminals."""
    columns: list[
        dict[str, list[tuple[int, int, int]]]
    ] = []  # items by the symbol they wait for, moved past it
    agenda, work = [(0, 0, 0)], 0
    for position, terminals in enumerate([*words, [END]]):
        waiting: dict[str, list[tuple[int, int, int]]] = {}
        columns.append(waiting)
        seen = set(agenda)
        while agenda:
            number, dot, origin = agenda.pop()
            rule = grammar.rules[number]
            if dot == len(rule.daughters):
                items = columns[origin].get(rule.mother, [])
            else:
                symbol, moved = rule.daughters[dot], (number, dot + 1, origin)
                items = (
                    []
                    if symbol in waiting
                    else [(n, 0, position) for n in grammar.expansions.get(symbol, ())]
                )
                waiting.setdefault(symbol, []).append(moved)
                if symbol in grammar.nullable:
                    items.append(moved)
            work += 1 + len(items)
            if work > MAX_ITEMS:
                return None
            agenda += [item for item in items if item not in seen]
            seen.update(items)
        agenda = [item for terminal in terminals for item in waiting.get(terminal, ())]
    return bool(agenda)


def lexicon_derives(lexicon: Lexicon, words: Sequence[Sequence[Category]]) -> bool | None:
    """The CKY algorithm, with the rules of the reduction phase."""
    starting: list[dict[int, set[Category]]] = [{} for _ in words]  # by start, then by end; none is empty
    work = 0
    for end, categories in enumerate(words, 1):
        starting[end - 1][end] = set(categories)
        for start in reversed(range(end - 1)):
            found: set[Category] = set()
            for middle, lefts in starting[start].items():
                rights = starting[middle].get(end, ())
                work += len(lefts) * len(rights)
                if work > MAX_PAIRS:
                    return None
                found.update(c for a in lefts for b in rights for _, c in lexicon.reductions(a, b))
            if found:
                starting[start][end] = found
    return lexicon.start in starting[0].get(len(words), ())
