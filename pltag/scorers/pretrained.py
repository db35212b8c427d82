"""The scorer that has read raw text: a language model supplies the words, and a network judges the sites.

An option's weight is what the network makes of it, times the *lift* of its class: how much likelier than
usual the language model finds the words that anchor it. Weights are normalised over the whole fringe, so
that what is expected of the next word also decides how high it will attach.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from pltag.scorers.base import Word
from pltag.scorers.priors import Columns, Priors
from pltag.scorers.sites import SiteNetwork, SiteReader, floats
from pltag.search.arrays import crossed
from pltag.tokens import Token
from pltag.words.classes import Forecast, WordClasses
from pltag.words.language_model import LanguageModel, State, sigmoid
from pltag.words.model import OpenWords
from pltag.words.unknown import UnknownWords


def part(fields: dict[str, Any], name: str) -> dict[str, Any]:
    """The fields that `named` put under this name."""
    return {key[len(name) + 1 :]: value for key, value in fields.items() if key.startswith(f"{name}.")}


def named(**parts: dict[str, Any]) -> dict[str, Any]:
    """Several sets of fields as one."""
    return {f"{name}.{key}": value for name, fields in parts.items() for key, value in fields.items()}


def columns_of(priors: Priors, classes: WordClasses) -> Columns:
    """A column for each open class and each own one."""
    return Columns(priors, classes.fields["template_class"], len(classes.fields["class_prior"]) - 1)


def lifts_of(forecast: Forecast, columns: Columns) -> np.ndarray:
    """Each column's lift. A prediction has the mean of the templates that may follow it."""
    classes, end = np.split(forecast.lifts(), [columns.classes], axis=1)
    return np.hstack([classes, np.maximum(columns.after_predictions(classes), 1e-9), end])


class PretrainedScorer:
    """`lexicon_induction.text` trains the fields. Of the treebank's word model it uses the letter case."""

    name = "pretrained"

    def __init__(self, priors: Priors, words: OpenWords, fields: dict[str, Any]) -> None:
        self.tables, self.words, self.fields = priors.tables, words, fields
        self.model = LanguageModel(part(fields, "language"))
        self.classes = WordClasses(self.model, part(fields, "classes"))
        self.unknown = UnknownWords(self.classes, lambda: words.general, part(fields, "unknown"))
        self.network = SiteNetwork(self.tables, floats(part(fields, "sites")))
        self.columns = columns_of(priors, self.classes)
        own = self.classes.fields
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
    _lifts: np.ndarray

    def __init__(self, scorer: PretrainedScorer, sentences: Sequence[Sequence[Token]]) -> None:
        self._scorer, self._sentences, self._sites = scorer, sentences, SiteReader(scorer.network, sentences)

    def begin(self, time: int, sentences: int) -> None:
        scorer, w = self._scorer, self._scorer.network.weights
        if time == 1:
            state = scorer.model.start(sentences)
        else:
            state = scorer.model.read(
                self._state, [tokens[time - 2] for tokens in self._sentences[:sentences]]
            )
        context = (np.hstack([state.word, state.hidden, state.query]) - w["mean"]) * w["scale"]
        summary = np.maximum(context @ w["summary"] + w["summary_bias"], 0)
        self._sites.note(time, summary, np.hstack([context, summary]))
        self._state, self._forecast = state, Forecast(scorer.classes, state.query, context)
        self._lifts = lifts_of(self._forecast, scorer.columns)

    def sites(self, features: np.ndarray, sentence: np.ndarray) -> "_Sites":
        hidden, passing = self._sites.read(features, sentence)
        return _Sites(self._scorer, hidden, sigmoid(passing.clip(-25, 25)), self._lifts, sentence)

    def word(self, tokens: Sequence[Token], contexts: Sequence[int]) -> Word:
        scorer, forecast, count = self._scorer, self._forecast, self._scorer.classes.open
        codes, vocabulary = [scorer.model.code(token.form) for token in tokens], scorer.model.vocabulary
        found, bits = np.zeros((len(tokens), len(scorer.class_tag)), np.float32), np.zeros(len(tokens))
        found[:, :count] = forecast.of_units(np.array([code.unit for code in codes]))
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
        return Word(found, bits, self._lifts[: len(tokens), : found.shape[1]].copy(), scorer.columns)

    def next_words(self, weights: np.ndarray) -> np.ndarray:
        scorer, known = self._scorer, len(self._scorer.model.vocabulary.words)
        shared, own = np.split(weights @ scorer.columns.members, [scorer.classes.open], axis=1)
        found, mixed = np.zeros((len(weights), len(scorer.vocabulary) + 1)), self._forecast.mixed(shared)
        found[:, :known], found[:, -1] = mixed[:, :-1], mixed[:, -1]
        np.add.at(found.T, scorer.own_places, own.T)
        return found


class _Sites:
    joint = True

    def __init__(
        self,
        scorer: PretrainedScorer,
        hidden: np.ndarray,
        passing: np.ndarray,
        lifts: np.ndarray,
        sentence: np.ndarray,
    ) -> None:
        self._scorer, self._hidden, self.passing = scorer, hidden, passing
        self._lifts, self._sentence = lifts, sentence

    def options(self, group: int, rows: np.ndarray) -> np.ndarray:
        scorer = self._scorer
        weights = self._hidden[rows] @ scorer.network.layer(group)
        np.exp(weights.clip(-40, 40, out=weights), out=weights)
        columns = scorer.columns.of_option[scorer.tables.options(group)]
        weights *= crossed(self._lifts, self._sentence[rows], columns)
        return weights
