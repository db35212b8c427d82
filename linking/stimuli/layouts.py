"""Stimulus tables: one sentence a row, one region a column, or one word or region a row."""

import logging
from collections.abc import Iterator

import pandas as pd

from linking.stimuli import columns
from linking.stimuli.sentence_rows import from_region_columns, from_sentence_rows
from linking.stimuli.stimulus import Layout, Stimuli, Stimulus
from linking.stimuli.unread import warn_of_unread
from linking.stimuli.word_rows import from_word_rows
from linking.text.markup import SIGNS, as_shown
from linking.text.tables import read_table, sheet_names
from pltag.errors import PltagError
from pltag.plumbing.files import StrPath, source_name

log = logging.getLogger("pltag")


def read_stimulus_table(path: StrPath | None, layout: Layout) -> Stimuli:
    """The stimuli in a table file; of a workbook, those of every sheet unless the layout names one."""
    name, sheets = source_name(path), sheet_names(path)
    if layout.sheet is not None or len(sheets) < 2:
        return from_table(read_table(path, sheet=layout.sheet), layout, name)
    found, errors = {}, []
    for sheet in sheets:
        try:
            found[sheet] = from_table(read_table(path, sheet=sheet), layout, f"{name}, sheet {sheet!r}")
        except PltagError as error:
            if error.line is not None:  # it holds stimuli, and one of them is wrong
                raise
            errors.append(error)
    if not found:
        raise errors[0]
    for problem in errors:
        log.warning("passed over %s", problem)
    return _joined(found)


def _joined(sheets: dict[str, Stimuli]) -> Stimuli:
    carried = tuple(dict.fromkeys(name for stimuli in sheets.values() for name in stimuli.carried))

    def items() -> Iterator[Stimulus]:
        for sheet, stimuli in sheets.items():
            for item in stimuli.items:
                rows = (dict(zip(stimuli.carried, part.cells, strict=True)) for part in item.parts)
                cells = [(sheet, *(row.get(name, "") for name in carried)) for row in rows]
                yield item._replace(
                    parts=[p._replace(cells=c) for p, c in zip(item.parts, cells, strict=True)]
                )

    return Stimuli(items(), ("sheet", *carried), any(stimuli.has_regions for stimuli in sheets.values()))


def from_table(table: pd.DataFrame, layout: Layout, source: str) -> Stimuli:
    """The stimuli in a table of strings, in whichever layout it has."""
    if sum(map(bool, (layout.regions, layout.mark, layout.align))) > 1 or (layout.regions and layout.columns):
        raise PltagError(
            "--regions, --region-mark and --align exclude each other, as do --regions and --column"
        )
    if table.empty:
        raise PltagError("there are no rows under the column names", source)
    stimuli = _by_layout(table, layout, source)
    if layout.needs_regions and not stimuli.has_regions:
        reason = (
            "there are no regions; put | between them in the text, or use --regions, --region-mark or --align"
        )
        raise PltagError(reason, source)
    return stimuli


