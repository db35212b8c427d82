"""Sorts templates into the classes of `pltag.words.classes`, and estimates each word's share of each."""

from collections import Counter
from typing import NamedTuple

import numpy as np
from scipy import sparse

from lexicon_induction.stages import Fields
from lexicon_induction.word_training import complements, numbered
from pltag.formalism.trees import EMPTY, SUBSTITUTION, Node, anchor, anchor_path, entry_of
from pltag.words import forms
from pltag.words.classes import STEPS
from pltag.words.model import OpenWords
from pltag.words.vocabulary import CLASSES, Vocabulary

_VERB_SHARE, _SHARE = 5e-5, 2.5e-4  # of the treebank's tokens, which earn a frame a class of its own
_TAG_SMOOTHING, _FRAME_SMOOTHING, _STEM_SMOOTHING = 0.7, 4.0, 3.0  # pseudo-counts
_HABIT_SMOOTHING = 12.0  # the same, for `pltag.words.entries`
_TREE_WEIGHT = 3.0  # a token in a tree counts for so many that the tagger labels
_FLOOR = 15  # nats; no share is smaller


class _Key(NamedTuple):
    tag: str
    frame: tuple[str, ...] = ()  # a verb's begins with "VB", and is the same in all its inflections
    passive: bool = False

    @property
    def verbal(self) -> bool:
        return self.frame[:1] == ("VB",)


def _keys(template: Node) -> list[_Key]:
    """Descriptions of what a template asks of its word, the finest first."""
    entry = entry_of(template)
    path, coarse = anchor_path(entry) or (), complements(entry)
    tag, frame, passive = entry.at(path).category, ["VB"], False
    if coarse[0] != "VB" or not tag.startswith("VB"):
        return [_Key(tag, coarse), _Key(tag, coarse[:2]), _Key(tag)]
    for node, step in zip(reversed(entry.above(path)), reversed(path), strict=True):
        for child in node.children[step + 1 :]:
            if child.kind in (SUBSTITUTION, EMPTY):
                frame.append(child.category + child.form)
            else:  # a particle
                frame += [leaf.word for _, leaf in child.walk() if leaf.word]
        if not node.virtual:
            passive = node.form == "pass"
            break
    return [_Key(tag, tuple(frame), passive), _Key(tag, coarse, passive), _Key(tag, (), passive), _Key(tag)]


class Classes:
    """The open classes and the own ones. A *column* is an open class, or all the own classes of a tag."""

    def __init__(self, words: OpenWords) -> None:
        lexicon, templates = words.lexicon, list(words.lexicon.templates)
        own_words = [anchor(template).word for template in templates]
        choices = {i: _keys(template) for i, template in enumerate(templates) if own_words[i] is None}
        tokens = lexicon.template_count.sum()
        for _ in range(3):  # a description that is too rare gives way to the next
            counts: Counter[_Key] = Counter()
            for i, keys in choices.items():
                counts[keys[0]] += lexicon.template_count[i]
            rare = {key for key, n in counts.items() if n < tokens * (_VERB_SHARE if key.verbal else _SHARE)}
            choices = {i: keys[keys[0] in rare :] or keys for i, keys in choices.items()}
        self.keys = sorted({keys[0] for keys in choices.values()})
        self.open, self.tags = len(self.keys), len(words.tags)
        pairs = [(word, int(tag)) for word, tag in zip(own_words, words.template_tag, strict=True)]
        self.own = sorted({(word, tag) for word, tag in pairs if word is not None})
        index: dict[object, int] = {key: number for number, key in enumerate([*self.keys, *self.own])}
        self.of_template = np.array(
            [index[choices[i][0] if i in choices else p] for i, p in enumerate(pairs)]
        )
        own_tags, own_column = np.unique(np.array([tag for _, tag in self.own], int), return_inverse=True)
        self.column = np.concatenate([np.arange(self.open), self.open + own_column])  # of each class
        self.column_tag = np.array([*(words.tags.index(key.tag) for key in self.keys), *own_tags])


def word_rows(vocabulary: Vocabulary, codes: np.ndarray) -> np.ndarray:
    """For each `Code`, its word's number; the classes of unknown words come after all the words."""
    unit, _, member = codes.T
    known = np.where(unit < vocabulary.frequent, unit, vocabulary.frequent + member)
    return np.where(
        unit < vocabulary.first_class, known, len(vocabulary.words) + unit - vocabulary.first_class
    )


