"""Learns from a treebank how typed words are cut into tokens: the fields of `pltag.splitting.Splitter`."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from pltag.splitting import LONGEST_EDGE, Forms, edge_rule

_EVIDENCE = 3  # the different words that it takes to make a rule for words never seen
Parts = tuple[str, ...]


def _edge_rules(words: Mapping[str, Parts], ending: bool) -> dict[str, list[str]]:
    """The clitics that most words with each ending, or beginning, have, unless a shorter one says so.

    It includes a letter of the host, so that *leerlo* teaches nothing about *solo*.
    """
    votes: dict[str, Counter[Parts]] = defaultdict(Counter)
    for form, clitics in words.items():
        for size in range(1, min(LONGEST_EDGE, len(form) - 1) + 1):
            votes[form[-size:] if ending else form[:size]][clitics] += 1
    rules: dict[str, list[str]] = {}
    for edge in sorted(votes, key=lambda edge: (len(edge), edge)):
        ((clitics, count),) = votes[edge].most_common(1)
        word = "?" * LONGEST_EDGE + edge if ending else edge + "?" * LONGEST_EDGE
        sure = count >= _EVIDENCE and 2 * count > votes[edge].total() and len("".join(clitics)) < len(edge)
        if sure and list(clitics) != edge_rule(word, rules, ending):
            rules[edge] = list(clitics)
    return rules


def learn_splits(
    words: Iterable[str], multiwords: Sequence[tuple[str, list[str]]], forms: Forms
) -> dict[str, Any]:
    """From all the treebank's tokens, and the written words that it cuts into several."""
    counts = Counter(forms.normalise(word)[0] for word in words)
    splits: dict[str, Counter[Parts]] = defaultdict(Counter)
    for written, texts in multiwords:
        if len(texts) > 1:
            splits[forms.normalise(written)[0]][tuple(forms.normalise(text)[0] for text in texts)] += 1
    whole = counts - Counter(part for ways in splits.values() for parts in ways.elements() for part in parts)
    # A word that is sometimes split, like French *des*, goes the way that it mostly does.
    table = {form: ways.most_common(1)[0][0] for form, ways in splits.items() if ways.total() > whole[form]}
    before: dict[str, Parts] = dict.fromkeys(whole, ())
    after = dict(before)
    for form, parts in table.items():
        if "".join(parts) == form:
            host = min(range(len(parts)), key=lambda i: (counts[parts[i]], -len(parts[i])))
            before[form], after[form] = parts[:host], parts[host + 1 :]
    hyphenated = sum(count for form, count in counts.items() if "-" in form[1:-1])
    return {
        "language": forms.language,
        "english": forms.english,
        "multiwords": {form: list(parts) for form, parts in sorted(table.items())},
        "beginnings": _edge_rules(before, False) if table else {},
        "endings": _edge_rules(after, True) if table else {},
        "hyphens": counts["-"] > 4 * hyphenated + 10,
    }
