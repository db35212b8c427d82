"""Finding the sentences in running text, by rules about the displayed words."""

import re
from collections.abc import Callable, Iterable, Iterator


def _set_of(words: str) -> frozenset[str]:
    return frozenset(words.split())


_OPENERS = "\"'`“‘„«‹([{¿¡*_「『"
_CLOSERS = "\"'”’»›)]}*_」』"
# These lead into what follows, so they never end a sentence.
_TITLES = _set_of(
    "mr mrs ms mx messrs dr prof rev fr hon sen rep gov pres gen col maj capt lt sgt cpl adm mt mme mlle "
    "e.g i.e cf vs viz approx"
)
_ALSO_WORDS = _set_of("hon rep gen col")  # in small letters
_BEFORE_NUMBERS = _set_of("no nos fig figs eq p pp vol ch sec art ca c mar")
# These end a sentence only if a word that typically opens one comes next.
_ABBREVIATIONS = _set_of(
    "etc al inc ltd co corp bros jr sr st ave blvd rd dept univ ph.d ft lb lbs oz hr hrs min "
    "jan feb apr jun jul aug sep sept oct nov dec"
)
_STARTERS = _set_of(
    "a an the this that these those there here he she it they we i you his her its their our my your but and "
    "or so yet however then now when while if as after before although because in on at for by with from "
    "what who why how where many some most all no not one nobody everyone everybody someone somebody nothing "
    "everything something both each every later afterwards suddenly unfortunately did does do was were is are"
)
# Any other capital after a time of day opens a sentence.
_AFTER_TIMES = re.compile(
    r"[A-Z]{2}|((Mon|Tues|Wednes|Thurs|Fri|Satur|Sun)days?|Eastern|Central|Mountain|Pacific|March"
    r"|April|May|June|July|(Jan|Feb)(r?uary)?|Aug(ust)?|(Sept|Nov|Dec)(ember)?|Oct(ober)?)\b"
)
_PLAIN_STOPS = str.maketrans({"…": "...", "。": "!", "！": "!", "？": "?", "।": "!", "؟": "?"})
_STOP = re.compile("[.?!…。！？।؟]")
_INITIALS = re.compile(r"([^\W\d_]\.)*[^\W\d_]")
Abbreviations = Callable[[str], bool]  # whether a word's full stop is its own; they replace the English lists


def _ends(word: str, following: str, abbreviations: Abbreviations | None, *, cased: bool) -> bool:
    """Whether a sentence ends between `word` and the next word with a letter or digit in it."""
    core, following = word.rstrip(_CLOSERS).translate(_PLAIN_STOPS), following.lstrip(_OPENERS)
    if not core.endswith((".", "?", "!")) or (cased and following[:1].islower()):
        return False
    if core.endswith("..."):
        return following[:1].isupper()
    if not core.endswith("."):
        return True
    stem = core[:-1].lstrip(_OPENERS).lower()
    if abbreviations:
        # A number with a stop is an ordinal in many languages, unless it is as long as a year.
        short = _INITIALS.fullmatch(stem) or (stem.isdecimal() and len(stem) < 3)
        return not (short or abbreviations(core.lstrip(_OPENERS)))
    if cased and core[:-1] in _ALSO_WORDS:
        return True
    if stem in ("a.m", "p.m") and following[:1].isupper():
        return not _AFTER_TIMES.match(following)
    if stem in _TITLES or (stem in _BEFORE_NUMBERS and following[:1].isdigit()):
        return False
    if stem in _ABBREVIATIONS or _INITIALS.fullmatch(stem):
        starter = re.split("['’,]", following)[0].lower() in _STARTERS
        return starter or word[-1] in _CLOSERS
    return True


def _closes(mark: str, sentence: list[str]) -> bool:
    """Whether punctuation that stands alone after a full stop belongs to the sentence before it."""
    if mark in ('"', "'"):
        return (
            sum(word.startswith(mark) + (len(word) > 1 and word.endswith(mark)) for word in sentence) % 2 == 1
        )
    return not mark.translate(_PLAIN_STOPS).strip(_CLOSERS + ".?!")


def stream_sentences(words: Iterable[str], abbreviations: Abbreviations | None = None) -> Iterator[list[str]]:
    """The sentences of `split_sentences`, each as soon as it is known to have ended."""
    sentence: list[str] = []
    marks: list[str] = []  # punctuation on its own since the last word
    cased = False  # without capitals, a small letter says nothing about where a sentence starts
    for word in words:
        if not any(map(str.isalnum, word)):
            marks.append(word)
            continue
        last = sentence[-1] if sentence else ""
        kept = 0
        while kept < len(marks) and _closes(marks[kept], sentence[-200:] + marks[max(0, kept - 9) : kept]):
            kept += 1
        alone = "".join(marks[:kept])
        last = alone if alone.strip(_CLOSERS) else last + alone
        sentence += marks[:kept]
        runs_on = kept < len(marks) and marks[kept] in ",;:"
        if len(sentence) > kept and not runs_on and _ends(last, word, abbreviations, cased=cased):
            yield sentence
            sentence = []
        sentence += [*marks[kept:], word]
        marks, cased = [], cased or word != word.lower()
    if sentence or marks:
        yield sentence + marks


def split_sentences(words: list[str], abbreviations: Abbreviations | None = None) -> list[list[str]]:
    """Group displayed words into sentences. Every word is kept, in order and as it is spelled.

    >>> split_sentences('Dr. Lee said "Go." We went.'.split())
    [['Dr.', 'Lee', 'said', '"Go."'], ['We', 'went.']]
    """
    if words and not _STOP.search("".join(words[:-1])):
        return [list(words)]
    return list(stream_sentences(words, abbreviations))
