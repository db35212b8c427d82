"""The default controls: what a word shows without its context.

With straight lines for length and frequency alone, any score gains by overpricing long and hyphenated words.
"""

import re
from collections.abc import Callable, Collection

import numpy as np
import pandas as pd
from wordfreq import zipf_frequency

from linking.reading_times.columns import named
from linking.reading_times.merged import Merged, spillover_name
from linking.reading_times.spelling import bare
from linking.regression.fitting.columns import independent
from linking.regression.formulas.design import model_matrix
from linking.regression.formulas.formula import Term, read_formula
from linking.regression.formulas.syntax import quoted
from pltag.errors import PltagError

LINEAR = ("length", "frequency", "punctuation")
WORDS_PER_CONTROL = 5
_FEWEST_WORDS = 3  # that a control may rest on
_LONGEST = 16  # characters; the curve is not drawn further, or one long word would decide it
_HYPHEN = re.compile("[-‐‑]")


def _free(merged: Merged, name: str) -> str:
    """A user's column, even `Capital` or one among the scores, goes on answering to its name."""
    taken = name in merged.brought or (name not in merged.times.table and named(name, merged.times.table))
    return f"word_{name}" if taken else name


def offer_controls(merged: Merged, language: str) -> None:
    """Make `compound`, `hyphen` and `capital` known by name."""

    def compound(word: str) -> float:
        """The parts' rarity less the whole's. By itself theirs would restate `frequency` in most words."""
        parts = [9 - zipf_frequency(part, language) for part in _HYPHEN.split(word) if part]
        return sum(parts) - (9 - zipf_frequency(word, language)) if parts[1:] else 0

    def column(value: Callable[[str], float]) -> Callable[[], pd.Series]:
        def make() -> pd.Series:
            words = merged.words.word
            return words.map({word: value(bare(word)) for word in words.dropna().unique()}).astype(float)

        return make

    merged.offer(_free(merged, "compound"), column(compound))
    merged.offer(_free(merged, "hyphen"), column(lambda word: bool(_HYPHEN.search(word))))
    merged.offer(_free(merged, "capital"), column(lambda word: word[:1].isupper()))


def further_controls(merged: Merged, spillover: int, tested: Collection[str]) -> list[Term]:
    """The terms beyond `LINEAR`, nearest word first, less any that restates a predictor under test."""
    names = {name: merged.ours(name) for name in ("length", "frequency")}
    names |= {name: merged.ours(_free(merged, name)) for name in ("hyphen", "capital", "compound")}
    cut = merged.words.length.max() > _LONGEST
    length = f"scale(pmin({{length}}, {_LONGEST}))" if cut else "scale({length})"
    # Centred, the curves leave `length` and `frequency` the slopes at a typical word.
    shapes = [f"I({length}^2)", "I(scale({frequency})^2)", f"I({length} * scale({{frequency}}))"]
    shapes += ["{hyphen}", "{capital}", "{compound}"]
    shapes = [shape for shape in shapes if not any(f"{{{n}}}" in shape for n in names if names[n] in tested)]
    terms = []
    for lag in range(spillover + 1):
        columns = {key: quoted(spillover_name(name, lag) if lag else name) for key, name in names.items()}
        terms += [read_formula("y ~ " + shape.format(**columns)).fixed[1] for shape in shapes]
    return terms


def estimable(kept: list[Term], further: list[Term], words: pd.DataFrame) -> tuple[list[Term], list[Term]]:
    """Those of `further` that `words`, a row for each, can bear beside `kept`; and those that they cannot.

    A term that is constant or follows from the others is in neither list, since nothing is lost with it.
    """
    x = model_matrix(tuple(kept), words)[1]
    basis = np.linalg.qr(x[:, independent(x)])[0]
    taken, lost = [], []
    for term in further:
        if any(words[name].nunique() == 1 for name in term[0].names()):
            continue
        if not np.isfinite(column := _column(term, words)).all():
            continue
        rest = column - basis @ (basis.T @ column)
        if (size := np.linalg.norm(rest)) <= 1e-6 * np.linalg.norm(column):
            continue
        rests_on = 1 / ((rest / size) ** 4).sum()  # for a 0/1 control, about the number of words with 1
        if rests_on < _FEWEST_WORDS or WORDS_PER_CONTROL * basis.shape[1] > len(words):
            lost.append(term)
        else:
            taken.append(term)
            basis = np.column_stack([basis, rest / size])
    return taken, lost


def _column(term: Term, words: pd.DataFrame) -> np.ndarray:
    try:
        return model_matrix((term,), words)[1][:, 0]
    except PltagError:  # every length is beyond the cut, so there is nothing to scale
        return np.array([np.nan])
