"""What grammar and lexicon files share: where they are found, comments, and `word : categories` lines."""

import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from pltag.errors import PltagError
from pltag.plumbing.files import StrPath, read_lines

FRAGMENTS = ("paper", "extended")
_COMMENT = re.compile(r"(?:^|\s)#.*")


def locate(source: StrPath, suffix: str) -> StrPath:
    """The file of the bundled fragment with this name; any other source is a path already."""
    if source in FRAGMENTS:
        return Path(__file__).parent / "fragments" / f"{source}{suffix}"
    if str(source) != "-" and not Path(source).exists():
        raise PltagError(f"no such file; the bundled fragments are {' and '.join(FRAGMENTS)}", source)
    return source


def statements(path: StrPath) -> Iterator[tuple[int, str]]:
    """The numbered lines that say something, without their comments."""
    for number, line in enumerate(read_lines(path), 1):
        if text := _COMMENT.sub("", unicodedata.normalize("NFC", line)).strip():
            yield number, text


def quoted(text: str) -> str:
    """A piece of the user's input, short enough for a message."""
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def entry(text: str, expected: str) -> tuple[list[str], list[str]]:
    """The words and the categories of `word, word : category, category`. A tab may stand for the colon."""
    colon = text.find(":", 1)  # a colon in first place is the word itself
    cut = colon if colon > 0 else text.find("\t")
    if cut < 0:
        raise PltagError(f"expected {expected}, but found {quoted(text)}")
    head = text[:cut].strip()
    words = [word.strip() for word in head.split(",") if word.strip()] or [","]
    categories = [category.strip() for category in re.split("[,\t]", text[cut + 1 :]) if category.strip()]
    if any(len(word.split()) > 1 for word in words):
        raise PltagError(f"{quoted(head)} is not one word; put commas between words that share an entry")
    if not categories:
        raise PltagError(f"{quoted(head)} has no category")
    return words, categories
