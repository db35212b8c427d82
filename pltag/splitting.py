"""Cutting typed words into tokens as a model's own treebank does; `lexicon_induction.splits` learns how."""

import math
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import Any

from pltag import tokens
from pltag.lexicon import Lexicon
from pltag.tokens import CAPITAL, MAX_TOKEN_LENGTH, UPPER, Token, normalise

LONGEST_EDGE = 8  # the letters at a word's edge that may tell of a clitic
SHORTEST_HOST = 2
_UNSPACED = ("CJK", "HIRAGANA", "KATAKANA", "IDEOGRAPHIC", "HALFWIDTH", "THAI", "LAO", "KHMER", "MYANMAR")
_LONGEST_WORD = 16  # in a script without spaces
_NEW_WORD_BITS, _NEW_LETTER_BITS = 12.0, 4.5
_NEUTRAL = re.compile(
    r"""-(?:[lr][rsc]b)-
    | (?:https?://|www\.)[^"]*[\w/] | [\w.+-]{1,64}@\w+(?:[.-]\w+)+
    | [^\W_]+ (?:(?:[-&_/'.:·] | (?<=\d),(?=\d)) [^\W_]+)*
    | \.{2,} | -+ | '' | .""",
    re.VERBOSE | re.IGNORECASE | re.DOTALL,
)


class Forms:
    """A language's normaliser. Outside English it folds letters as wordfreq's lists do: *ß* is *ss*."""

    def __init__(self, language: str, english: bool) -> None:
        self.language, self.english = language, english
        self.normalise = lru_cache(maxsize=50_000)(self._normalise)

    def _normalise(self, text: str) -> tuple[str, int]:
        form, case = normalise(text)
        if self.english or self.language == "none" or not any(map(str.isalpha, form)):
            return form if self.english else form.casefold(), case
        from wordfreq.preprocess import preprocess_text

        # wordfreq takes a language's code here, though its annotation does not say so.
        folded = preprocess_text(text[:MAX_TOKEN_LENGTH], self.language)  # type: ignore[arg-type]
        return normalise(folded)[0].casefold(), case

    def given(self, texts: Sequence[str]) -> list[Token]:
        """Tokens whose boundaries are set."""
        return [Token(text, *self.normalise(text), i) for i, text in enumerate(texts)]


def _script(character: str) -> str:
    """The name of a script that is written without spaces, or nothing."""
    name = unicodedata.name(character, "") if character > "\u0dff" else ""
    return next((script for script in _UNSPACED if name.startswith(script)), "").replace("IDEOGRAPHIC", "CJK")


def _by_lengths(text: str, parts: Sequence[str]) -> list[str]:
    pieces, start = [], 0
    for part in parts:
        pieces.append(text[start : start + len(part)])
        start += len(part)
    return pieces


def edge_rule(form: str, rules: Mapping[str, list[str]], ending: bool) -> list[str]:
    """The clitics that the longest known ending, or beginning, of a word tells of."""
    for size in range(min(LONGEST_EDGE, len(form) - 1), 0, -1):
        clitics = rules.get(form[-size:] if ending else form[:size])
        if clitics is not None:
            return clitics if len(form) - sum(map(len, clitics)) >= SHORTEST_HOST else []
    return []


