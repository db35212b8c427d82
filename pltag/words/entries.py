"""Shares out a class's words among its entries. A frequent word has *habits*: the entries that the treebank
shows it in. With n for the treebank's counts, and α for a number of pseudo-counts,

    P(word | entry, h) ∝ P(word | class, h) · (n(word, entry) / P(entry | class) + α) / (n(word, class) + α)

So an entry that comes from one odd tree is hardly open to the common words that never had it.
"""

import numpy as np
from scipy import sparse

from pltag.words.classes import Forecast, WordClasses
from pltag.words.model import OpenWords


class Habits:
    """The factor above is the sum of a dense part, unit × class, and a sparse one, unit × entry."""

    def __init__(self, classes: WordClasses, words: OpenWords, templates: int) -> None:
        lexicon, vocabulary, of_template = words.lexicon, classes.model.vocabulary, words.template_entry
        shared, entries = of_template >= 0, len(words.entry_tag)
        self._class = np.zeros(entries, np.int64)  # of each entry
        self._class[of_template[shared]] = classes.fields["template_class"][shared]
        usual = np.bincount(of_template[shared], lexicon.template_count[shared], entries) + 1e-9
        usual /= np.bincount(self._class, usual)[self._class]

        unit = np.array([vocabulary.index.get(word, vocabulary.frequent) for word in lexicon.words])
        unit, entry = unit[lexicon.entry_word], of_template[lexicon.entry_template]
        kept = (unit < vocabulary.frequent) & (entry >= 0)
        unit, entry, count = unit[kept], entry[kept], lexicon.entry_count[kept]
        smoothing, cell = classes.fields["habit_smoothing"], (unit, self._class[entry])
        totals = np.full(classes.unit_shares.shape, smoothing, np.float32)
        np.add.at(totals, cell, count)
        seen, shape = (count / usual[entry] / totals[cell]).astype(np.float32), (len(totals), entries)
        offered = np.unique(of_template[:templates][shared[:templates]])  # the others need no price
        shares = sparse.csr_array((seen * classes.unit_shares[cell], (entry, unit)), shape[::-1])
        self._class, self._dense = self._class[offered], smoothing / totals
        self._sparse = sparse.csr_array((seen, (unit, entry)), shape)[:, offered]
        self._dense_shares, self._sparse_shares = self._dense * classes.unit_shares, shares[offered]

        # A *column* is an entry, or after those an own class.
        self._open, own = classes.open, len(offered) + classes.fields["template_class"] - classes.open
        self._column = np.where(shared, np.searchsorted(offered, of_template), own)[:templates]
        self._columns = sparse.csr_array(
            (np.ones(templates, np.float32), (np.arange(templates), self._column)),
            (templates, len(offered) + len(classes.fields["own_word"])),
        )

    def _totals(self, forecast: Forecast, count: int) -> np.ndarray:
        """What each entry's units weigh, as `Forecast.totals` has it for the classes."""
        units = forecast.units[:count]
        return (self._sparse_shares @ units.T.copy() + (self._dense_shares.T @ units.T)[self._class]).T

    def of_templates(self, forecast: Forecast, units: np.ndarray, by_class: np.ndarray) -> np.ndarray:
        """P(word | template) from P(word | class), for a word of these units in each sentence."""
        shared = by_class[:, : self._open] * forecast.totals[: len(units)]
        factor = self._dense[units].take(self._class, axis=1) + self._sparse[units].toarray()
        by_entry = shared.take(self._class, axis=1) * factor / self._totals(forecast, len(units))
        return np.hstack([by_entry, by_class[:, self._open :]]).take(self._column, axis=1)

    def mixed(self, forecast: Forecast, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For these weights of the templates, `Forecast.mixed`; and the weight of each own class."""
        shared, own = np.split(weights @ self._columns, [len(self._class)], axis=1)
        shared = (shared / self._totals(forecast, len(weights))).astype(np.float32)
        by_class = np.zeros((self._open, len(weights)), np.float32)
        np.add.at(by_class, self._class, shared.T)
        by_unit = by_class.T @ self._dense_shares.T + shared @ self._sparse_shares
        return forecast.mixed(by_class.T, by_unit), own
