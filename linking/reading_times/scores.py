"""Per-word scores for a text: from the parser, or from a table, checked word against word."""

from typing import Any

import numpy as np
import pandas as pd

import linking
from linking.reading_times.columns import floats
from linking.reading_times.notes import Notes
from linking.reading_times.spelling import spelling
from linking.reading_times.text import KEY, WordTable, place
from linking.reading_times.times import TEXT
from pltag.errors import PltagError

SCORES = (
    "difficulty", "integration", "discard", "memory", "surprisal", "syntactic_surprisal", "lexical_surprisal",
    "verification", "entropy", "open_expectations", "unknown", "recovered",
)  # fmt: skip
_NOT_SUMMED = dict.fromkeys(("entropy", "open_expectations", "depth", "next_word_entropy"), "last")
_NOT_SUMMED |= {"unknown": "max", "recovered": "max"}


def score_names(settings: dict[str, Any]) -> list[str]:
    """The parser's columns, with those that `add` asks for."""
    return list(dict.fromkeys([*SCORES, *(settings.get("add") or ())]))


def single_words(words: pd.DataFrame) -> pd.DataFrame:
    """A row for each word of each region, indexed by the region."""
    return words.assign(word=words.word.astype(object).str.split()).explode("word")


def _by_region(values: pd.DataFrame) -> pd.DataFrame:
    """Costs add up over a region, and are missing if any word's is."""
    regions = values.groupby(level=0).agg({name: _NOT_SUMMED.get(name, "sum") for name in values})
    return regions.mask(values.isna().groupby(level=0).any())


def parser_scores(words: pd.DataFrame, settings: dict[str, Any], notes: Notes) -> pd.DataFrame:
    """Each different sentence is scored once, as far as its first missing word."""
    single = single_words(words[words.intact])
    sentences = single.groupby("sentence_id").word.agg(" ".join)
    codes, different = pd.factorize(sentences)
    if not len(different):
        return pd.DataFrame(np.nan, words.index, score_names(settings))
    function = getattr(settings["linking"], "__name__", settings["linking"])
    notes.say(f"Scoring {len(different):,} sentences with the {function} linking function")
    table = linking.score(list(different), **settings)
    starts = np.cumsum([0, *(len(sentence.split()) for sentence in different)])
    offsets = single.groupby("sentence_id").cumcount().to_numpy()
    table = table.iloc[starts[codes][sentences.index.get_indexer(single.sentence_id)] + offsets]
    if table.word.tolist() != single.word.tolist():
        raise PltagError("the parser's words are not those of the text")
    if recovered := int(table.recovered.sum()):
        notes.say(f"The parser had to recover at {recovered:,} word(s); --keep recovered=0 leaves them out")
    return _by_region(table[score_names(settings)].astype(float).set_axis(single.index)).reindex(words.index)


def score_columns(table: WordTable) -> tuple[pd.DataFrame, dict[str, PltagError]]:
    """A table's numeric columns, and why each other column is not one."""
    columns, faults = {}, {}
    for name in table.rest:
        try:
            columns[name] = floats(table.rest[name], table.name).to_numpy()
        except PltagError as fault:
            faults[name] = fault
    return pd.DataFrame(columns, pd.RangeIndex(len(table.rest))), faults


def _mismatch(ours: pd.Series, theirs: str | None, name: str, line: int | None) -> PltagError:
    found = repr(theirs) if isinstance(theirs, str) else "nothing"
    return PltagError(f"{place(ours)} is {ours.word!r} in the text but {found} here", name, line)


def join_by_place(words: pd.DataFrame, placed: pd.DataFrame, values: pd.DataFrame, name: str) -> pd.DataFrame:
    """`values` for the text, from a table whose words are `placed` by item and position."""
    theirs = words[KEY].merge(placed, "left", KEY)
    for at, (ours, word, line) in enumerate(zip(words.word, theirs.word, theirs.line, strict=True)):
        if isinstance(ours, str) and not (isinstance(word, str) and spelling(word) == spelling(ours)):
            raise _mismatch(words.iloc[at], word, name, None if np.isnan(line) else int(line))
    return values.reindex(theirs.row).set_axis(words.index)


def _agreement(ours: list[str | None], at: int, theirs: tuple[str, ...]) -> list[bool]:
    """Word by word, whether a sentence agrees with the text from `at`. A missing word agrees with any."""
    return [a in (None, b) for a, b in zip(ours[at : at + len(theirs)], theirs, strict=False)]


def match_by_wording(words: pd.DataFrame, table: WordTable) -> pd.Series:
    """For each of `single_words`, its row in a table of sentences in any order, as `pltag score` prints."""
    theirs = table.words.word.fillna("").map(spelling).tolist()
    numbers = table.words.get("sentence", pd.Series(0, table.words.index))
    starts = np.flatnonzero(numbers.ne(numbers.shift())).tolist()
    sentences = {a: tuple(theirs[a:b]) for a, b in zip(starts, [*starts[1:], None], strict=True)}
    first: dict[tuple[str | None, ...], int] = {sentences[start]: start for start in reversed(starts)}
    lengths = sorted(set(map(len, first)), reverse=True)

    def best(ours: list[str | None], at: int, following: int) -> list[int]:
        for length in lengths:
            if (wording := tuple(ours[at : at + length])) in first:
                # A sentence may have other scores in another context, so the next in line is preferred.
                return [following if sentences.get(following) == wording else first[wording]]
        checks = {start: _agreement(ours, at, sentences[start]) for start in sorted(first.values())}
        agreed = {start: (all(check), sum(check)) for start, check in checks.items()}
        most = max(agreed.values())
        tied = [start for start, size in agreed.items() if size == most]
        return sorted(tied, key=lambda start: (start != following, len(sentences[start])))

    single = single_words(words)
    rows: list[int] = []
    for _, text in single.groupby(TEXT, sort=False):
        ours = [spelling(word) if isinstance(word, str) else None for word in text.word]
        at = 0
        while at < len(ours):
            start, *rivals = best(ours, at, rows[-1] + 1 if rows else 0)
            check = _agreement(ours, at, sentences[start])
            size = [*check, False].index(False)
            if not all(check):
                line = table.words.index[start + size]
                raise _mismatch(text.iloc[at + size], table.words.word[line], table.name, line)
            if any(sentences[rival][:size] != sentences[start][:size] for rival in rivals):
                reason = f"the sentence at {place(text.iloc[at])} lacks words, and fits several; give --text"
                raise PltagError(reason, table.name, table.words.index[start])
            rows += range(start, start + size)
            at += size
    return pd.Series(rows, single.index)


def completed(words: pd.DataFrame, table: WordTable, rows: pd.Series) -> pd.DataFrame:
    """The text with its missing words, and its sentences' ends, from the `rows` of a table."""
    theirs = table.words.iloc[rows[~rows.index.duplicated()]].set_axis(words.index)
    words = words.assign(word=words.word.fillna(theirs.word))
    return words.assign(sentence=theirs.sentence) if "sentence" in theirs else words


def join_by_wording(rows: pd.Series, values: pd.DataFrame) -> pd.DataFrame:
    """`values` for the text, from the `rows` that `match_by_wording` found."""
    return _by_region(values.iloc[rows].set_axis(rows.index))
