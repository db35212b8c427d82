"""One word's walk along the fringes: what each site offers, and how well each offer suits the word."""

from typing import NamedTuple

import numpy as np

from pltag.scorers.base import Reading, Word
from pltag.scorers.priors import Priors
from pltag.search.arrays import best_of, crossed, distinct, expand, hash_rows, offsets, runs, tagged, top_of
from pltag.search.cells import Cells
from pltag.search.columns import SLOT
from pltag.search.tables import IS_BEFORE

_BLOCK = 50_000  # scores computed at once, so that they stay in the cache


class Lookahead:
    """P(word | outcome) for each sentence. Exact for predictions too, so it takes a supertagger's place."""

    def __init__(self, priors: Priors, word: Word, sentences: int) -> None:
        tables, words = priors.tables, len(word.bits)
        self.priors, self.bits = priors, np.concatenate([word.bits, np.zeros(sentences - words)])
        self.suits = np.zeros((sentences, tables.outcomes), np.float32)
        self.suits[:words, : tables.templates] = word.likelihood
        self.suits[words:, -1] = 1  # these sentences are at their end
        self.tilt, predictions = word.tilt, self.suits[:words, tables.templates : -1]
        if word.tilt is None:
            self.norm = np.ones_like(predictions)
            predictions[:] = priors.after_predictions(word.likelihood)
        else:
            self.norm = np.maximum(priors.after_predictions(word.tilt), 1e-30)
            predictions[:] = priors.after_predictions(word.tilt * word.likelihood) / self.norm


class Choices(NamedTuple):
    """Ways to go on: a site, a prediction's move or -1, and the word's own move."""

    site: np.ndarray
    prediction: np.ndarray
    move: np.ndarray
    outer: np.ndarray  # the probability of stopping at the site and taking the first of the two moves
    probability: np.ndarray  # the same for both moves
    word: np.ndarray  # P(word | template)


