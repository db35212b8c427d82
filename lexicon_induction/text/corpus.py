"""Raw text as sentences of numbered tokens."""

import hashlib
import os
import re
from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import islice

import numpy as np

from lexicon_induction.stages import Fields, Stages, identity
from lexicon_induction.treebank import files_in
from pltag.errors import PltagError
from pltag.parser import Tokenizer
from pltag.plumbing.files import StrPath, read_lines
from pltag.plumbing.progress import track
from pltag.search.arrays import offsets
from pltag.sentences import stream_sentences
from pltag.tokens import Token, given, tokenize
from pltag.words import forms

LONGEST = 120  # tokens; a longer sentence is mostly a list or a table, and only its start is read
_SPLIT_EVERY = 8  # one sentence in so many has its hyphens split off, as some treebanks have them
_WRAPPED = range(45, 101)  # the length of a line that a margin may have broken
_SUFFIXES = {".txt", ".text", ".gz", ".xz", ""}
_TREE = re.compile(r"\s*\(\s*(\(|[A-Z][-\w]*\s*\()|\d+(\t[^\t]+){9}$")  # brackets, or a row of CoNLL-U


@dataclass(frozen=True)
class Text:
    """The tokens of all sentences in a row, each as the number of its form and its letter case."""

    name: str  # the identity of its files
    forms: list[str]
    form: np.ndarray
    case: np.ndarray
    lengths: np.ndarray

    @cached_property
    def starts(self) -> np.ndarray:
        """Where each sentence starts, and where the last ends."""
        return offsets(self.lengths)

    @cached_property
    def counts(self) -> np.ndarray:
        """How often each form occurs."""
        return np.bincount(self.form, minlength=len(self.forms))


def _paragraphs(lines: Iterable[str]) -> Iterator[list[str]]:
    """The words of each paragraph. A line is one, unless it seems to break off at a margin."""
    words: list[str] = []
    for line in lines:
        words += line.split()
        if words and (len(line) not in _WRAPPED or re.search(r"[.?!:]\W*$", line)):
            yield words
            words = []
    if words:
        yield words


def _split_hyphens(tokens: list[Token]) -> list[Token]:
    found: list[Token] = []
    for token in tokens:
        joined = "-" in token.form and forms.shape(token.form) == forms.HYPHENATED
        found += given([part for part in re.split("(-)", token.text) if part]) if joined else [token]
    return found


def _read(path: str, tokenizer: Tokenizer) -> Fields:
    numbers: dict[str, int] = {}
    form, case, lengths = array("i"), array("b"), array("h")
    for paragraph in track(_paragraphs(read_lines(path)), f"paragraphs of {path}"):
        for words in stream_sentences(paragraph):
            tokens = tokenizer(" ".join(words[:LONGEST]), False)
            tokens = (tokens if len(lengths) % _SPLIT_EVERY else _split_hyphens(tokens))[:LONGEST]
            form.extend([numbers.setdefault(token.form, len(numbers)) for token in tokens])
            case.extend([token.case for token in tokens])
            lengths.append(len(tokens))
    return {
        "forms": list(numbers),
        "form": np.array(form),
        "case": np.array(case),
        "lengths": np.array(lengths),
    }


def _digest(path: str) -> str:
    try:
        with open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()[:16]
    except OSError as error:
        raise PltagError(f"cannot read it: {(error.strerror or str(error)).lower()}", path) from None


def text_files(sources: Sequence[StrPath]) -> list[str]:
    """The files that files and folders of text stand for."""
    return [file for source in sources for file in files_in(source, _SUFFIXES)]


def check_text(sources: Sequence[StrPath]) -> None:
    """Refuse at once what would fail, or do harm, an hour later."""
    for file in text_files(sources):
        if not os.path.isfile(file) and os.path.exists(file):
            raise PltagError("the text is read more than once, so it must be a file and not a pipe", file)
        start = list(islice(filter(str.strip, read_lines(file)), 20))
        if not start:
            raise PltagError("it holds no text", file)
        if 3 * sum(bool(_TREE.match(line)) for line in start) > len(start):
            raise PltagError("it holds trees, and not raw text; name treebanks before --text", file)


def read_corpus(
    sources: Sequence[StrPath], stages: Stages, tokenizer: Tokenizer = tokenize, rules: str = ""
) -> Text:
    """The text of files and folders; two copies of a file count once. Each file is a stage.

    `rules` is the identity of any tokenizer but the English one.
    """
    files = {_digest(file) + rules: file for file in text_files(sources)}
    numbers: dict[str, int] = {}
    parts = []
    for digest, file in files.items():
        part = stages.kept(f"tokens-{digest}", partial(_read, file, tokenizer))
        if not len(part["form"]):
            raise PltagError("it holds no text", file)
        own = np.array([numbers.setdefault(form, len(numbers)) for form in part["forms"]], np.int32)
        parts.append((own[part["form"]], part["case"], part["lengths"].astype(np.int32)))
    return Text(identity(*files), list(numbers), *map(np.concatenate, zip(*parts, strict=True)))