class Splitter:
    """A tokenizer. Like the English one, it cuts a word without looking at the words after it.

    `fields` has the `language` and whether it is `english`; the `multiwords` with their parts; the clitics
    that `endings` and `beginnings` tell of; and whether the treebank splits at `hyphens`.
    """

    def __init__(self, fields: dict[str, Any], lexicon: Lexicon) -> None:
        self.fields, self._lexicon = fields, lexicon
        self.forms = Forms(fields["language"], fields["english"])
        self._multiwords, self._hyphens = dict(fields["multiwords"]), bool(fields["hyphens"])
        self._endings, self._beginnings = dict(fields["endings"]), dict(fields["beginnings"])
        self._cut = lru_cache(maxsize=50_000)(self._pieces)

    def __call__(self, sentence: str, tokenized: bool = False) -> list[Token]:
        return self.forms.given(sentence.split()) if tokenized else tokens.cut_words(sentence, self._cut)

    @cached_property
    def _counts(self) -> dict[str, float]:
        counts = dict.fromkeys(self._lexicon.words, 0.0)
        for word, count in zip(
            self._lexicon.entry_word.tolist(), self._lexicon.entry_count.tolist(), strict=True
        ):
            counts[self._lexicon.words[word]] += count
        return counts

    @cached_property
    def _bits(self) -> float:
        return math.log2(sum(self._counts.values()))

    def _count(self, text: str) -> float:
        return self._counts.get(self.forms.normalise(text)[0], 0.0)

    def is_abbreviation(self, text: str) -> bool:
        """Whether a word's last mark belongs to it: the treebank has it so more often than not."""
        if re.fullmatch(r"([^\W\d_]{1,2}\.){2,}", text):
            return self._count(text) >= self._count(text[:-1])
        return text[:1].isalnum() and self._count(text) > self._count(text[:-1])

    def _pieces(self, word: str) -> tuple[list[str], list[tuple[str, int]]]:
        joined: list[str] = []
        for piece in tokens.pieces(word) if self.forms.english else tokens.pieces(word, _NEUTRAL):
            mark = self.forms.normalise(piece)[0] in (".", "'", "-")
            if mark and joined and self.is_abbreviation(joined[-1] + piece):
                joined[-1] += piece
            else:
                joined.append(piece)
        found = [part for piece in joined for part in self._parts(piece)]
        return found, list(map(self.forms.normalise, found))

    def _parts(self, text: str, depth: int = 0) -> list[str]:
        form, case = self.forms.normalise(text)
        if parts := self._multiwords.get(form):
            if "".join(parts) == form and len(form) == len(text):
                return _by_lengths(text, parts)
            first = parts[0].capitalize() if case == CAPITAL else parts[0]
            return [part.upper() if case == UPPER else part for part in (first, *parts[1:])]
        if form in self._counts or len(text) > 20 * MAX_TOKEN_LENGTH or depth > 8:
            return [text]
        if any(map(_script, text)):
            return self._segments(text)
        if len(pieces := self._at_marks(text)) > 1:
            return [part for piece in pieces for part in self._parts(piece, depth + 1)]
        return self._clitics(text, form)

    def _at_marks(self, text: str) -> list[str]:
        """Cut off a known token that has the hyphen or apostrophe in it, like *l'* or *-il*."""
        for found in re.finditer(r"(?<=\w)['’ʼ\-‐‑](?=\w)", text):
            for at, known in ((found.end(), text[: found.end()]), (found.start(), text[found.start() :])):
                if self._count(known) and (found[0] in "'’ʼ" or at == found.start()):
                    return [text[:at], text[at:]]
        split = self._hyphens and re.fullmatch(r"\w+([-‐‑]\w+)+", text)
        return re.split(r"([-‐‑])", text) if split else [text]

    def _clitics(self, text: str, form: str) -> list[str]:
        before, after = edge_rule(form, self._beginnings, False), edge_rule(form, self._endings, True)
        host = text[len("".join(before)) : len(text) - len("".join(after))]
        if len(host) < SHORTEST_HOST:
            return [text]
        pieces = _by_lengths(text, [*before, host, *after])
        found = [self.forms.normalise(piece)[0] for piece in pieces]
        return pieces if found == [*before, found[len(before)], *after] else [text]

    def _candidates(self, text: str, start: int) -> Iterator[tuple[int, float]]:
        """Where a word from `start` may end, and its cost. A new word is all of one script."""
        script, same = _script(text[start]), True
        for end in range(start + 1, len(text) + 1):
            last, following = text[end - 1], text[end : end + 1]
            same &= _script(last) == script
            if end - start > _LONGEST_WORD and (script or not same):
                return
            inside = following and not _script(last) and not _script(following)
            if inside or (following and unicodedata.category(following).startswith("M")):
                continue
            if count := self._count(text[start:end]):
                yield end, self._bits - math.log2(count)
            elif same:
                yield end, _NEW_WORD_BITS + _NEW_LETTER_BITS * (end - start)

    def _segments(self, text: str) -> list[str]:
        """The most probable words in text without spaces, by their frequencies in the treebank."""
        best = {0: (0.0, 0)}
        for start in range(len(text)):
            for end, bits in self._candidates(text, start) if start in best else ():
                best[end] = min(best.get(end, (math.inf, 0)), (best[start][0] + bits, start))
        pieces, end = [], len(text)
        while end:
            start = best.get(end, (0.0, 0))[1]
            pieces.append(text[start:end])
            end = start
        return pieces[::-1]
