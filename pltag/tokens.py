"""From text as it is typed to treebank tokens, and the one normaliser used in training and in look-up."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

MAX_TOKENS = 500  # in one sentence
MAX_TOKEN_LENGTH = 100  # characters that count; the rest of a longer token is not looked at
CASELESS, LOWER, CAPITAL, UPPER = range(4)
BRACKETS = {"-LRB-": "(", "-RRB-": ")", "-LSB-": "[", "-RSB-": "]", "-LCB-": "{", "-RCB-": "}"}

_PLAIN = str.maketrans(
    dict.fromkeys("“”„‟«»″", '"')
    | dict.fromkeys("‘’‚‛‹›`´ʼ′", "'")
    | dict.fromkeys("‐‑‒–−", "-")
    | dict.fromkeys("—―", "--")
    | dict.fromkeys("\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff", "")
    | {"…": "..."}
)
_ABBREVIATIONS = (
    "mr|mrs|ms|dr|prof|sr|jr|st|mt|vs|etc|inc|corp|ltd|co|gen|gov|sen|rep|rev|capt|col|lt|sgt|dept|vol"
    "|(?-i:Fig)|approx|ave|blvd|messrs|jan|feb|aug|sept|oct|nov|dec|cf|al|ph\\.d"
)
_LETTER = r"[^\W_]"
_CLITIC = rf"(?:n't|'(?:s|re|ve|ll|d|m))(?!{_LETTER})"
_TOKEN = re.compile(
    rf"""-(?:[lr][rsc]b)-
    | (?:https?://|www\.)[^"]*[\w/] | [\w.+-]{{1,64}}@\w+(?:[.-]\w+)+
    | (?:(?:[^\W\d_]\.){{2,}} | (?:{_ABBREVIATIONS})\. | (?-i:[A-HJ-Z])\.(?!\.)) (?!{_LETTER})
    | can(?=not(?!{_LETTER})) | (?:gon|wan)(?=na(?!{_LETTER})) | got(?=ta(?!{_LETTER}))
    | {_CLITIC} | '(?:\d\ds?|em|til|tis|cause)(?![\w'])
    | (?:(?<![\w.])\.(?=\d))?
      (?:(?!{_CLITIC}){_LETTER})+
      (?:(?:[-&_/] | (?!{_CLITIC})' | (?<=\d)[,:](?=\d) | \.) (?:(?!{_CLITIC}){_LETTER})+)*
      (?:\((?:s|es)\))?
    | \.{{2,}} | -+ | '' | .""",
    re.VERBOSE | re.IGNORECASE | re.DOTALL,
)


class Token(NamedTuple):
    """A token as it was typed, the form that the model sees, its letter case and its displayed word."""

    text: str
    form: str
    case: int
    word: int


@lru_cache(maxsize=50_000)
def normalise(text: str) -> tuple[str, int]:
    """A token's form, in lower case with plain quotes, brackets and dashes, and its letter case."""
    text = BRACKETS.get(text.upper(), text[:MAX_TOKEN_LENGTH].replace("RSQUO", "'").replace("\\/", "/"))
    text = unicodedata.normalize("NFKC", text.translate(_PLAIN)).replace(" ", "") or "-"
    if re.fullmatch(r"''|-+|\.{2,}", text):
        text = {"'": '"', "-": "-", ".": "..."}[text[0]]
    letters = [letter for letter in text if letter.isupper() or letter.islower()]
    if not letters:
        return text, CASELESS
    case = LOWER if letters[0].islower() else UPPER if len(letters) > 1 and text.isupper() else CAPITAL
    return text.lower(), case


def given(texts: Sequence[str]) -> list[Token]:
    """Tokens whose boundaries the user has set."""
    return [Token(text, *normalise(text), i) for i, text in enumerate(texts)]


@lru_cache(maxsize=4096)
def _bare(character: str) -> str:
    """Without accents and vowel signs, which stay with their letter, composed with it or not."""
    parts = unicodedata.normalize("NFD", character.translate(_PLAIN))
    return "".join(part for part in parts if not unicodedata.category(part).startswith("M"))


def pieces(word: str, pattern: re.Pattern[str] = _TOKEN) -> list[str]:
    """A displayed word cut into tokens. They join up to the word, and look-alikes are cut alike."""
    plain = list(map(_bare, word))
    origin = [i for i, replacement in enumerate(plain) for _ in replacement]
    found = pattern.finditer("".join(plain))
    starts = sorted({0} | {origin[token.start()] for token in found if token.start()})
    return [word[start:end] for start, end in zip(starts, [*starts[1:], len(word)], strict=True)]


@lru_cache(maxsize=100_000)
def _normalised_pieces(word: str) -> tuple[list[str], list[tuple[str, int]]]:
    found = pieces(word)
    return found, [normalise(piece) for piece in found]


def tokenize(sentence: str, tokenized: bool = False) -> list[Token]:
    """The tokens of an English sentence. A word's tokens depend only on itself and the words before it.

    >>> [token.text for token in tokenize("Mr. Lee didn't pay 3.5%.")]
    ['Mr.', 'Lee', 'did', "n't", 'pay', '3.5', '%', '.']
    """
    return given(sentence.split()) if tokenized else cut_words(sentence, _normalised_pieces)


def cut_words(sentence: str, cut: Callable[[str], tuple[list[str], list[tuple[str, int]]]]) -> list[Token]:
    """The tokens of a sentence, where `cut` gives a word's pieces, and their forms and letter cases."""
    tokens: list[Token] = []
    quoted = False
    for number, word in enumerate(sentence.split()):
        texts, forms = cut(word)
        for i, (piece, (form, case)) in enumerate(zip(texts, forms, strict=True)):
            if form == "'":
                # A single mark that opens or closes a quotation is a quote; any other is an apostrophe.
                before = forms[i - 1][0] if i else ""
                opens = i + 1 < len(texts) and not before[-1:].isalnum() and forms[i + 1][0][-1].isalnum()
                if opens or quoted or (before and not before[-1].isalnum()):
                    form, quoted = '"', opens
            tokens.append(Token(piece, form, case, number))
    return tokens
