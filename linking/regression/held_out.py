"""The held-out gain: the ΔLogLik of Goodkind & Bicknell (2018), on each word's mean time."""

import re

import numpy as np
import pandas as pd
from scipy import stats

from linking.reading_times.merged import Merged
from linking.regression.fitting.columns import independent, triangle
from linking.regression.formulas.design import model_matrix, offset, response
from linking.regression.formulas.formula import Formula

FOLDS = 10


def _natural(label: object) -> tuple[list[str | int], str]:
    """Sorts 2 before 10."""
    parts = re.split(r"(\d{1,100})", str(label))
    return [int(part) if at % 2 else part for at, part in enumerate(parts)], str(label)


def _units(merged: Merged, tokens: np.ndarray) -> np.ndarray:
    """A number for what each word is held out with, which does not depend on the order of the rows."""
    words = merged.words.set_index("token")
    item = words["item"].astype(object)
    if "item" not in merged.times.chosen:  # then items are numbered as they appear
        item = words.word.astype(object).fillna("").groupby(item).transform(" ".join)
    keys = pd.DataFrame({"item": item})
    # An item's conditions share most of their words, so whole items are held out if there are enough.
    if item[tokens].nunique() < FOLDS:
        keys = keys.assign(
            condition=words.condition, start=words.groupby("sentence_id").position.transform("min")
        )
    labels = list(keys.loc[tokens].itertuples(index=False, name=None))
    order = sorted(set(labels), key=lambda parts: [_natural(part) for part in parts])
    numbers = {label: number for number, label in enumerate(order)}
    return np.array([numbers[label] for label in labels])


class HeldOut:
    """Ordinary regressions on word means, each judged on whole sentences that it was not fitted to."""

    def __init__(self, merged: Merged, full: Formula, rows: pd.DataFrame, *, binomial: bool) -> None:
        subject = merged.ours("subject")
        self._rows = rows
        self._token, tokens = pd.factorize(rows[merged.ours("token")], sort=True)
        y = pd.Series(
            response(full, rows, binomial=True) if binomial else response(full, rows) - offset(full, rows)
        )
        readers = pd.factorize(rows[subject])[0] if subject in rows else np.zeros(len(rows))
        # Readers differ in speed, and not all of them read every word.
        self._y = self._means((y - y.groupby(readers).transform("mean") + y.mean()).to_numpy())
        self._unit = _units(merged, tokens.to_numpy(int))

    def _means(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self._token, values) / np.bincount(self._token)

    def _log_likelihoods(self, formula: Formula) -> np.ndarray:
        x = np.column_stack([self._means(column) for column in model_matrix(formula.fixed, self._rows)[1].T])
        found, folds = np.full(len(x), np.nan), self._unit % FOLDS
        for fold in np.unique(folds):
            held = folds == fold
            fitted = triangle(x[~held], self._y[~held])
            if (~held).sum() > 2 * x.shape[1] and (kept := independent(fitted[:, :-1])):
                r = triangle(fitted[:, [*kept, -1]])[: len(kept)]
                errors = self._y - x[:, kept] @ np.linalg.solve(r[:, :-1], r[:, -1])
                found[held] = stats.norm.logpdf(errors[held], 0, np.sqrt(np.mean(errors[~held] ** 2)))
        return found

    def gain(self, formula: Formula, null: Formula) -> tuple[float, float]:
        """Nats per 1,000 words, and its standard error over the held-out units."""
        gains = 1000 * (self._log_likelihoods(formula) - self._log_likelihoods(null))
        if len(totals := np.bincount(self._unit, gains - gains.mean())) < 2:
            return np.nan, np.nan
        return gains.mean(), np.sqrt((totals**2).sum() * len(totals) / (len(totals) - 1)) / len(gains)
