"""Which language a treebank is in, judged by wordfreq's lists."""

import logging
from collections import Counter
from collections.abc import Iterable
from functools import cache
from itertools import chain, islice
from typing import NamedTuple

from pltag.splitting import Forms
from pltag.words.morphology import is_alphabetic

_COMMON = 5000  # so many of a language's words cover most of any text in it
_ENGLISH = (
    0.55  # of the tokens; the English list covers two thirds of technical English, and under half of others
)
_ENOUGH, _ALIKE = 2000, 0.33  # tokens, and the overlap of frequencies that a text has with its own language
log = logging.getLogger("pltag")


class Language(NamedTuple):
    """wordfreq's code or "none", and whether the English rules for tokens and word forms hold."""

    code: str = "en"
    english: bool = True

    def forms(self) -> Forms:
        """Its normaliser."""
        return Forms(self.code, self.english)


@cache
def _common(code: str) -> dict[str, float]:
    from wordfreq import get_frequency_list

    bins = enumerate(get_frequency_list(code, "small"))
    pairs = chain.from_iterable(
        ((word, 10 ** (-centibels / 100)) for word in words) for centibels, words in bins
    )
    return dict(islice(pairs, _COMMON))


def _coverage(counts: Counter[str], code: str) -> float:
    common = _common(code)
    return sum(count for form, count in counts.items() if form in common) / max(counts.total(), 1)


def _overlap(counts: Counter[str], code: str) -> float:
    common, total = _common(code), counts.total()
    return sum(min(count / total, common.get(form, 0.0)) for form, count in counts.items())


def _guess(counts: Counter[str]) -> str:
    from wordfreq import available_languages

    best = max(sorted(available_languages("small")), key=lambda code: _overlap(counts, code))
    if counts.total() >= _ENOUGH:
        return best if _overlap(counts, best) >= _ALIKE else "none"
    return best if _coverage(counts, best) >= _coverage(counts, "en") + 0.3 else "en"


def find_language(words: Iterable[str], code: str | None) -> Language:
    """The language that the user named, with a warning if it seems wrong; or else a guess, with a note."""
    forms = Forms(code or "none", False)
    counts = Counter(form for word in words if is_alphabetic(form := forms.normalise(word)[0]))
    if code is None or code == "none":
        if not counts or _coverage(counts, "en") >= _ENGLISH:
            return Language(code or "en", True)
        guess = code or _guess(counts)
        if code is None and guess != "en":
            said = "no language that wordfreq lists" if guess == "none" else f"the language {guess!r}"
            log.warning("The words look like %s; name the language with --language to be sure", said)
        return Language(guess, guess == "en")
    if (
        counts.total() >= _ENOUGH
        and _overlap(counts, code) < _ALIKE
        and (guess := _guess(counts)) not in (code, "none")
    ):
        log.warning("The words look like the language %r, not %r; check --language", guess, code)
    return Language(code, code.lower().replace("_", "-").partition("-")[0] in ("en", "eng"))
