"""Words as their reader saw them, and when two are the same."""

import re
import unicodedata

from linking.text.markup import as_shown

_QUOTES = str.maketrans("‘’`“”", "'''\"\"")
_JOINING = re.compile(r"(?<=[^\s_])_(?=[^\s_])")  # and not a blank to fill in


def as_read(word: str) -> str:
    """Without markup, and with a space for `_` between the words of a region."""
    return _JOINING.sub(" ", as_shown(word)).strip() or word


def spelling(word: str) -> str:
    """What must agree for two words to be the same: all but case, and the style of quotes and accents."""
    return " ".join(unicodedata.normalize("NFKC", word).translate(_QUOTES).casefold().split())


def bare(word: str) -> str:
    """A word without the punctuation around it."""
    inside = [at for at, character in enumerate(word) if character.isalnum()]
    return word[inside[0] : inside[-1] + 1] if inside else ""
