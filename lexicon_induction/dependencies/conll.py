"""Reading CoNLL-U and CoNLL-X, and writing CoNLL-U."""

import re
from collections.abc import Iterable, Iterator

from lexicon_induction.dependencies.sentence import BLANK, Extra, Sentence, Token
from pltag.errors import PltagError

_ID = re.compile(r"([0-9]{1,9})(?:([-.])([0-9]{1,9}))?")
_HEAD = re.compile(r"[0-9]{1,9}")
_Line = tuple[int, str]


def _fields(line: str) -> list[str]:
    """Columns are separated by tabs, or by spaces where an editor has replaced those."""
    return [field.strip() for field in line.strip().split("\t")] if "\t" in line.strip() else line.split()


def is_word_line(line: str) -> bool:
    """Whether this looks like a line of CoNLL, and not like a sentence that starts with a number."""
    fields = _fields(line)
    if len(fields) < 6 or not _ID.fullmatch(fields[0]):
        return False
    return BLANK in fields or (len(fields) in (8, 10) and "\t" in line and fields[6].isdigit())


def _token(fields: list[str]) -> Token:
    # CoNLL-X may stop after FEATS (unparsed) or DEPREL.
    if len(fields) not in (6, 8, 10):
        raise PltagError(f"expected 10 tab-separated columns, but found {len(fields)}")
    if not fields[1]:
        raise PltagError("the word's form is empty")
    form, lemma, upos, xpos, feats, head, label, deps, misc = (f or BLANK for f in [*fields, *[""] * 4][1:10])
    if head != BLANK and not _HEAD.fullmatch(head):
        raise PltagError(f"the head of {form[:30]!r} is {head[:30]!r}, which is not a word number")
    if deps.isdigit():  # PHEAD and PDEPREL of CoNLL-X have no place in CoNLL-U
        deps = misc = BLANK
    return Token(form, lemma, upos, xpos, feats, None if head == BLANK else int(head), label, deps, misc)


def _sentence(block: list[_Line], comments: list[str], path: str) -> Sentence:
    tokens: list[Token] = []
    extras: list[Extra] = []
    covered = 0  # the last word of the latest multiword token
    for number, line in block:
        fields = _fields(line)
        try:
            if not (parts := _ID.fullmatch(fields[0])):
                raise PltagError(f"the line starts with {fields[0][:30]!r}, not with a word number and a tab")
            token, first, due = _token(fields), int(parts[1]), len(tokens) + (parts[2] != ".")
            if first != due:
                hint = "; is a blank line missing?" if first == 1 else ""
                raise PltagError(f"found word number {fields[0]} where {due} was due{hint}")
            if parts[2] == "-":
                if first <= covered or int(parts[3]) < first:
                    raise PltagError(f"the multiword token {fields[0]} is empty or overlaps another")
                covered = int(parts[3])
        except PltagError as error:
            raise PltagError(error.reason, path, number) from None
        if parts[2]:
            extras.append(Extra(len(tokens), fields[0], token))
        else:
            tokens.append(token)
    if not tokens or covered > len(tokens):
        raise PltagError(
            "the sentence ends before the words of a multiword token or empty node", path, number
        )
    return Sentence(tuple(tokens), tuple(comments), tuple(extras), path, block[0][0])


def read_conll(lines: Iterable[str], path: str) -> Iterator[Sentence | PltagError]:
    """Each sentence, or what is wrong with its lines. Its graph is checked later, by `Sentence.heads`."""
    block: list[_Line] = []
    comments: list[str] = []
    for number, line in enumerate([*lines, ""], 1):
        if line.lstrip().startswith("#"):
            comments.append(line.strip())
        elif line.strip():
            block.append((number, line))
        elif block:
            try:
                yield _sentence(block, comments, path)
            except PltagError as error:
                yield error
            block, comments = [], []


def to_conllu(sentence: Sentence) -> str:
    """The sentence in CoNLL-U, with the blank line that ends it."""
    rows = [(extra.position, 0, extra.id, extra.token) for extra in sentence.extras]
    rows += [(index, 1, str(index + 1), token) for index, token in enumerate(sentence.tokens)]
    lines = list(sentence.comments)
    for _, _, name, token in sorted(rows, key=lambda row: row[:2]):
        lines.append("\t".join([name, *(BLANK if field is None else str(field) for field in token)]))
    return "\n".join(lines) + "\n\n"