def _normal(values: np.ndarray) -> np.ndarray:
    return values / np.maximum(values.sum(axis=-1, keepdims=True), 1e-30)


def _gather(group: np.ndarray) -> sparse.csr_array:
    """The matrix that sums rows by their group."""
    return sparse.csr_array((np.ones(len(group), np.float32), (group, np.arange(len(group)))))


def _frames_by_stem(classes: Classes, stems: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """How many times likelier than usual each open class's frame is, in all inflections of each word."""
    lifts = np.ones((len(stems), classes.open), np.float32)
    verbs = np.flatnonzero([key.verbal for key in classes.keys])
    if len(verbs):
        frame = numbered(classes.keys[i].frame for i in verbs)
        found = _gather(stems) @ counts[:, verbs] @ _gather(frame).T
        total = found.sum(axis=1, keepdims=True) + _STEM_SMOOTHING
        usual = _normal((found / total).sum(axis=0) + 1e-3)
        lifts[:, verbs] = ((found / usual + _STEM_SMOOTHING) / total)[stems][:, frame]
    return lifts


def _shares(classes: Classes, vocabulary: Vocabulary, counts: np.ndarray, unit: np.ndarray) -> np.ndarray:
    """Q(column | word). Tags back off to like words; frames to the word's other forms, and to the tag."""
    tag, free = classes.column_tag, slice(classes.open)
    tag_of = np.eye(classes.tags, dtype=np.float32)[tag]
    by_type = counts[:, free] / (counts.sum(axis=1, keepdims=True) + 10)  # new uses are like rare words' uses
    type_tags, anywhere = by_type @ tag_of[free], by_type.sum(axis=0) + 1e-3
    ending = np.array([*map(vocabulary.word_class, vocabulary.words), *range(CLASSES)])
    guess = _normal(_gather(ending) @ type_tags + _normal(anywhere @ tag_of[free]))[ending]
    guess = _normal(guess * _normal(_gather(unit) @ type_tags)[unit] ** 0.5 + 0.02 * guess)
    by_tag = counts @ tag_of
    tags = _normal(by_tag + _TAG_SMOOTHING * guess)
    stems = numbered([*map(forms.stem, vocabulary.words), *range(CLASSES)])
    frames = np.zeros_like(counts)
    frames[:, free] = anywhere * _frames_by_stem(classes, stems, counts)
    frames /= np.maximum(frames @ tag_of, 1e-30)[:, tag]
    return _normal(tags[:, tag] * (counts + _FRAME_SMOOTHING * frames) / (by_tag + _FRAME_SMOOTHING)[:, tag])


def _stored(shares: np.ndarray) -> np.ndarray:
    return np.rint(-STEPS * np.log(np.maximum(shares, np.exp(-_FLOOR)))).astype(np.uint8)


def estimate(
    classes: Classes, vocabulary: Vocabulary, in_trees: np.ndarray, tagged: np.ndarray, frequency: np.ndarray
) -> Fields:
    """The fields of `WordClasses`, but for the tags' forecast. The two counts are `word_rows` × columns."""
    counts = _TREE_WEIGHT * in_trees + tagged
    codes = np.array([vocabulary.code(word) for word, _ in classes.own], int).reshape(-1, 3)
    own_row, own_column = word_rows(vocabulary, codes), classes.column[classes.open :]
    possible = np.zeros(counts.shape, bool)
    possible[:, : classes.open] = possible[own_row, own_column] = True
    unit = np.array([vocabulary.code(word).unit for word in vocabulary.words], int)
    unit = np.concatenate([unit, vocabulary.first_class + np.arange(CLASSES)])
    shares = _shares(classes, vocabulary, counts * possible, unit)
    within = np.concatenate([frequency, np.ones(CLASSES)])
    within /= np.bincount(unit, within)[unit]
    return {
        "open": classes.open,
        "column_tag": classes.column_tag,
        "habit_smoothing": _HABIT_SMOOTHING,
        "template_class": classes.of_template.astype(np.int32),
        "word_shares": _stored(shares[:-CLASSES]),
        "unit_shares": _stored(_gather(unit) @ (shares * within[:, None].astype(np.float32))),
        "own_word": [word for word, _ in classes.own],
        "own_tag": classes.column_tag[own_column],
    }