def _by_layout(table: pd.DataFrame, layout: Layout, source: str) -> Stimuli:
    typed = table
    if layout.context is not None:  # it is carried, but never taken for the text
        table = table.drop(columns=columns.named(list(table.columns), layout.context, source))
    names = list(table.columns)
    if not layout.verbatim:
        marked_up = [name for name in names if table[name].str.contains(SIGNS.pattern).any()]
        table = table.copy(deep=False)
        for name in marked_up:
            table[name] = table[name].map(as_shown)

    def reading(used: list[str]) -> pd.DataFrame:
        """The table with the text as its reader saw it, and the other cells as they were typed."""
        warn_of_unread(table, used, layout, source)
        changed = [name for name in dict.fromkeys(used) if not table[name].equals(typed[name])]
        if changed:
            log.info(
                "%s: leaving out the HTML markup in %s; --verbatim keeps it", source, columns.listed(changed)
            )
        found = typed.copy(deep=False)
        for name in changed:
            found[name] = table[name]
        return found

    if layout.regions:
        regions = _region_names(names, layout, source)
        return from_region_columns(reading(regions), regions, layout, source)
    texts = [columns.named(names, name, source) for name in layout.columns] or _text_columns(table, layout)
    numbered = [
        name for name in columns.matching(names, columns.NUMBERED_REGION)
        if columns.share(table[name], r"^[-+\d.,]*\d$|^NA$") < 0.9
    ]  # fmt: skip
    told = layout.columns or layout.mark or layout.align
    if len(numbered) > 1 and not told and (layout.needs_regions or not texts):
        between = names[names.index(numbered[0]) : names.index(numbered[-1])]
        if odd := [
            name for name in between if name not in numbered and columns.share(table[name], r"\d") < 0.5
        ]:
            reason = (
                f"cannot tell whether {columns.listed(odd)} is a region too; name them all with --regions"
            )
            raise PltagError(reason, source)
        log.info("%s: one region a column, in %s", source, columns.listed(numbered))
        return from_region_columns(reading(numbered), numbered, layout, source)
    if not texts:
        texts = columns.sentence_columns(table, source)
        for name in texts:
            if len(name.split()) > 3 and columns.has_sentences(pd.Series([name])):
                reason = "a sentence stands where the column names should; add a row of names, or use --text"
                raise PltagError(reason, source, int(table.index[0]) - 1)
        log.info("%s: taking the sentences from %s", source, columns.listed(texts))
    if not (table[texts] != "").any(axis=None):
        raise PltagError(f"there is no text in {columns.listed(texts)}", source)
    if len(texts) == 1 and not (layout.mark or layout.align):
        text = texts[0]
        if layout.group or _holds_pieces(table, text):
            whole = columns.share(table[text], r"\s") < 0.1 or bool(columns.matching([text], "word|token"))
            return from_word_rows(reading(texts), text, layout, source, whole=whole)
    if layout.group:
        raise PltagError("--group is for tables with one word or region a row", source)
    return from_sentence_rows(reading(texts), texts, layout, source)


def _holds_pieces(table: pd.DataFrame, text: str) -> bool:
    """Whether a column's cells are words or regions, and not whole sentences."""
    if columns.matching([text], "sentences?"):
        return False
    labels = columns.matching(set(table.columns) - {text}, columns.REGION)
    by_region = any((table[name] != table[name].shift()).iloc[1:].mean() > 0.5 for name in labels)
    unfinished = columns.share(table[text], r"[.!?][\"'”’)]?$") < 0.6
    return not columns.has_phrases(table[text]) or (by_region and unfinished)


def _text_columns(table: pd.DataFrame, layout: Layout) -> list[str]:
    """The columns whose names say that they hold the text."""
    texts = columns.matching(table.columns, f"{columns.SENTENCE}|{columns.REGION_TEXT}")
    texts = [name for name in texts if columns.has_phrases(table[name])] or [
        name for name in texts if columns.share(table[name], r"\d") < 0.5
    ]
    texts = columns.matching(texts, "sentences?") or texts
    words = columns.matching(table.columns, columns.WORD)
    words = [name for name in words if columns.share(table[name], r"^\d+$") < 0.9][:1]
    if not words or layout.align or layout.mark:
        return texts
    if texts and columns.has_phrases(table[texts[0]]):
        # Beside a sentence, a column of words gives its critical word, unless the words spell the sentence.
        first = table[table[texts[0]] == table[texts[0]].iloc[0]]
        spelled, sentence = columns.plain("".join(first[words[0]])), columns.plain(first[texts[0]].iloc[0])
        return words if spelled.startswith(sentence) else texts
    unnamed = any(columns.has_sentences(table[name]) for name in table) and table[words[0]].is_unique
    return [] if unnamed and columns.share(table[words[0]], r"[.!?]$") == 0 else words


def _region_names(names: list[str], layout: Layout, source: str) -> list[str]:
    chosen = []
    for entry in layout.regions:
        first, is_range, last = (entry, "", "") if entry in names else entry.partition(":")
        start, stop = (names.index(columns.named(names, end, source)) for end in (first, last or first))
        if stop < start:
            raise PltagError(f"column {last!r} stands before {first!r}", source)
        chosen += names[start : stop + 1] if is_range else [names[start]]
    return chosen
