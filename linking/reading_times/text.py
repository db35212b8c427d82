"""The text that was read, one row per displayed word or region: rebuilt from the times, or from a file."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from linking.reading_times.columns import (
    floats,
    identifiers,
    labels,
    listed,
    named,
    not_positions,
    position_error,
    usual,
)
from linking.reading_times.sources import Source, first_lines, open_table
from linking.reading_times.spelling import as_read, bare, spelling
from linking.reading_times.times import TEXT, Times
from linking.text.markup import as_shown
from pltag.errors import PltagError
from pltag.plumbing.files import read_lines, source_name

KEY = [*TEXT, "position"]
_MAX_GAPS = 10  # missing words for each word that is there


def place(row: pd.Series) -> str:
    """A word's place, for a message."""
    condition = "" if row["condition"] == "-" else f", condition {row['condition']}"
    return f"item {row['item']}{condition}, position {row['position']:.0f}"


def first_position(table: pd.DataFrame) -> int:
    """0 if most texts count their words from 0, and otherwise 1."""
    starts = table.groupby([key for key in TEXT if key in table], observed=True).position.min()
    return int((starts == 0).mean() <= 0.5)


def rebuild(times: Times, rows: pd.DataFrame) -> pd.DataFrame:
    """The words of `rows`, on which all readers must agree. A word that no row has is NaN."""
    if "word" not in times.chosen:
        reason = f"name the column for --word, or give the words with --text; there are {listed(times.table)}"
        raise times.error(reason)
    seen = rows[KEY].assign(word=times.role("word")).dropna().drop_duplicates()
    seen = seen.astype(dict.fromkeys([*TEXT, "word"], object))
    seen = seen[~seen.assign(word=seen.word.map(spelling)).duplicated()]
    if seen.empty:
        raise times.error(f"the column {times.chosen['word'][0]} holds no words")
    if (clashes := seen.duplicated(KEY)).any():
        second = seen[clashes].iloc[0]
        first = seen[(seen[KEY] == second[KEY]).all(axis=1)].iloc[0]
        path, line = times.places[first.name]
        reason = (
            f"{place(second)} is {second.word!r} here but {first.word!r} in {path}, line {line}; if these "
            "are different texts, name the columns that tell them apart with --item and --condition"
        )
        raise times.error(reason, second.name)
    return with_gaps(seen, first_position(rows), times.places[0][0])


def with_gaps(words: pd.DataFrame, start: int, name: str) -> pd.DataFrame:
    """Each text's words in order, with an empty row for every position that is passed over."""
    spans = words.groupby(TEXT, sort=False).position.agg(["min", "max"])
    runs_on = spans["min"].sub(1).isin(spans["max"])  # numbered through the whole corpus
    spans["min"] = spans["min"].where(runs_on, spans["min"].clip(upper=start))
    sizes = (spans["max"] - spans["min"] + 1).astype(int)
    if sizes.sum() > _MAX_GAPS * len(words) + 1000:
        raise PltagError("the positions do not count the words of each text one by one", name)
    grid = spans.loc[spans.index.repeat(sizes)]
    grid = grid.assign(position=grid["min"] + grid.groupby(TEXT).cumcount()).reset_index()
    return grid[KEY].astype(dict.fromkeys(TEXT, object)).merge(words, "left", KEY)


@dataclass
class WordTable:
    """A file of words or of their scores. `words` is indexed by line, and `rest` has its other columns."""

    name: str
    words: pd.DataFrame
    rest: pd.DataFrame
    chosen: dict[str, str]

    def for_texts(self, times: Times, rows: pd.DataFrame) -> pd.DataFrame:
        """Its words for each text of `rows`, numbered as the times number them. `row` indexes `rest`."""
        words = self.words.reset_index(names="line").reset_index(names="row")
        texts = rows[TEXT].drop_duplicates().astype(object)
        if "item" not in words or "item" not in times.chosen:
            if texts["item"].nunique() > 1:
                raise PltagError(f"it needs an item column; there are {listed(self.rest)}", self.name)
            words["item"] = texts["item"].iloc[0]
        keys = [key for key in TEXT if key in words and (key == "item" or key in times.chosen)]
        restarts = "position" in words and "sentence" in words and words.duplicated([*keys, "position"]).any()
        if "position" not in words or (
            restarts and not words.duplicated([*keys, "sentence", "position"]).any()
        ):
            words["position"] = words.groupby(keys).cumcount() + float(first_position(rows))
        elif [self.chosen["position"]] != times.chosen.get("position"):
            words["position"] += first_position(rows) - first_position(words)
        if (
            "condition" not in keys
            and "condition" in words
            and (words.groupby(keys).condition.nunique() > 1).any()
        ):
            raise PltagError(
                "its items have conditions, so name that of the times with --condition", self.name
            )
        if (again := words[words.duplicated([*keys, "position"])]).size:
            row = again.iloc[0]
            raise PltagError(f"item {row['item']} has position {row.position:.0f} twice", self.name, row.line)
        words = words.drop(columns=[key for key in TEXT if key in words and key not in keys])
        found = texts.reset_index(names="first").merge(words, "left", keys)
        if (absent := found[found.row.isna()]).size:
            row = absent.iloc[0]
            text = ", ".join(f"{key} {row[key]}" for key in keys)
            raise times.error(
                f"{text} is not in {self.name}; add it, or leave it out with --keep", row["first"]
            )
        return found.drop(columns="first")


