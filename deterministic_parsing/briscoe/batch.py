"""What the two commands share: sentences in; traces, a table of words or JSON out."""

import json
import logging
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict
from typing import IO, Any

from deterministic_parsing.briscoe.report import Layout, describe
from deterministic_parsing.briscoe.results import Parse
from pltag.errors import PltagError
from pltag.plumbing.files import StrPath, atomic_write, read_lines, source_name

WORD_COLUMNS = ("sentence_id", "word_id", "word", "components", "connected", "conflict", "failure", "verdict")
log = logging.getLogger("pltag")


def _sentences(arguments: Sequence[str]) -> Iterator[tuple[str, str | None, int | None]]:
    """Each sentence with its file and line. An argument is a file of sentences, or else a sentence."""
    if not arguments and sys.stdin.isatty():
        raise PltagError("give a sentence in quotes, or a file with one sentence on each line")
    for argument in arguments or ["-"]:
        if argument == "-" or os.path.exists(argument) or argument.lower().endswith(".txt"):
            for number, line in enumerate(read_lines(argument), 1):
                if line.strip() and not line.lstrip().startswith("#"):
                    yield " ".join(line.split()), source_name(argument), number
        else:
            yield " ".join(argument.split()), None, None


def _field(value: Any) -> str:
    if value is None:
        return "NA"
    text = str(int(value) if isinstance(value, bool) else value)
    if len(text) > 1 and text[0] in "=+-@":
        text = f"'{text}"  # or a spreadsheet would run it as a formula
    return '"' + text.replace('"', '""') + '"' if '"' in text else text


def write_rows(rows: Iterable[Iterable[Any]], file: IO[str]) -> None:
    """Tab-separated lines, with 1 and 0 for truth and NA for what is missing."""
    file.writelines("\t".join(map(_field, row)) + "\n" for row in rows)


def _record(parse: Parse) -> dict[str, Any]:
    return {
        "verdict": parse.verdict,
        "first_conflict": asdict(parse.first_conflict) if parse.first_conflict else None,
        "failed_at": parse.failed_at,
        **asdict(parse),
        "by_word": parse.by_word(),
    }


def parse_all(
    parser: Callable[[str], Parse],
    arguments: Sequence[str],
    output: StrPath | None,
    *,
    layout: Layout | None,
    words: bool,
    as_json: bool,
) -> None:
    """Report on every sentence. One that cannot be read costs only itself, but the call ends in an error."""
    if words and as_json:
        raise PltagError("choose --by word or --json; the JSON holds the table of words too")
    number = errors = 0
    with atomic_write(output) as file:
        for number, (text, path, line) in enumerate(_sentences(arguments), 1):
            if words and number == 1:
                write_rows([WORD_COLUMNS], file)
            record: dict[str, Any] = {"sentence_id": number, "sentence": text}
            try:
                parse = parser(text)
            except PltagError as error:
                if path is None and len(arguments) == 1:
                    raise
                log.error("pltag: %s", PltagError(error.reason, path or f"sentence {number}", line))
                errors += 1
                record["error"] = error.reason
            else:
                if as_json:
                    record |= _record(parse)
                elif words:
                    write_rows(([number, *row.values(), parse.verdict] for row in parse.by_word()), file)
                else:
                    print(f"Sentence {number}: {text}", *describe(parse, layout), "", sep="\n", file=file)
            if as_json:
                file.write(("[" if number == 1 else ",\n") + json.dumps(record, ensure_ascii=False))
        if not number:
            raise PltagError("there are no sentences in the input")
        if as_json:
            file.write("]\n")
    if errors:
        raise PltagError(f"{errors} of {number} sentences could not be read")
