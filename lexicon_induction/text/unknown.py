"""Estimates `pltag.words.unknown` from the words of the text that the language model left out."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from lexicon_induction.stages import Fields
from lexicon_induction.text.corpus import Text
from pltag.tokens import LOWER
from pltag.words import forms, unknown
from pltag.words.classes import WordClasses
from pltag.words.unknown import COMPOUND, FIRST, PREFIXED, SUFFIXED, WAYS, UnknownWords
from pltag.words.vocabulary import CLASSES, Vocabulary

_SAMPLE, _HELD_OUT, _SPELLINGS = 150_000, 15_000, 4000  # words
_LEAST = 3  # the different words that make a prefix, an ending or a pattern
_SUFFIXES = len(forms.SUFFIXES)


def _bits(counts: Mapping[str, float]) -> dict[str, float]:
    kept = {key: count for key, count in counts.items() if count >= _LEAST}
    total = sum(kept.values())
    # Rounded up, so that the probabilities never sum to more than 1.
    return {key: float(np.ceil(100 * np.log2(total / kept[key])) / 100) for key in sorted(kept)}


def _likeliest(cuts: Sequence[list[tuple[str, int]]]) -> Iterable[tuple[str, int]]:
    """Of each word's cuts into an affix and a known word, the one whose affix fits the most words."""
    counts = Counter(affix for found in cuts for affix, _ in found)
    return [max(found, key=lambda cut: counts[cut[0]] * len(cut[0]) ** 2, default=("", -1)) for found in cuts]


def _tables(words: list[str], vocabulary: Vocabulary, frequency: np.ndarray) -> tuple[Fields, np.ndarray]:
    """The affixes and patterns of these words; and how probable each known word is as each kind of part."""
    known, shaped = (
        vocabulary.index,
        [[w for w in words if forms.shape(w) == shape] for shape in forms.SHAPES],
    )
    plain, uses = shaped[forms.ALPHABETIC], np.zeros((COMPOUND + 1, len(known)))
    prefixes: Counter[str] = Counter()
    endings, patterns = ([Counter[str]() for _ in forms.SUFFIXES] for _ in range(2))
    for prefix, head in _likeliest([list(unknown.prefixings(word, known)) for word in plain]):
        prefixes[prefix] += head >= 0
        uses[PREFIXED, head] += head >= 0
    cuts = _likeliest([list(unknown.suffixings(word, known)) for word in plain])
    for word, (rule, base) in zip(plain, cuts, strict=True):
        endings[forms.suffix(word)][rule] += base >= 0
        uses[SUFFIXED, base] += base >= 0
    for word in shaped[forms.HYPHENATED]:
        *parts, last = word.split("-")
        for role, part in [*((FIRST, part) for part in parts), (COMPOUND, last)]:
            uses[role, known.get(part, -1)] += part in known
    for word in shaped[forms.NUMERIC]:
        patterns[forms.suffix(word)][unknown.pattern(word)] += 1
    # New words are made of words of all frequencies, far more evenly than text is.
    uses += 0.6 * (uses.sum(axis=1, keepdims=True) + 1) * np.sqrt(frequency) / np.sqrt(frequency).sum()
    fields = {
        "prefixes": _bits(prefixes),
        "endings": list(map(_bits, endings)),
        "patterns": list(map(_bits, patterns)),
        "spellings": [sorted(map(unknown.without_suffix, some[:_SPELLINGS])) for some in shaped],
    }
    return fields, uses


