"""The word model of `pltag.words.model` for all the treebank's words at once, to forecast the next one."""

from typing import Any

import numpy as np
from scipy import sparse

from pltag.words import forms, totals
from pltag.words.model import OpenWords


def _matrix(values: np.ndarray, rows: np.ndarray, columns: np.ndarray, shape: tuple[int, int]) -> Any:
    return sparse.csr_array((values.astype(np.float32), (rows, columns)), shape)


class KnownWords:
    """Each word's mass at the three levels of back-off: entries, frames and tags.

    As in `totals.sum_by_unit`, each of the first `vectors` words is a unit of its own under the tags that it
    has had, and otherwise belongs to its class. So it has a second row, after those of all the words.
    """

    def __init__(self, words: OpenWords, templates: int, vectors: int = 0) -> None:
        lexicon, fields, size = words.lexicon, words.fields, len(words.lexicon.words)
        word, template, count = lexicon.entry_word, lexicon.entry_template, lexicon.entry_count
        tag, entry = words.template_tag[template], words.template_entry[template]
        entries, frames, tags = len(words.entry_tag), len(words.frame_tag), len(words.tags)
        counts = _matrix(count, word, tag, (size, tags)).toarray()
        number, self._size = np.arange(size)[:, None], size
        row = np.where((counts > 0) & (number < vectors), size + number, number)
        classes = [vectors + words.word_class(form) for form in lexicon.words]
        self._unit = np.concatenate([classes, np.arange(vectors)])
        weight = totals.tag_masses(words, lexicon.words) * fields["listed_scale"]
        weight /= counts + fields["entry_smoothing"]

        free, height = entry >= 0, size + vectors
        self._by_entry = _matrix(
            (count * weight[word, tag])[free], row[word, tag][free], entry[free], (height, entries)
        )
        _, stem = np.unique([forms.stem(form) for form in lexicon.words], return_inverse=True)
        pattern = fields["template_pattern"]
        by_pattern = _matrix(count, stem[word], pattern[template], (size, pattern.max() + 1))
        seen = by_pattern[:, fields["frame_pattern"]][stem].tocoo()
        where = seen.row, words.frame_tag[seen.col]
        total = _matrix(seen.data, *where, counts.shape).toarray() + fields["frame_smoothing"]
        weight *= fields["entry_smoothing"] / total
        self._by_frame = _matrix(seen.data * weight[where], row[where], seen.col, (height, frames))
        self._by_tag = np.zeros((height, tags), np.float32)
        self._by_tag[row, np.arange(tags)] = fields["frame_smoothing"] * weight

        own = ~free & (template < templates)  # templates that have their word
        self._own = _matrix(np.ones(own.sum()), word[own], template[own], (size, templates))
        shared = np.flatnonzero(words.template_entry[:templates] >= 0)
        self._to_entry = _matrix(
            np.ones(len(shared)), words.template_entry[shared], shared, (entries, templates)
        )
        self._to_frame = _matrix(
            fields["entry_given_frame"], words.entry_frame, np.arange(entries), (frames, entries)
        )
        self._to_tag = _matrix(fields["frame_given_tag"], words.frame_tag, np.arange(frames), (tags, frames))

    def mixed(self, weights: np.ndarray, scale: np.ndarray, units: np.ndarray | None = None) -> np.ndarray:
        """`Reading.next_words`. `scale` turns masses to probabilities, once `units` reweight them."""
        templates = weights.T.astype(np.float32)
        entries = (self._to_entry @ templates) * np.atleast_2d(scale).T.astype(np.float32)
        frames = self._to_frame @ entries
        rows = self._by_entry @ entries + self._by_frame @ frames + self._by_tag @ (self._to_tag @ frames)
        if units is not None:
            rows *= units[self._unit]
        found = rows[: self._size] + self._own @ templates
        found[: len(rows) - self._size] += rows[self._size :]
        others = weights.sum(axis=1) - found.sum(axis=0, dtype=np.float64)
        return np.column_stack([found.T, np.maximum(others, 0)])
