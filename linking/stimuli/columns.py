"""Finding a table's columns: by the name the user gives, by their usual names, or by what they hold."""

import re
from collections.abc import Iterable

import pandas as pd

from pltag.errors import PltagError

# Patterns over `plain` names.
SENTENCE = r"(full|target|stim|stimulus|item)?(sentences?|sent|text)(text)?|stim|stimulus|stimuli"
WORD = r"words?|tokens?|wordform|form|ialabel"
REGION = r"(region|roi|segment)(id|no|nr|num|number|name|label)?"
REGION_TEXT = r"content|phrase|chunk|(region|segment)(text|content)"
NUMBERED_REGION = r"(regions?|reg|roi|r|segment|seg|chunk|word|w|ia)?\d+"
ITEM = r"item(id|no|nr|num|number|here)?|set"
SENTENCE_ID = r"(sentence|sent)(id|no|nr|num|number|idx|index)?"
TRIAL = (
    r"(item|set|condition|cond|story|text|passage|paragraph|uniqueparagraph|article|doc|document|trial|list"
    r"|experiment|subject|subj|participant)(id|no|nr|num|number|name|idx|index)?"
)
POSITION = r"zone|iaid|wnum|position|(word|token)(id|no|nr|num|number|idx|index|pos|position|insentence)"
NOT_STIMULI = r".*(question|option|answer|comment|note|instruction|gloss|translation|source).*"
_CONTEXT = r".*(context|ctx|preamble|leadin|intro|prime|preceding|previous|background|scenario|discourse).*"
_JOINED = r"^[^\s_]+(_[^\s_]+){2,}[.!?]$"  # a sentence with _ for every space
_SAMPLE = 1000  # rows


def plain(name: str) -> str:
    """A column's name without case, spaces or punctuation."""
    return re.sub(r"[\W_]", "", name.casefold())


def matching(names: Iterable[str], pattern: str) -> list[str]:
    """The names that fit one of the patterns above."""
    return [name for name in names if re.fullmatch(pattern, plain(name))]


def named(names: Iterable[str], wanted: str, source: str | None, kind: str = "column") -> str:
    """The name that the user means: spelled exactly so, or else differing only in case or spacing."""
    names = list(names)
    close = [name for name in names if name == wanted] or [
        n for n in names if plain(n) == plain(wanted) != ""
    ]
    if len(close) != 1:
        raise PltagError(f"there is no {kind} {wanted!r}; there are {listed(names)}", source)
    return close[0]


def listed(names: Iterable[str]) -> str:
    """Names for a message."""
    shown = [repr(name[:40]) for name in names]
    return ", ".join(shown[:30]) + (", ..." if len(shown) > 30 else "")


def share(column: pd.Series, pattern: str) -> float:
    """The share of a column's filled cells in which `pattern` is found."""
    cells = column[column != ""].head(_SAMPLE)
    return sum(bool(re.search(pattern, cell)) for cell in cells) / max(1, len(cells))


def has_phrases(column: pd.Series) -> bool:
    """Whether most cells hold several words."""
    return share(column, rf"[^\s|*^][\s|*^]+[^\s|*^]|{_JOINED}") > 0.5


def has_sentences(column: pd.Series) -> bool:
    """Whether most cells start with a capital and end with a stop."""
    return share(column, r"(?s)^\W{0,3}[^\Wa-z].*[.!?][\"'”’)|*^/\s]{0,3}$") > 0.5 and has_phrases(column)


def is_context(table: pd.DataFrame, name: str) -> bool:
    """Whether a column holds what was read before the sentence."""
    return bool(matching([name], _CONTEXT)) and (
        has_sentences(table[name]) or share(table[name], r"\S\s+\S+\s+\S+\s+\S") > 0.5
    )


def sentence_columns(table: pd.DataFrame, source: str) -> list[str]:
    """The columns of sentences in a table that does not say so; several are versions of each item."""
    long = [
        name
        for name in table.columns
        if share(table[name], rf"\S[\s|*^]+[^\s|*^]+[\s|*^]+\S|{_JOINED}") > 0.5
        and 2 * (table[name] != "").sum() >= len(table)
        and not matching([name], NOT_STIMULI)
    ]
    whole = [name for name in long if has_sentences(table[name])]
    whole = [name for name in whole if share(table[name], r"\?$") < 0.5] or whole
    whole = [name for name in whole if not is_context(table, name)] or whole
    # A lone long column may be one region among shorter ones, unless no other column ends sentences.
    ending = [name for name in table.columns if share(table[name], r"[^\W\d]\.$") > 0.5]
    if found := whole or (long if len(long) == 1 and set(ending) <= set(long) else []):
        return found
    raise PltagError(
        f"cannot tell which of {listed(table.columns)} holds the sentences; "
        "name it with --column, or the columns of regions with --regions",
        source,
    )
