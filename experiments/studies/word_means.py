"""Mean reading times by word in three corpora, and the regressions on them."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.linalg import qr
from scipy.stats import zscore
from statsmodels.api import OLS

from experiments.benchmarks.accuracy import stories, word_controls
from experiments.studies.estimates import Estimate

SPILLOVER = {"Natural Stories": 2, "Provo": 1, "Brown": 2}  # words; first-pass times spill over less
FOLDS = 10


def read_words(data, name):
    """A corpus's words, with their `sentence`, `passage`, mean time in `ms` and SmolLM2's bits."""
    if name == "Natural Stories":
        bits = pd.read_csv(data / "reading/naturalstories/smollm2_surprisal.csv", keep_default_na=False)
        words = stories(data).merge(bits, how="left")
        return words.assign(ms=words.gmeanItemRT, passage=words["item"], trend=np.log(words.zone))
    words = pd.read_csv(data / "reading" / name.lower() / "word_means.csv", keep_default_na=False)
    return words.assign(ms=pd.to_numeric(words.mean_ms), passage=words.iloc[:, 0], trend=0.0)


def independent(design):
    """Without the columns that follow from the others, such as a control that never varies."""
    triangle, order = qr(design, mode="r", pivoting=True)
    sizes = np.abs(np.diag(triangle))
    return design[:, np.sort(order[: np.sum(sizes > 1e-9 * sizes[0])])]


class Slopes(NamedTuple):
    """Milliseconds for each unit of a predictor: on its word and each later one, and their sum."""

    by_lag: np.ndarray
    total: Estimate


class Corpus:
    """Log times of the words that have two before them in their sentence, or one in Provo, and one after."""

    def __init__(self, words, spillover):
        self.words, self.lags = words, range(spillover + 1)
        by_sentence = words.groupby("sentence")
        place = by_sentence.cumcount()
        self.used = (words.ms > 0) & (place >= spillover) & (by_sentence.cumcount(ascending=False) > 0)
        self.times = np.log(words.ms[self.used].to_numpy(float))
        places = np.column_stack([np.ones(len(words)), place, words.trend])[self.used]
        self.baseline = independent(np.column_stack([places, self.lagged(word_controls(words.word))]))

    def lagged(self, columns):
        """Each column in turn, at the word and at those before it."""
        by_sentence = columns.astype(float).groupby(self.words.sentence)
        shifted = np.stack([by_sentence.shift(lag)[self.used] for lag in self.lags], axis=2)
        return shifted.reshape(len(self.times), -1)

    def design(self, names):
        return (
            np.column_stack([self.lagged(self.words[list(names)]), self.baseline]) if names else self.baseline
        )

    def slopes(self, names):
        """Those of each of these predictors in one model, with errors clustered by sentence."""
        design, groups = self.design(names), self.words.sentence[self.used].to_numpy()
        fit = OLS(self.times, design).fit(cov_type="cluster", cov_kwds={"groups": groups})
        typical, found = np.exp(self.times.mean()), {}
        for number, name in enumerate(names):
            own = slice(number * len(self.lags), (number + 1) * len(self.lags))
            total, error = fit.params[own].sum(), np.sqrt(fit.cov_params()[own, own].sum())
            found[name] = Slopes(typical * fit.params[own], Estimate.normal(typical * total, typical * error))
        return found

    def held_out(self, names):
        """Each word's log-likelihood under a model that has not seen its passage."""
        design, found = self.design(names), np.zeros(len(self.times))
        design = zscore(design[:, np.ptp(design, axis=0) > 0])
        # A slight ridge steadies the controls that few words have, such as hyphens. The intercept has none.
        ridge = np.diag([0.0, *np.ones(design.shape[1])])
        design = np.column_stack([np.ones(len(design)), design])
        folds = self.words.passage[self.used].to_numpy() % FOLDS
        for test in (folds == fold for fold in np.unique(folds)):
            x, y = design[~test], self.times[~test]
            errors = self.times - design @ np.linalg.solve(x.T @ x + ridge, x.T @ y)
            variance = np.mean(errors[~test] ** 2)
            found[test] = -(errors[test] ** 2 / variance + np.log(variance)) / 2
        return found

    def gain(self, name, above=()):
        """What a predictor adds on held-out passages, in nats per 1,000 words, over sentences."""
        gains = pd.Series(1000 * (self.held_out([name, *above]) - self.held_out(above)))
        deviations = (gains - gains.mean()).groupby(self.words.sentence[self.used].to_numpy()).sum()
        return Estimate.normal(gains.mean(), np.sqrt((deviations**2).sum()) / len(gains))
