"""Which code page a text is in, when it is not UTF-8."""

import math
import re
from collections import Counter, defaultdict
from functools import cache
from itertools import pairwise

WESTERN = "cp1252"
# The pages in which people save files, each with the languages that it is for.
_PAGES = {
    WESTERN: "fr de es pt is", "mac_roman": "fr de es", "cp1250": "pl cs hu", "cp1251": "ru uk",
    "koi8_r": "ru", "cp866": "ru", "cp1253": "el", "cp1255": "he", "cp1256": "ar",
    "gb18030": "zh", "cp950": "zh ja", "cp932": "ja", "euc_jp": "ja", "cp949": "ko",
}  # fmt: skip
_WORD = re.compile(rb"[\x40-\xff]+")  # the second byte of a character may look like ASCII
# What Western text seldom has: accents in a row, a symbol within a word, a capital after a small letter.
_ODD = re.compile(
    r"[^\0-\x7f\xa0‘’“”…—–«»]{3}|[ƒ†‡ˆ‰˜¤¦¨¬¯¸\ufffd]|[a-z][À-ÞŠŒŽŸ¹³]|[^\W\d][¡-¬±µ¶¹³¼-¿‚„][^\W\d]"
    r"|\b[Ò¹³][a-zA-Z]"
)
_PUNCTUATION = "‘’“”„«»…—–\xa0、。，！？「」ßς"  # and the letters that the word lists fold away
_ENOUGH = 1000  # bytes


def recognise(sample: bytes) -> str:
    """The likeliest code page. It is Windows-1252 unless the text would look odd in that."""
    words = [word for word in _WORD.findall(sample[:1_000_000]) if not word.isascii()][:2000]
    if 5 * sum(bool(_ODD.search(word.decode(WESTERN, "replace"))) for word in words) <= len(words):
        return WESTERN
    text = b" ".join(words)
    pages = list(_PAGES)
    if len(text) > _ENOUGH:
        from charset_normalizer import from_bytes

        found = from_bytes(text, cp_isolation=pages)
        pages = [page for page in pages if any(page in m.could_be_from_charset for m in found)] or pages
    # Many pages can decode a few words, and charset-normalizer then has too little to rank them by.
    return max(pages, key=lambda page: _likelihood(text.decode(page, "replace"), _PAGES[page].split()))


def _likelihood(text: str, languages: list[str]) -> float:
    """The log probability of the characters, in the language that suits them best."""
    if "\ufffd" in text:
        return -math.inf
    counts = Counter(text.lower().replace(" ", ""))
    capitals = sum(a.isalpha() and b.isupper() for a, b in pairwise(text))
    return -2 * capitals + max(
        sum(count * math.log(_letters(language).get(letter, 1e-7)) for letter, count in counts.items())
        for language in languages
    )


@cache
def _letters(language: str) -> dict[str, float]:
    from wordfreq import top_n_list

    weights: defaultdict[str, float] = defaultdict(float)
    for rank, word in enumerate(top_n_list(language, 5000, "small"), 20):
        for letter in word:
            weights[letter] += 1 / rank
    total = sum(weights.values())
    return dict.fromkeys(_PUNCTUATION, 0.002) | {letter: weight / total for letter, weight in weights.items()}
