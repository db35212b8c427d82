"""The word model. By Bayes' rule, P(word | entry) is proportional to the word's *mass* for the entry:

    mass = P(word | tag) · P(entry | word, tag)

P(word | tag) comes from the word's frequency, in the treebank and in general, and its share of the tag. Words
in no list are spelled. P(entry | word, tag) backs off to the entry's *frame*, which for a verb is its
complements, counted over all its inflections, and then to the tag.
"""

import logging
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from pltag.lexicon import Lexicon
from pltag.tokens import CASELESS, UPPER, Token
from pltag.words import forms
from pltag.words.morphology import English, Learned, fingerprint
from pltag.words.spelling import Speller

CLASSES = len(forms.SHAPES) * forms.BANDS


class Masses(NamedTuple):
    """One word's mass for each entry, to be multiplied by 2 ** -bits, and the tags it was seen with."""

    entries: np.ndarray
    bits: float
    seen: np.ndarray


class OpenWords:
    """Gives every string a probability under every template. `lexicon_induction` estimates the fields."""

    def __init__(self, lexicon: Lexicon, fields: dict[str, Any]) -> None:
        self.lexicon, self.fields = lexicon, fields
        self.morphology = Learned(fields["suffixes"]) if "suffixes" in fields else English()
        self._tags: dict[str, list[int]] = {}  # of the treebank's words
        self.tags: list[str] = fields["tags"]
        self.template_tag: np.ndarray = fields["template_tag"]
        self.template_entry: np.ndarray = fields["template_entry"]  # -1 if the template has its word
        self.entry_frame: np.ndarray = fields["entry_frame"]
        self.frame_tag: np.ndarray = fields["frame_tag"]
        self.entry_tag = self.frame_tag[self.entry_frame]
        self.masses = lru_cache(maxsize=2048)(self._masses)
        self.case = lru_cache(maxsize=8192)(self._case)

    @cached_property
    def general(self) -> dict[str, float]:
        """General frequencies, which come from wordfreq and not from the model's file."""
        general, built = self.morphology.general(self.fields["language"]), self.fields.get("word_list")
        if built and built["checksum"] != fingerprint(general):
            logging.getLogger("pltag").warning(
                "The model was built with the word list of wordfreq %s, and the installed list differs, so "
                "the values will be off; run: pip install wordfreq==%s", built["wordfreq"], built["wordfreq"]
            )  # fmt: skip
        return general

    @cached_property
    def word_count(self) -> np.ndarray:
        """How often each word occurs in the treebank."""
        return np.bincount(self.lexicon.entry_word, self.lexicon.entry_count)

    @cached_property
    def _tokens(self) -> float:
        return float(self.word_count.sum())

    @cached_property
    def inflections(self) -> dict[str, list[str]]:
        """The treebank's words by stem."""
        found = defaultdict(list)
        for word in self.lexicon.words:
            found[self.morphology.stem(word)].append(word)
        return dict(found)

    @cached_property
    def _clue_index(self) -> dict[str, int]:
        return {clue: i for i, clue in enumerate(self.fields["clues"])}

    @cached_property
    def _speller(self) -> Speller:
        rare = [word for word, count in zip(self.lexicon.words, self.word_count, strict=True) if count < 3]
        return Speller(rare, self.frequency, self.fields["suffix_shares"], self.morphology)

    def frequency(self, form: str) -> float:
        """A word's share of running text; 0 if it is in no list."""
        number, weight = self.lexicon.index.get(form), self.fields["general_weight"]
        count = 0.0 if number is None else self.word_count[number] - self.fields["discount"]
        return (1 - weight) * count / self._tokens + weight * self.general.get(form, 0.0)

    def word_class(self, form: str) -> int:
        """Which of the CLASSES stands for a word in the neural scorer, where it has no vector of its own."""
        return self.morphology.shape(form) * forms.BANDS + forms.band(self.general.get(form, 0.0))

    def tag_counts(self, form: str) -> np.ndarray:
        """How often the word has each tag."""
        span = self.lexicon.span(form)
        tags = self.template_tag[self.lexicon.entry_template[span]]
        return np.bincount(tags, self.lexicon.entry_count[span], len(self.tags))

    def _tags_of(self, form: str) -> list[int]:
        if form not in self._tags:
            self._tags[form] = np.flatnonzero(self.tag_counts(form)).tolist()
        return self._tags[form]

    def clues(self, form: str, counts: np.ndarray | None) -> list[str]:
        """Evidence about a tag that the word has not had yet, given the `counts` of those that it has."""
        found = self.morphology.clues(form, self.general.get(form, 0.0), self.general)
        ending = self.morphology.suffixes[self.morphology.suffix(form)]
        known = [] if counts is None else np.flatnonzero(counts).tolist()
        found += [f"own {tag}" for tag in known] + [f"own {ending} {tag}" for tag in known] or ["new"]
        for other in self.inflections.get(self.morphology.stem(form.rpartition("-")[2] or form), ()):
            if other != form:
                found += [f"mate {ending} {tag}" for tag in self._tags_of(other)]
        return list(dict.fromkeys(found))

    def tag_shares(self, form: str, counts: np.ndarray | None) -> np.ndarray:
        """P(tag | word), for a word with these counts or with none."""
        rows = [self._clue_index[clue] for clue in self.clues(form, counts) if clue in self._clue_index]
        score = self.fields["clue_weights"][rows].sum(axis=0, dtype=np.float64)
        guess = np.exp(score - score.max())
        shares = guess * (self.fields["tag_smoothing"] / guess.sum()) + (0 if counts is None else counts)
        return shares / shares.sum()

    def frame_counts(self, stem: str) -> np.ndarray:
        """How often the words of one stem have each frame's complements."""
        lexicon, pattern = self.lexicon, self.fields["template_pattern"]
        counts = np.zeros(int(pattern.max()) + 1)
        for word in self.inflections.get(stem, ()):
            span = lexicon.span(word)
            np.add.at(counts, pattern[lexicon.entry_template[span]], lexicon.entry_count[span])
        return counts[self.fields["frame_pattern"]]

    def _masses(self, form: str) -> Masses:
        fields, counts, bits = self.fields, self.tag_counts(form), 0.0
        if frequency := self.frequency(form):
            by_tag = frequency * self.tag_shares(form, counts) * fields["listed_scale"]
        else:
            by_tag, bits = (
                fields["spelled"][self.morphology.shape(form), self.morphology.suffix(form)],
                self._speller.bits(form),
            )
        frames = self.frame_counts(self.morphology.stem(form) if frequency else "")
        total = np.bincount(self.frame_tag, frames, len(self.tags)) + fields["frame_smoothing"]
        weight = by_tag / (counts + fields["entry_smoothing"])
        frames += fields["frame_smoothing"] * fields["frame_given_tag"]
        frames *= (fields["entry_smoothing"] * weight / total)[self.frame_tag]
        entries = frames[self.entry_frame] * fields["entry_given_frame"]
        span = self.lexicon.span(form)
        own = self.template_entry[self.lexicon.entry_template[span]]
        seen, times = own[own >= 0], self.lexicon.entry_count[span][own >= 0]
        np.add.at(entries, seen, times * weight[self.entry_tag[seen]])
        return Masses(entries.astype(np.float32), bits, counts > 0)

    def _case(self, form: str, case: int, context: int) -> np.ndarray:
        """P(letter case | tag, word, context) for each tag."""
        if case == CASELESS:
            return np.ones(len(self.tags), np.float32)
        odds = self.fields["case_given_tag"][context].astype(np.float64)
        number = self.lexicon.index.get(form)
        if number is not None and context in (forms.RUNNING, forms.AFTER_CAPITAL):
            words = self.fields["case_word"]
            span = slice(*np.searchsorted(words, np.array([number, number + 1], words.dtype)))
            tags, usual = self.fields["case_tag"][span], self.fields["case_given_tag"][forms.RUNNING]
            odds[tags] *= self.fields["case_count"][span] / usual[tags] + 1
        if sum(letter.islower() for letter in form) < 2:
            odds[:, UPPER] = 0
        return (odds[:, case] / odds.sum(axis=1)).astype(np.float32)

    def likelihood(
        self, tokens: Sequence[Token], contexts: Sequence[int], scale: np.ndarray, templates: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """P(token | template) for the first `templates`, to be multiplied by 2 ** -bits; and the bits.

        `scale` is what turns each token's mass for each entry into a probability.
        """
        masses = [self.masses(token.form) for token in tokens]
        by_entry = np.zeros((len(tokens), len(self.entry_tag) + 1), np.float32)  # the last is for no entry
        np.multiply([mass.entries for mass in masses], scale, out=by_entry[:, :-1])
        found = by_entry.take(self.template_entry[:templates], axis=1)
        for row, token in enumerate(tokens):
            own = self.lexicon.entry_template[self.lexicon.span(token.form)]
            found[row, own[(own < templates) & (self.template_entry[own] < 0)]] = 1
        cases = np.array([self.case(t.form, t.case, c) for t, c in zip(tokens, contexts, strict=True)])
        found *= cases.take(self.template_tag[:templates], axis=1)
        return found, np.array([mass.bits for mass in masses])
