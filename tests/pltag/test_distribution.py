"""The next word's distribution sums to 1, when every word is priced one by one as the parser would."""

import itertools
from pathlib import Path

import numpy as np
import pytest

import pltag
from lexicon_induction import induce
from pltag.search.beam import Search
from pltag.tokens import CAPITAL, CASELESS, LOWER, UPPER, Token, given
from pltag.words import forms, totals
from pltag.words.spelling import Speller
from tests.support.samples import pretrained_model

TREEBANK = Path(__file__).parents[2] / "examples" / "treebank.mrg"
ANY = Token("ANY", "ANY", CASELESS, 0)
CHUNK = 200


class Vocabulary:
    """Wraps a scorer, and gives the token ANY the summed probability of these forms."""

    def __init__(self, scorer, vocabulary):
        self.scorer, self.vocabulary = scorer, vocabulary

    def read(self, sentences):
        self.reading = self.scorer.read(sentences)
        self.begin, self.sites, self.prefix = self.reading.begin, self.reading.sites, sentences[0][:-1]
        return self

    def word(self, tokens, contexts):
        word = self.reading.word(tokens, contexts)
        if tokens[0] is not ANY:
            return word
        copies = self.scorer.read([self.prefix] * CHUNK)
        for time in range(1, len(self.prefix) + 2):
            copies.begin(time, CHUNK)
        total = np.zeros(word.likelihood.shape[1])
        for start in range(0, len(self.vocabulary), CHUNK):
            chunk = [Token(form, form, CASELESS, 0) for form in self.vocabulary[start : start + CHUNK]]
            priced = copies.word(chunk, [0] * len(chunk))
            total += 2.0**-priced.bits @ priced.likelihood
        self.by_template = total
        return word._replace(likelihood=total[None].astype(np.float32), bits=np.zeros(1))


def masses(model, prefix, monkeypatch):
    """What the listed and the spelled words get together, what the end gets, and the former by template."""
    scorer = model._search.scorer
    # One unlisted string stands for each class of spellings, and takes the whole of that class's mass.
    monkeypatch.setattr(Speller, "bits", lambda self, form: 0.0)
    rules = scorer.words.morphology
    spelled = [start + ending for start in ("qxqzq", "qxq-qzq", "7q7", "%q%") for ending in rules.suffixes]
    assert len({(rules.shape(form), rules.suffix(form)) for form in spelled}) == len(spelled)
    if scorer.name == "pretrained":
        whole = np.ones(scorer.classes.open, np.float32)
        monkeypatch.setattr(scorer.unknown, "price", lambda form: (whole * (form in spelled), 0.0))
    listed = scorer.vocabulary if scorer.name == "pretrained" else totals.listed_words(scorer.words)
    wrapped = Vocabulary(scorer, listed + spelled)
    tokens = given(prefix.split())
    *_, word = Search(model._search.priors, wrapped).transitions([[*tokens, ANY]], 50, False)
    *_, end = model._search.transitions([tokens], 50, True)
    return word.probability[0], end.probability[0] * ~end.broken[0], wrapped.by_template


def test_the_bundled_model_sums_to_one(monkeypatch):
    model = pltag.Model.from_bytes(pltag.load().to_bytes())  # its caches will hold patched values
    words, end, by_template = masses(model, "The baker who we praised left .", monkeypatch)
    assert by_template == pytest.approx(1, abs=2e-3)
    assert 1e-3 < end < 1 - 1e-3
    assert words + end == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("prefix", ["The", "The zorb that we", "She said that the dog barked .", "either"])
def test_a_counts_model_sums_to_one(prefix, monkeypatch):
    words, end, _ = masses(induce(TREEBANK, language="none"), prefix, monkeypatch)
    assert words + end == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize("prefix", ["El", "De el", "El zorb que la niña", "La niña canta ."])
def test_a_model_from_dependencies_sums_to_one(prefix, monkeypatch):
    words, end, _ = masses(induce(TREEBANK.with_name("spanish.conllu"), language="none"), prefix, monkeypatch)
    assert words + end == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize("prefix", ["The", "The zorb that we", "The walrus tickled the dog .", "either"])
def test_a_model_that_has_read_text_sums_to_one(prefix, monkeypatch):
    words, end, by_class = masses(pretrained_model(), prefix, monkeypatch)
    assert by_class == pytest.approx(1, abs=1e-4)
    assert words + end == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("form", ["bill", "i", "zorb"])
@pytest.mark.parametrize("context", forms.CASE_CONTEXTS)
def test_letter_cases_sum_to_one(form, context):
    words = pltag.load()._search.scorer.words
    assert sum(words.case(form, case, context) for case in (LOWER, CAPITAL, UPPER)) == pytest.approx(1)


def test_spellings_take_no_more_than_their_class_has():
    speller = Speller(["ab", "ba", "aab", "b"] * 50, lambda form: 0.0, [1.0] * len(forms.SUFFIXES))
    strings = ("".join(letters) for size in range(1, 12) for letters in itertools.product("ab", repeat=size))
    assert 0.98 < sum(2 ** -speller.bits(string) for string in strings) <= 1
