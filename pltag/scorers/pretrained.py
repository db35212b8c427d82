"""The scorer that has read raw text: a language model supplies the words, and a network judges the sites."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from pltag.scorers.base import Word
from pltag.scorers.priors import Priors
from pltag.scorers.sites import JudgedSites, SiteNetwork, SiteReader, Tilt, floats
from pltag.tokens import Token
from pltag.words.classes import Forecast, WordClasses
from pltag.words.entries import Habits
from pltag.words.language_model import LanguageModel, State, lstm_step
from pltag.words.model import OpenWords
from pltag.words.unknown import UnknownWords


def part(fields: dict[str, Any], name: str) -> dict[str, Any]:
    """The fields that `named` put under this name."""
    return {key[len(name) + 1 :]: value for key, value in fields.items() if key.startswith(f"{name}.")}


def named(**parts: dict[str, Any]) -> dict[str, Any]:
    """Several sets of fields as one."""
    return {f"{name}.{key}": value for name, fields in parts.items() for key, value in fields.items()}


class PretrainedScorer:
    """`lexicon_induction.text` trains the fields. Of the treebank's word model it uses the letter case."""

    name = "pretrained"

    def __init__(self, priors: Priors, words: OpenWords, fields: dict[str, Any]) -> None:
        self.tables, self.words, self.fields = priors.tables, words, fields
        self.model = LanguageModel(part(fields, "language"))
        self.classes = WordClasses(self.model, part(fields, "classes"))
        self.unknown = UnknownWords(self.classes, lambda: words.general, part(fields, "unknown"))
        self.network = SiteNetwork(self.tables, floats(part(fields, "sites")))
        self.tilt, own = Tilt(priors, self.network.weights), self.classes.fields
        self.habits = Habits(self.classes, words, self.tables.templates)
        self.class_tag = np.concatenate([self.classes.column_tag[: own["open"]], own["own_tag"]])
        self.own_classes: dict[str, list[int]] = {}
        for number, form in enumerate(own["own_word"], own["open"]):
            self.own_classes.setdefault(form, []).append(number)

    def knows(self, form: str) -> bool:
        """Whether a word has been learned, and is not priced by its shape and its parts."""
        return form in self.model.vocabulary.index or form in self.own_classes

    @cached_property
    def vocabulary(self) -> list[str]:
        """The words that it knows."""
        return list(dict.fromkeys([*self.model.vocabulary.words, *self.own_classes]))

    @cached_property
    def own_places(self) -> np.ndarray:
        """Where each own class's word stands among them."""
        index = {word: place for place, word in enumerate(self.vocabulary)}
        return np.array([index[word] for word in self.classes.fields["own_word"]], int)

    def read(self, sentences: Sequence[Sequence[Token]]) -> "_Reading":
        """Start on a batch."""
        return _Reading(self, sentences)


class _Reading:
    _state: State
    _forecast: Forecast
    _now: np.ndarray  # what the network above the language model makes of the words so far

    def __init__(self, scorer: PretrainedScorer, sentences: Sequence[Sequence[Token]]) -> None:
        self._scorer, self._sentences, self._sites = scorer, sentences, SiteReader(scorer.network, sentences)
        width = len(scorer.network.weights["lstm_bias"]) // 4
        self._hidden = self._memory = np.zeros((len(sentences), width), np.float32)

    def begin(self, time: int, sentences: int) -> None:
        scorer, w, model = self._scorer, self._scorer.network.weights, self._scorer.model
        if time == 1:
            state, units = model.start(sentences), [model.vocabulary.end]
        else:
            tokens = [sentence[time - 2] for sentence in self._sentences[:sentences]]
            state, units = model.read(self._state, tokens), [model.code(token.form).unit for token in tokens]
        context = (np.hstack([state.word, state.hidden, state.query]) - w["mean"]) * w["scale"]
        inputs = context @ w["below"] + w["unit_vectors"][units]
        gates = np.hstack([inputs, self._hidden[:sentences]]) @ w["lstm"] + w["lstm_bias"]
        self._hidden, self._memory = lstm_step(gates, self._memory[:sentences])
        self._now = np.hstack([inputs, self._hidden])
        self._sites.note(time, self._now @ w["summary"], self._now)
        self._state, self._forecast = state, Forecast(scorer.classes, state.query, context)

    def sites(self, features: np.ndarray, sentence: np.ndarray) -> JudgedSites:
        return self._sites.read(features, sentence)

    def word(self, tokens: Sequence[Token], contexts: Sequence[int]) -> Word:
        scorer, forecast, count = self._scorer, self._forecast, self._scorer.classes.open
        codes, vocabulary = [scorer.model.code(token.form) for token in tokens], scorer.model.vocabulary
        found, bits = np.zeros((len(tokens), len(scorer.class_tag)), np.float32), np.zeros(len(tokens))
        units = np.array([code.unit for code in codes])
        found[:, :count] = forecast.of_units(units)
        for row, (token, code) in enumerate(zip(tokens, codes, strict=True)):
            if code.unit >= vocabulary.first_class:
                price, bits[row] = scorer.unknown.price(token.form)
                found[row, :count] *= price
            elif code.unit >= vocabulary.frequent:
                found[row, :count] *= forecast.of_member(row, code.member)
            if token.form in scorer.own_classes:
                found[row] *= 2 ** -bits[row]
                found[row, scorer.own_classes[token.form]], bits[row] = 1, 0
        cases = np.array(
            [scorer.words.case(t.form, t.case, c) for t, c in zip(tokens, contexts, strict=True)]
        )
        found *= cases.take(scorer.class_tag, axis=1)
        return Word(
            scorer.habits.of_templates(forecast, units, found), bits, scorer.tilt(self._now[: len(tokens)])
        )

    def next_words(self, weights: np.ndarray) -> np.ndarray:
        scorer, known = self._scorer, len(self._scorer.model.vocabulary.words)
        mixed, own = scorer.habits.mixed(self._forecast, weights)
        found = np.zeros((len(weights), len(scorer.vocabulary) + 1))
        found[:, :known], found[:, -1] = mixed[:, :-1], mixed[:, -1]
        np.add.at(found.T, scorer.own_places, own.T)
        return found