def _compounds(words: Sequence[str], counts: np.ndarray, classes: WordClasses) -> tuple[Fields, np.ndarray]:
    """The cost of each unknown compound that recurs, given its suffix; and what their heads are like."""
    known, by_suffix = classes.model.vocabulary.index, [dict[str, float]() for _ in forms.SUFFIXES]
    for number in np.flatnonzero(counts >= _LEAST).tolist():
        if (form := words[number]) not in known and forms.shape(form) == forms.HYPHENATED:
            by_suffix[forms.suffix(form)][form] = counts[number]
    found, heads = dict[str, float](), np.zeros((_SUFFIXES, classes.open))
    for row, some in zip(heads, map(_bits, by_suffix), strict=True):
        found |= some
        if headed := [form for form in some if form.rpartition("-")[2] in known]:
            shares = [classes.shares(known[form.rpartition("-")[2]])[: classes.open] for form in headed]
            row[:] = np.average(shares, 0, [2 ** -some[form] for form in headed])
    return found, heads


def _way_bits(model: UnknownWords, vocabulary: Vocabulary, words: list[str]) -> np.ndarray:
    """The share of each way in each class of unknown words, by expectation-maximisation."""
    fit, group = np.zeros((len(words), len(WAYS))), np.array(list(map(vocabulary.word_class, words)), int)
    for row, word in enumerate(words):
        makings = list(model.makings(word))
        least = min(making.bits for making in makings)
        for way, bits, _ in makings:
            fit[row, way] += 2 ** (least - bits)
    possible = np.zeros((len(forms.SHAPES), len(WAYS)))
    possible[:, unknown.SPELLED] = possible[forms.ALPHABETIC, :COMPOUND] = 1
    possible[forms.HYPHENATED, [unknown.LISTED, COMPOUND]] = possible[forms.NUMERIC, unknown.NUMBER] = 1
    shares = prior = possible.repeat(_SUFFIXES, axis=0) + 1e-9
    for _ in range(20):
        posterior, counts = fit * shares[group], prior.copy()
        np.add.at(counts, group, posterior / posterior.sum(axis=1, keepdims=True))
        shares = counts / counts.sum(axis=1, keepdims=True)
    return -np.log2(shares).astype(np.float32).reshape(CLASSES, -1)


def estimate(text: Text, classes: WordClasses, frequency: np.ndarray, general: Mapping[str, float]) -> Fields:
    """The fields of `UnknownWords`. `frequency` is that of each known word."""
    vocabulary, random = classes.model.vocabulary, np.random.default_rng(0)
    lacking = np.array([form not in vocabulary.index for form in text.forms])
    # Names count for less, since stimuli are made of ordinary words.
    tokens = np.flatnonzero(lacking[text.form])
    tokens = tokens[(text.case[tokens] <= LOWER) | (random.random(len(tokens)) < 0.25)]
    drawn = text.form[random.permutation(tokens)[:_SAMPLE]]
    sample, cut = [text.forms[i] for i in drawn], min(_HELD_OUT, len(drawn) // 4)
    fields, parts = _tables(list(dict.fromkeys(sample[cut:])), vocabulary, frequency)
    suffix = np.array(list(map(forms.suffix, vocabulary.words)))
    for role in (FIRST, PREFIXED, SUFFIXED, COMPOUND):  # a head has the suffix of the whole word
        given = suffix * (role in (PREFIXED, COMPOUND))
        parts[role] /= np.bincount(given, parts[role])[given]
    by_suffix = np.eye(_SUFFIXES, dtype=np.float32)[suffix].T
    shares = classes.shares(slice(None))[:, : classes.open]
    heads = [(by_suffix * parts[role].astype(np.float32)) @ shares for role in (PREFIXED, COMPOUND)]
    held_out = np.bincount(drawn[:cut], minlength=len(text.forms))
    compounds, usual = _compounds(text.forms, text.counts - held_out, classes)
    listed = np.zeros(_SUFFIXES)
    for word, share in general.items():
        listed[forms.suffix(word)] += share * (word not in vocabulary.index)
    fields |= {
        "part_bits": -np.log2(parts).astype(np.float32),
        "head_shares": np.maximum([*heads, usual], 1e-9).astype(np.float32),
        "compounds": compounds,
        "listed_totals": listed.tolist(),
    }
    return fields | {
        "way_bits": _way_bits(UnknownWords(classes, lambda: general, fields), vocabulary, sample[:cut])
    }
