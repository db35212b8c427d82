"""Sentences from files of any kind: CoNLL-U, CoNLL-X, Penn trees or plain text."""

import logging
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from deterministic_parsing.dependency.penn import from_penn
from lexicon_induction.dependencies.conll import is_word_line, read_conll
from lexicon_induction.dependencies.sentence import BLANK, NO_SPACE, Sentence, Token
from lexicon_induction.heads import HeadRules
from lexicon_induction.treebank import read_trees, treebank_files
from pltag.errors import PltagError
from pltag.plumbing.files import StrPath, decoding, read_lines, source_name
from pltag.sentences import split_sentences
from pltag.tokens import tokenize

MAX_WORDS = 100_000
_CONLL_SUFFIXES = (".conllu", ".conll", ".conllx")
_PHRASE = re.compile(r"\([^\s()]*\s*\([^\s()]+\s+[^\s()]+\s*\)")
log = logging.getLogger("pltag")


def from_text(text: str, tokenized: bool = False) -> Sentence:
    """An untagged sentence. With `tokenized`, the spaces are the only token boundaries."""
    if not text.split():
        raise PltagError("the sentence is empty")
    pieces = tokenize(text, tokenized)
    joined = [one.word == other.word for one, other in pairwise(pieces)] + [False]
    tokens = (Token(p.text, misc=NO_SPACE if j else BLANK) for p, j in zip(pieces, joined, strict=True))
    return Sentence(tuple(tokens), (f"# text = {' '.join(text.split())}",))


def _files(source: StrPath) -> list[str]:
    if os.path.isdir(source):
        found = [
            str(path) for path in sorted(Path(source).rglob("*")) if path.suffix.lower() in _CONLL_SUFFIXES
        ]
        if found:
            # A treebank's folder often holds its test set too, so show what is being read.
            log.info("reading %s", ", ".join(found[:5]) + f" and {len(found) - 5} more" * (len(found) > 5))
            return found
    return treebank_files([source])


def _kind(name: str, lines: list[str]) -> str:
    start = [line[:2000] for line in lines[:2000] if line.strip() and not line.lstrip().startswith("#")][:100]
    if name.lower().endswith(_CONLL_SUFFIXES) or any(map(is_word_line, start)):
        return "conll"
    bracketed = any(line.lstrip().startswith("(") for line in start)
    return "penn" if bracketed and _PHRASE.search(" ".join(start)) else "text"


def _penn(lines: list[str], name: str, labels: str, rules: HeadRules) -> Iterator[Sentence]:
    skipped: list[PltagError] = []
    for tree in read_trees(lines, name, skipped):
        yield Sentence(from_penn(tree.root, labels, rules), path=name, line=tree.line)
    for error in skipped:
        log.warning("skipped %s", error)


def _text(lines: list[str], name: str, tokenized: bool) -> Iterator[Sentence]:
    if 2 * sum("\t" in line.strip() for line in lines) > sum(bool(line.strip()) for line in lines):
        log.warning("%s has columns but is not CoNLL, so each line is read as a sentence", name)
    warned = tokenized
    for number, line in enumerate(lines, 1):
        if not warned and (warned := len(split_sentences(line.split())) > 1):
            log.warning("%s, line %d: several sentences are parsed as one; give each its line", name, number)
        if line.strip():
            yield replace(from_text(line, tokenized), path=name, line=number)


def _read(
    path: str, parsed: bool, labels: str, rules: HeadRules, tokenized: bool
) -> Iterator[Sentence | PltagError]:
    name, lines = source_name(path), list(read_lines(path))
    kind = _kind(name, lines)
    if kind == "text" and parsed and any(map(str.strip, lines)):
        raise PltagError("this is neither CoNLL-U, CoNLL-X nor a file of bracketed trees", name)
    if kind == "conll":
        return read_conll(lines, name)
    return _penn(lines, name, labels, rules) if kind == "penn" else _text(lines, name, tokenized)


def read_sentences(
    sources: StrPath | Iterable[StrPath],
    *,
    parsed: bool = True,
    labels: str = "B",
    head_rules: StrPath | None = None,
    tokenized: bool = False,
    skip_malformed: bool = False,
    encoding: str | None = None,
) -> list[Sentence]:
    """The sentences of files or folders; "-" is standard input.

    Penn trees get the "B" or "G" `labels`, and their heads from the file `head_rules`, or the
    English ones. With `parsed`, each sentence must have a graph without cycles; without it, plain text is
    read too, one sentence a line. `skip_malformed` turns a sentence's error into a warning.
    """
    sources = [sources] if isinstance(sources, str | os.PathLike) else list(sources)
    if labels not in ("B", "G"):
        raise PltagError(f'labels must be "B" or "G", not {labels!r}')
    with decoding(encoding):
        rules, sentences = HeadRules.read(head_rules), []
    for path in (path for source in sources for path in _files(source)):
        with decoding(encoding):
            read = _read(path, parsed, labels, rules, tokenized)
        for sentence in read:
            try:
                if isinstance(sentence, PltagError):
                    raise sentence
                if len(sentence.tokens) > MAX_WORDS:
                    raise sentence.error(f"is longer than the limit of {MAX_WORDS:,} words")
                if parsed:
                    sentence.heads()
                sentences.append(sentence)
            except PltagError as error:
                if not skip_malformed:
                    raise
                log.warning("skipped %s", error)
    spoken = [sentence for sentence in sentences if sentence.tokens]
    if len(spoken) < len(sentences):
        log.info("trees left out because they hold no word: %d", len(sentences) - len(spoken))
    if not spoken:
        raise PltagError("found no sentence", ", ".join(map(source_name, sources)) or None)
    return spoken
