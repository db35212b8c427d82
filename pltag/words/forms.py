"""What can be told about a word without having seen it in a treebank: its frequency, shape and stem."""

import math
import re
from collections.abc import Container, Iterable, Iterator
from functools import cache

from pltag.errors import PltagError
from pltag.tokens import CAPITAL, CASELESS, LOWER, UPPER, Token

GENERAL_WORDS = 120_000  # rarer words are priced by their spelling
ALPHABETIC, HYPHENATED, NUMERIC, SYMBOLIC = SHAPES = range(4)
BANDS = 8
SUFFIXES = ("ing", "ed", "ly", "ion", "ness", "est", "er", "al", "ic", "ive", "ous", "ble", "s", "y", "")
_SUFFIX_NUMBERS = {ending: i for i, ending in enumerate(SUFFIXES)}
# What the words so far say about letter case.
OPENING, RUNNING, AFTER_CAPITAL, AFTER_MARK, ALL_LOWER, ALL_UPPER = CASE_CONTEXTS = range(6)


def frequency_bins(language: str) -> Iterator[tuple[float, list[str]]]:
    """wordfreq's words by their share of running text, the commonest first; "none" has none."""
    if language == "none":
        return iter(())
    from wordfreq import get_frequency_list

    try:
        bins = get_frequency_list(language)
    except (LookupError, ValueError):
        raise PltagError(f"wordfreq has no word list for the language {language!r}; use 'none'") from None
    return ((10 ** (-centibels / 100), words) for centibels, words in enumerate(bins))


@cache
def general_frequencies(language: str) -> dict[str, float]:
    """The share of running text that the language's commonest words have."""
    found: dict[str, float] = {}
    for frequency, words in frequency_bins(language):
        if len(found) < GENERAL_WORDS:
            found |= dict.fromkeys(filter(str.isalpha, words), frequency)
    return found


def band(frequency: float) -> int:
    """0 for a word with no general frequency, and then 1 to 7 as it rises."""
    return 0 if not frequency else min(max(int(1.5 * (math.log10(frequency) + 7.2)) + 1, 1), BANDS - 1)


def shape(form: str) -> int:
    """Which of the SHAPES a word has."""
    if form.isalpha():
        return ALPHABETIC
    if re.fullmatch(r"[^-]+(-[^-]+)*-[^\W\d_]+", form):
        return HYPHENATED
    return NUMERIC if re.search(r"\d", form) else SYMBOLIC


def suffix(form: str) -> int:
    """Which of the SUFFIXES a word has."""
    for size in (4, 3, 2, 1):
        if len(form) > size and form[-size:] in _SUFFIX_NUMBERS:
            return _SUFFIX_NUMBERS[form[-size:]]
    return _SUFFIX_NUMBERS[""]


def stem(form: str) -> str:
    """A key that a regular word's inflections share: *race*, *races*, *raced* and *racing* give *rac*."""
    if len(form) > 3 and form.endswith("s") and not form.endswith("ss"):
        form = form[:-1]
    elif len(form) > 4 and form.endswith(("ed", "ing")):
        form = form.removesuffix("ing") if form[-1] == "g" else form[:-2]
    if len(form) > 3 and form[-1] in ("e", form[-2]):
        form = form[:-1]
    return form[:-1] + "i" if form[-1] == "y" else form


def clues(form: str, frequency: float, general: Container[str]) -> list[str]:
    """Evidence about a word's part of speech."""
    kind, level = shape(form), band(frequency)
    found = [f"shape {kind}", f"band {kind} {level}", f"length {min(len(form), 6)}", f"start {form[:2]}"]
    found += [f"end {form[-size:]}" for size in range(1, min(len(form), 5))]
    last = form.rpartition("-")[2]
    root, ending = stem(last or form), SUFFIXES[suffix(form)]
    relatives = (root + "ed", root + "ing", last + "s", last + "ly", root + "est")
    return found + [f"kin {ending} {i}" for i, relative in enumerate(relatives) if relative in general]


def case_contexts(tokens: Iterable[Token]) -> list[int]:
    """For each token, what the ones before it lead one to expect of its letter case."""
    contexts, context, cased = [], OPENING, 0
    lower = upper = True
    for token in tokens:
        contexts.append(context)
        if token.case == CASELESS:
            if context in (RUNNING, AFTER_CAPITAL):
                context = AFTER_MARK if token.form in '".:?!-(' else context
            continue
        cased += 1
        lower &= token.case == LOWER
        upper &= token.case == UPPER or (token.case == CAPITAL and len(token.form) == 1)
        capital = token.case != LOWER and cased > 1 and len(token.form) > 1
        shouting = upper and (cased > 1 or token.case == UPPER)
        context = ALL_LOWER if lower else ALL_UPPER if shouting else AFTER_CAPITAL if capital else RUNNING
    return contexts