def _split(words: pd.DataFrame, sentences: pd.Series) -> pd.DataFrame:
    return (
        words.assign(word=sentences.map(as_shown, na_action="ignore").astype(object).str.split())
        .explode("word")
        .dropna(subset="word")
    )


def read_word_table(source: Source, times: Times, what: str) -> WordTable:
    """A table with a row per word; a text may also be a table with a row per item."""
    name, table = open_table(source, f"the DataFrame of {what}")
    chosen: dict[str, str] = {}
    words = pd.DataFrame(index=table.index)
    for role in (*KEY, "word", "sentence"):
        theirs = [named(column, table.columns) or "" for column in times.chosen.get(role, [])]
        columns = theirs if theirs and all(theirs) else [usual(role, table.columns) or ""]
        if not columns[0]:
            continue
        chosen |= {role: columns[0]} | {f"{role} {column}": column for column in columns[1:]}
        if role == "position":
            words[role] = floats(table[columns[0]], name)
            if (bad := not_positions(words[role].fillna(-1))).size:
                raise position_error(words[role].iloc[bad[0]], name, table.index[bad[0]])
        else:
            column = identifiers(table, columns) if role in TEXT else labels(table[columns[0]], missing=("",))
            words[role] = column.astype(object).fillna("-") if role == "condition" else column.astype(object)
    if "word" not in words:
        column = next(filter(None, (named(n, table.columns) for n in ("sentence", "text", "stimulus"))), None)
        if what != "text" or column is None:
            wanted = "word or sentence" if what == "text" else "word"
            raise PltagError(f"it needs a column called {wanted}; there are {listed(table.columns)}", name)
        words = _split(words.filter(TEXT), labels(table[column], missing=("",)).astype(object))
    if words.word.isna().all():
        raise PltagError("there are no words in it", name)
    words["word"] = words.word.map(as_read, na_action="ignore")
    return WordTable(name, words, table.drop(columns=list(chosen.values())), chosen)


def read_text_file(source: Source, times: Times, rows: pd.DataFrame) -> WordTable:
    """A table, or plain text in which line n, not counting blank lines, is item n."""
    if isinstance(source, pd.DataFrame) or Path(source).suffix.lower() in (".csv", ".tsv", ".xlsx"):
        return read_word_table(source, times, "text")
    header = [cell.strip('" ') for line in first_lines(source)[:1] for cell in re.split("[\t,;]", line)]
    if usual("word", header) or usual("sentence", header):
        return read_word_table(source, times, "text")
    lines = pd.Series({n: line for n, line in enumerate(read_lines(source), 1) if line.strip()}, dtype=object)
    lines = labels(lines, missing=()).astype(object)
    if lines.empty:
        raise PltagError("there are no words in it", source_name(source))
    items = pd.DataFrame({"item": np.arange(1, len(lines) + 1).astype(str)}, lines.index, dtype=object)
    words = _split(items if rows["item"].nunique() > 1 else items[[]], lines)
    words["word"] = words.word.map(as_read)
    return WordTable(source_name(source), words, items[[]], {})


def locate(times: Times, rows: pd.DataFrame, words: pd.DataFrame, name: str | None) -> np.ndarray:
    """Each row's index in `words`, or -1. Words are checked against those of the file `name`, if any."""
    found = pd.MultiIndex.from_frame(words[KEY]).get_indexer(pd.MultiIndex.from_frame(rows[KEY]))
    if name is None:
        return found
    seen = rows[KEY].assign(token=found, word=times.role("word") if "word" in times.chosen else None)
    seen = seen.drop_duplicates()
    expected = words.word.reindex(seen.token).tolist()
    ends = words.groupby(TEXT).position.max().to_dict()
    for row, wanted in zip(seen.itertuples(), expected, strict=True):
        if not isinstance(wanted, str):
            if isinstance(row.word, str) or (row.token < 0 and row.position < ends[row.item, row.condition]):
                raise times.error(f"{place(seen.loc[row.Index])} is not in {name}", row.Index)
        elif isinstance(row.word, str) and spelling(row.word) not in (
            spelling(wanted),
            spelling(bare(wanted)),
        ):
            there = f"{wanted!r} in {name}, line {words.line[row.token]:.0f}"
            raise times.error(f"{place(seen.loc[row.Index])} is {row.word!r} here but {there}", row.Index)
    return found
