"""Sentences as the dependency parsers see them: the columns of CoNLL-U."""

import unicodedata
from dataclasses import dataclass, replace
from typing import NamedTuple

from lexicon_induction.dependencies.graph import Arc, find_cycle, projectivize
from pltag.errors import PltagError

BLANK = "_"
NO_SPACE = "SpaceAfter=No"
UNIVERSAL_TAGS = {
    "ADJ", "ADP", "ADV", "AUX", "CCONJ", "CONJ", "DET", "INTJ", "NOUN", "NUM", "PART", "PRON", "PROPN",
    "PUNCT", "SCONJ", "SYM", "VERB", "X",
}  # fmt: skip
_PENN_PUNCTUATION = {"``", "''", '"', ",", ".", ":", "-LRB-", "-RRB-", "-LSB-", "-RSB-", "HYPH", "NFP"}
_PENN_SYMBOLS = {"NN", "CC", "IN", "POS", "SYM", "#", "$"}  # the tags of %, &, @ and the possessive '


class Token(NamedTuple):
    """A word. `head` is 0 for a root, and None if the sentence is not parsed."""

    form: str
    lemma: str = BLANK
    upos: str = BLANK
    xpos: str = BLANK
    feats: str = BLANK
    head: int | None = None
    label: str = BLANK
    deps: str = BLANK
    misc: str = BLANK

    @property
    def is_punctuation(self) -> bool:
        """By the universal or the Penn tag; under other tag sets, by the characters, as in CoNLL-X."""
        if self.upos in UNIVERSAL_TAGS:
            return self.upos == "PUNCT"
        tag = self.upos if self.xpos == BLANK else self.xpos
        if tag in _PENN_PUNCTUATION or tag in _PENN_SYMBOLS:
            return tag in _PENN_PUNCTUATION
        return all(unicodedata.category(character).startswith("P") for character in self.form)


class Extra(NamedTuple):
    """A multiword token (id `3-4`) or an empty node (id `3.1`), which stands after `position` words."""

    position: int
    id: str
    token: Token


@dataclass(frozen=True)
class Sentence:
    """Words, with the lines that go with them in CoNLL-U and the place that they were read from."""

    tokens: tuple[Token, ...]
    comments: tuple[str, ...] = ()
    extras: tuple[Extra, ...] = ()
    path: str | None = None
    line: int | None = None

    def error(self, reason: str) -> PltagError:
        """An error that names this sentence."""
        start = " ".join(token.form[:30] for token in self.tokens[:5]) + (" ..." if self.tokens[5:] else "")
        return PltagError(f'the sentence "{start}" {reason}', self.path, self.line)

    def heads(self) -> list[int]:
        """Each word's head. It is an error if one is missing, or if they form a cycle."""
        heads = []
        for word, token in enumerate(self.tokens, 1):
            if token.head is None:
                raise self.error(f"gives no head for word {word} ({token.form})")
            if not 0 <= token.head <= len(self.tokens):
                claim = f"the head of word {word} ({token.form}) is {token.head}"
                raise self.error(f"has {len(self.tokens)} words, but {claim}")
            heads.append(token.head)
        if cycle := find_cycle(heads):
            steps = [f"{word} ({self.tokens[word - 1].form})" for word in (*cycle, cycle[0])]
            raise self.error("has a cycle: " + " → ".join(steps if len(steps) < 12 else [*steps[:10], "..."]))
        return heads

    def arcs(self) -> list[Arc]:
        """The dependency graph."""
        return [Arc(token.head, word, token.label) for word, token in enumerate(self.tokens, 1) if token.head]

    def is_projective(self) -> bool:
        """Whether every arc's head dominates the words that the arc spans."""
        heads = self.heads()
        return projectivize(heads) == heads

    def with_arcs(self, arcs: list[Arc]) -> "Sentence":
        """The same words under a new analysis. The enhanced dependencies of the old one are cleared."""
        tokens = [token._replace(head=0, label="root", deps=BLANK) for token in self.tokens]
        for head, dependent, label in arcs:
            tokens[dependent - 1] = tokens[dependent - 1]._replace(head=head, label=label)
        extras = tuple(extra._replace(token=extra.token._replace(deps=BLANK)) for extra in self.extras)
        return replace(self, tokens=tuple(tokens), extras=extras)

    def displayed_words(self) -> list[tuple[str, int]]:
        """The whitespace-separated words of the text, each with the number of its last token."""
        multiword = {e.position + 1: (e.token, int(e.id.split("-")[1])) for e in self.extras if "-" in e.id}
        words, text, last = [], "", 0
        while last < len(self.tokens):
            token, last = multiword.get(last + 1, (self.tokens[last], last + 1))
            text += token.form
            if NO_SPACE not in token.misc.split("|") or last == len(self.tokens):
                words += [(word, last) for word in text.split()]
                text = ""
        return words