class Walk:
    """Scores every accessible site of every analysis.

    A *visit* is one analysis at one site. Visits with the same stack share a *site*, and sites that look
    the same to the scorer share a *row*.
    """

    def __init__(
        self,
        cells: Cells,
        reading: Reading,
        sentence: np.ndarray,
        top: np.ndarray,
        last_tree: np.ndarray,
        mass: np.ndarray,
        time: int,
        ahead: Lookahead,
    ) -> None:
        self._tables, self._ahead, tables = cells.tables, ahead, cells.tables
        self.visits = visits = cells.chain(top)
        features = cells.features(visits.cell, visits.passed, last_tree[visits.analysis], time)
        look, owner = hash_rows(features), sentence[visits.analysis]
        stack = cells.hashes[visits.cell] + hash_rows(cells.timestamps(visits.cell, visits.passed)[:, None])
        self.site_visit, self.site = distinct(tagged(owner, look + stack))
        self.site_sentence = sentence[visits.analysis[self.site_visit]]
        row_site, self._row = distinct(tagged(self.site_sentence, look[self.site_visit]))
        self._sentence, slot = (
            self.site_sentence[row_site],
            cells.rows[visits.cell[self.site_visit[row_site]], SLOT],
        )
        self._group = tables.slot_group[slot]
        self._scores = reading.sites(features[self.site_visit[row_site]], self._sentence)

        offers = np.diff(tables.group_options)[self._group] > 0
        passing = np.where(tables.slot_kind[slot] > IS_BEFORE, 0, np.where(offers, self._scores.passing, 1))
        self._stopping, row = (1 - passing) * offers, self._row[self.site]
        self.reach = np.ones(len(row))  # the probability of passing the analysis's earlier sites
        later = np.flatnonzero(visits.depth == 1)
        while len(later):
            self.reach[later] = self.reach[later - 1] * passing[row[later - 1]]
            later = later[visits.depth.take(later + 1, mode="wrap") > 0] + 1
        self.flow = mass[visits.analysis] * self.reach
        self.inflow = np.bincount(self.site, self.flow)
        # Merged stacks may differ in what their predictions cost: the heaviest stands for all.
        self.site_visit = best_of(self.site, self.flow, len(self.inflow))
        self.likelihood = np.bincount(visits.analysis, self.reach * self._fit()[row])
        self.probability = np.bincount(sentence, mass * self.likelihood)

    def _fit(self) -> np.ndarray:
        """For each row, the probability of stopping there and going on to the word."""
        tables, fit = self._tables, np.zeros(len(self._group))
        self._blocks = []
        order = np.flatnonzero(self._stopping > 0)
        order = order[np.argsort(self._group[order], kind="stable")]
        bounds = runs(self._group[order]).tolist()
        for start, stop in zip(bounds, bounds[1:], strict=False):
            group = int(self._group[order[start]])
            outcomes = tables.option_outcome[tables.options(group)]
            size, ones = _BLOCK // len(outcomes) + 1, np.ones(len(outcomes), np.float32)
            for first in range(start, stop, size):
                rows = order[first : min(first + size, stop)]
                weights = self._scores.options(group, rows)
                scale = self._stopping[rows] / (weights @ ones)
                weights *= crossed(self._ahead.suits, self._sentence[rows], outcomes)
                fit[rows] = scale * (weights @ ones)
                self._blocks.append((group, rows, scale, weights))
        self._row_fit = fit
        return fit

    def by_outcome(self) -> np.ndarray:
        """Each sentence's probability of taking each outcome and going on to the word."""
        tables, found = self._tables, np.zeros((len(self._ahead.suits), self._tables.outcomes))
        inflow = np.bincount(self._row, self.inflow)
        for group, rows, scale, weights in self._blocks:
            starts = runs(self._sentence[rows])[:-1]
            sums = np.add.reduceat(weights * (inflow[rows] * scale)[:, None], starts)
            where = self._sentence[rows[starts], None], tables.option_outcome[tables.options(group)]
            np.add.at(found, where, sums)
        return found

    def _offers(self, least: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each row's options whose probability, with the word's, exceeds the row's `least`; in row order."""
        found = [(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0))]
        for group, rows, scale, weights in self._blocks:
            hopeful = np.flatnonzero(self._row_fit[rows] > least[rows])
            if len(hopeful):
                rows, scale, weights = rows[hopeful], scale[hopeful], weights[hopeful]
                flat = np.flatnonzero(weights > (least[rows] / scale).astype(np.float32)[:, None])
                row, option = np.divmod(flat, weights.shape[1])
                found.append(
                    (rows[row], option + self._tables.group_options[group], weights.take(flat) * scale[row])
                )
        row, option, joint = map(np.concatenate, zip(*found, strict=True))
        order = np.argsort(row, kind="stable")
        return row[order], option[order], joint[order]

    def choices(self, width: int) -> Choices:
        """The likeliest ways to go on, the best `width` of each sentence among them.

        A way whose share is under 1 / (10 · width²) is dropped even from a beam with room for it.
        A sentence with no way at all gets move 0 at its first site.
        """
        tables, ahead = self._tables, self._ahead
        floor = self.probability * min(0.1 / width**2, 1e-4)
        heaviest = np.full(len(self._group), 1e-200)
        np.maximum.at(heaviest, self._row, self.inflow)
        row, option, joint = self._offers(floor[self._sentence] / heaviest)
        starts = offsets(np.bincount(row, minlength=len(heaviest)))
        site, item = expand(starts[self._row], np.diff(starts)[self._row])
        score = self.inflow[site] * joint[item]
        good = np.flatnonzero(score > floor[self.site_sentence[site]])
        good = good[top_of(self.site_sentence[site[good]], score[good], width)]
        site, option, sentence = site[good], option[item[good]], self.site_sentence[site[good]]
        move = tables.option_move[option]
        word = ahead.suits[sentence, tables.option_outcome[option]].astype(np.float64)
        outer = joint[item[good]] / word
        own = tables.move_inner[move] < 0
        stuck = np.searchsorted(self.site_sentence, np.flatnonzero(self.probability == 0))
        nothing, sure = np.zeros(len(stuck), np.int64), np.ones(len(stuck))
        parts = [
            Choices(site[own], np.full(own.sum(), -1), move[own], outer[own], outer[own], word[own]),
            self._after_predictions(site[~own], move[~own], outer[~own], floor),
            Choices(stuck, nothing - 1, nothing, sure, sure, sure),
        ]
        return Choices(*map(np.concatenate, zip(*parts, strict=True)))

    def _after_predictions(
        self, site: np.ndarray, move: np.ndarray, outer: np.ndarray, floor: np.ndarray
    ) -> Choices:
        """The canonical trees that may follow these predictions."""
        tables, ahead, inner = self._tables, self._ahead, self._ahead.priors.inner
        sentence, prediction = self.site_sentence[site], tables.move_outcome[move] - tables.templates
        first, pair = distinct(sentence * tables.outcomes + prediction)
        weight = self.inflow[site] * outer
        heaviest = np.zeros(len(first))
        np.maximum.at(heaviest, pair, weight)
        run, item = expand(inner.indptr[prediction[first]], np.diff(inner.indptr)[prediction[first]])
        template, owner = inner.indices[item], sentence[first][run]
        word, share = ahead.suits.take(owner * tables.outcomes + template), inner.data[item]
        if ahead.tilt is not None:
            share *= ahead.tilt.take(owner * tables.templates + template)
        norm = ahead.norm[sentence[first], prediction[first]]
        good = np.flatnonzero(share * word > (floor[sentence[first]] * norm / heaviest)[run])
        starts = offsets(np.bincount(run[good], minlength=len(first)))
        choice, item = expand(starts[pair], np.diff(starts)[pair])
        item = good[item]
        probability = outer[choice] * share[item] / norm[pair[choice]]
        own = tables.inner_move(tables.move_inner_group[move[choice]], template[item])
        found = Choices(
            site[choice], move[choice], own, outer[choice], probability, word[item].astype(np.float64)
        )
        likely = self.inflow[found.site] * probability * found.word > floor[sentence[choice]]
        return Choices(*(column[likely] for column in found))
