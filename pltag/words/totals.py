"""Sums of word mass over the whole vocabulary, which make P(word | entry) sum to 1."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from pltag.words import forms
from pltag.words.model import CLASSES, OpenWords


def listed_words(words: OpenWords) -> list[str]:
    """The treebank's words in their order, and then the others that have a general frequency."""
    return words.lexicon.words + [word for word in words.general if word not in words.lexicon.index]


def tag_masses(words: OpenWords, listed: Sequence[str]) -> np.ndarray:
    """Frequency times P(tag | word), for each of these words and each tag."""
    known = words.lexicon.index
    masses = np.empty((len(listed), len(words.tags)))
    for row, word in enumerate(listed):
        masses[row] = words.frequency(word) * words.tag_shares(
            word, words.tag_counts(word) if word in known else None
        )
    return masses


def sum_by_unit(words: OpenWords, masses: np.ndarray, vectors: int) -> Any:
    """The `tag_masses` of all listed words and the spelled mass, summed into the columns of a sparse matrix.

    A column is a *unit*: one of the first `vectors` words, with a tag that it has had, or else a word class.
    The rows are the three levels of back-off: entries, frames and tags. `totals` puts them together.
    """
    lexicon, fields, listed = words.lexicon, words.fields, listed_words(words)
    entries, frames = len(words.entry_tag), len(words.frame_tag)
    word, template = lexicon.entry_word, lexicon.entry_template
    counts = np.zeros(masses.shape)
    np.add.at(counts, (word, words.template_tag[template]), lexicon.entry_count)
    number = np.arange(len(listed))[:, None]
    classes = np.array([vectors + words.word_class(form) for form in listed])[:, None]
    unit = np.where((counts > 0) & (number < vectors), number, classes)
    weight = masses * fields["listed_scale"] / (counts + fields["entry_smoothing"])

    free = words.template_entry[template] >= 0
    entry, tag = words.template_entry[template][free], words.template_tag[template][free]
    parts = [(lexicon.entry_count[free] * weight[word[free], tag], entry, unit[word[free], tag])]

    stems = {stem: i for i, stem in enumerate(words.inflections)}
    stem = np.array([stems.get(words.morphology.stem(form), len(stems)) for form in listed])
    pattern = fields["template_pattern"]
    by_pattern = sparse.csr_array(
        (lexicon.entry_count, (stem[word], pattern[template])), (len(stems) + 1, pattern.max() + 1)
    )
    by_frame = by_pattern[:, fields["frame_pattern"]][stem].tocoo()
    row, tag = by_frame.row, words.frame_tag[by_frame.col]
    total = np.full(masses.shape, float(fields["frame_smoothing"]))
    np.add.at(total, (row, tag), by_frame.data)
    weight *= fields["entry_smoothing"] / total
    parts.append((by_frame.data * weight[row, tag], entries + by_frame.col, unit[row, tag]))

    tags = entries + frames + np.arange(len(words.tags))
    parts.append((fields["frame_smoothing"] * weight.ravel(), np.tile(tags, len(listed)), unit.ravel()))
    for shape in forms.SHAPES:
        parts.append(
            (fields["spelled"][shape].sum(axis=0), tags, np.full(len(tags), vectors + shape * forms.BANDS))
        )
    values, rows, columns = map(np.concatenate, zip(*parts, strict=True))
    return sparse.csr_array((values, (rows, columns)), (tags[-1] + 1, vectors + CLASSES))


def totals(words: OpenWords, levels: np.ndarray) -> np.ndarray:
    """Each entry's total mass, from the matrix of `sum_by_unit` times columns of weights for the units."""
    entries, frames = len(words.entry_tag), len(words.frame_tag)
    by_tag = levels[entries + frames :][words.frame_tag] * words.fields["frame_given_tag"][:, None]
    by_frame = levels[entries : entries + frames] + by_tag
    return levels[:entries] + by_frame[words.entry_frame] * words.fields["entry_given_frame"][:, None]
