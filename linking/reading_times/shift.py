"""A check that the times belong to their words. Natural Stories' times were published one word early.

Long and rare words are read slowly, and slow the word after them. They hardly slow the word before.
"""

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import OLS

from linking.reading_times.times import TEXT

_FEWEST_WORDS = 100
_CLEAR = 4.0  # a t beyond chance


def _effects(words: pd.DataFrame, means: pd.Series) -> tuple[pd.Series, pd.Series] | None:
    """Slopes, with errors, of a word's time on how hard each word is, from two back (-2) to the next (1)."""
    properties = words[["length", "frequency"]]
    scaled = (properties - properties.mean()) / properties.std()
    text = words.assign(hard=scaled.length - scaled.frequency).groupby(TEXT)
    columns = {offset: text.hard.shift(-offset) for offset in (-2, -1, 0, 1)}
    marks = {f"mark {offset}": text.punctuation.shift(-offset) for offset in columns}
    table = pd.DataFrame(columns | marks | {"constant": 1.0, "time": means}).dropna()  # type: ignore[operator]
    time = table.pop("time")
    table = table.loc[:, (table.std() > 0) | (table.columns == "constant")]
    if len(table) < _FEWEST_WORDS or not time.std() > 0 or not set(columns) <= set(table):
        return None
    fit = OLS(time, table).fit()
    return fit.params, fit.bse


def shift_warning(words: pd.DataFrame, token: np.ndarray, subject: pd.Series, rt: pd.Series) -> str | None:
    """`token` is the index in `words` of each time."""
    time = np.log(rt.where(rt > 0))
    time -= time.groupby(subject, observed=True).transform("mean")
    if (effects := _effects(words, time.groupby(token).mean().reindex(words.index))) is None:
        return None
    slope, error = effects
    t = slope / error
    if t[1] > _CLEAR and slope[1] > max(slope[0], slope[-1]) / 2:
        neighbour, which, remedy = 1, "next", "--shift 1"
    elif t[-1] > _CLEAR and slope[0] + 2 * error[0] < slope[-1] / 2:
        neighbour, which, remedy = -1, "previous", "--shift -1"
    else:
        return None
    return (
        f"the times look shifted by a word: they follow the {which} word's length and frequency "
        f"(t = {t[neighbour]:.1f}; the word's own, t = {t[0]:.1f}). Check how the file numbers its words; "
        f"{remedy} gives each time to the {which} word"
    )
