"""From files of reading times to fitted and compared models."""

import logging
from collections.abc import Iterable
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from linking.reading_times.columns import ROLES
from linking.reading_times.files import Source, sources
from linking.reading_times.merged import Merged
from linking.reading_times.notes import Notes
from linking.reading_times.shift import shift_warning
from linking.reading_times.text import place
from linking.reading_times.times import Times
from linking.regression.comparison import FOLDS, HeldOut, collinearity, compare
from linking.regression.fit import Fit, fit_model
from linking.regression.formula import Formula
from linking.regression.options import Options
from linking.regression.plan import Plan, complete, draft
from linking.regression.result import Regression
from linking.regression.selection import Selection, select_complete, select_trials, select_words, trim
from pltag.errors import PltagError

HIGH_VIF = 10
log = logging.getLogger("pltag")


def read_times(
    times: Source | Iterable[Source], *, measure: str | None = None, **columns: str
) -> pd.DataFrame:
    """Every word's row of the files, untrimmed and indexed by file and line.

    The files' columns are followed by whichever of `subject`, `item`, `condition`, `position`, `word` and
    `rt` were recognised, or named with the keyword of the same name.
    """
    if unknown := set(columns) - set(ROLES):
        raise TypeError(f"read_times() got an unexpected keyword argument {unknown.pop()!r}")
    merged = Merged(Times(times, columns, measure, Notes()), None, [], "en", {})
    merged.times.describe()
    for role in merged.times.chosen:
        merged.times.role(role)  # checks it, even where the file has the same name for it
        merged.column(merged.ours(role), as_group=role in ("subject", "item", "condition"))
    return merged.table(merged.wanted)


def _check_times(merged: Merged, kept: np.ndarray, options: Options) -> None:
    """Signs that the rows are not what they were taken for."""
    times = merged.times
    if (again := np.flatnonzero(kept & (times.repeats > 0))).size:
        where = place(times.keys.iloc[again[0]])
        if "subject" not in times.chosen and options.formula is None:
            raise times.error(
                f"{where} has a second time; name the column of readers with --subject", again[0]
            )
        if "subject" in times.chosen:
            path, line = times.places[again[0]]
            merged.notes.warn(
                f"{len(again):,} row(s) repeat a word that the subject had already read, and are kept; "
                f"the first is {where} in {path}, line {line}"
            )
    if "rt" in times.chosen and pd.api.types.is_numeric_dtype(times.table[times.chosen["rt"][0]]):
        rt = times.role("rt").where(kept)
        if warning := shift_warning(merged.words, merged.token, times.role("subject"), rt):
            merged.notes.warn(warning)


def _select(merged: Merged, options: Options) -> tuple[Selection, Plan]:
    selection = Selection(merged)
    select_trials(selection, options)
    trim(selection, options)
    plan = draft(merged, options)
    names, measured = plan.full.names(), plan.full.measured()
    default = options.formula is None
    if default and ("subject" in merged.times.chosen or merged.times.files.ends[1:]):
        names.append(merged.ours("subject"))
    asked = options.means or options.edges is False or options.text is not None or options.scores
    if default or asked or merged.has_words or any(map(merged.is_of_text, names)):
        if not default:
            merged.times.describe()
        trimmed = selection.kept.copy()
        select_words(selection, options)
        _check_times(merged, trimmed & (merged.token >= 0), options)
    select_complete(selection, names, measured)
    return selection, plan


def _word_means(rows: pd.DataFrame, merged: Merged, plan: Plan, options: Options) -> pd.DataFrame:
    """One row for each word: numbers averaged over readers, geometrically for times that are to be logged."""
    token, subject = rows[merged.ours("token")].to_numpy(), merged.ours("subject")
    described = [merged.ours(name) for name in merged.words if merged.ours(name) in rows]
    table = rows[list(dict.fromkeys(described + plan.full.names()))]
    means = table[~pd.Series(token).duplicated().to_numpy()].copy()
    for name in plan.full.names():
        logged = str(plan.full.response) == f"log({name})" and options.formula is None
        if pd.api.types.is_numeric_dtype(table[name]) and name != subject:
            mean = (np.log(table[name]) if logged else table[name]).groupby(token, sort=False).mean()
            means[name] = (np.exp(mean) if logged else mean).to_numpy()
        elif (table[name].groupby(token).nunique() > 1).any():
            raise PltagError(f"--means averages over readers, so {name} cannot be in the model")
    merged.notes.say(f"The {len(rows):,} rows are averaged into {len(means):,} word means")
    return means


def _held_out(merged: Merged, plan: Plan, rows: pd.DataFrame) -> HeldOut | None:
    if not (merged.has_words and plan.predictors):
        return None
    subject, item, token, sentence = map(merged.ours, ("subject", "item", "token", "sentence_id"))
    # An item's conditions share most of their words, so whole items are held out if there are enough.
    unit = rows[item if rows[item].nunique() >= FOLDS else sentence].to_numpy()
    readers = pd.factorize(rows[subject])[0] if subject in rows else np.zeros(len(rows))
    return HeldOut(plan.full, rows, rows[token].to_numpy(), unit, readers)


def regress(times: Source | Iterable[Source], model: Any = None, **settings: Any) -> Regression:
    """Regress reading times on per-word predictors, as `pltag regress` does.

    `times` is a file, a DataFrame or several of them; `model` is a `pltag.Model`, its path, or None for the
    bundled one. The other keywords are the command's options, with `_` for `-`:

        what to fit    predictors, formula, baseline, spillover, log, slopes, means, language
        the words      text, scores, linking, decay, f, beam, jobs
        the columns    subject, item, condition, position, word, rt, measure, shift
        which rows     keep, practice, min_correct, min_rt, max_rt, max_sd, edges
    """
    options, notes = Options(**settings), Notes()
    read = Times(times, {role: getattr(options, role) for role in ROLES}, options.measure, notes)
    if options.formula is None:
        read.describe()
    if options.shift:
        read.shift(options.shift)
    parser = {"model": model} | {
        name: getattr(options, name) for name in ("linking", "decay", "f", "beam", "jobs")
    }
    merged = Merged(read, options.text, sources(options.scores), options.language, parser)
    selection, plan = _select(merged, options)
    rows = merged.table(selection.kept)
    if options.means:
        rows = _word_means(rows, merged, plan, options)
    plan = complete(plan, merged, rows, options)

    fits: dict[Formula, Fit] = {}

    def fit(formula: Formula) -> Fit:
        if formula not in fits:
            log.info("Fitting model %d to %s rows", len(fits) + 1, f"{len(rows):,}")
            fits[formula] = fit_model(formula, rows)
        return fits[formula]

    full = fit(plan.full)
    time_columns = [merged.ours("rt"), *read.chosen.get("rt", [])]
    comparison = compare(plan, fit, rows, _held_out(merged, plan, rows), time_columns)
    numbers = {found.formula: number for number, found in enumerate(fits.values(), 1)}
    for warning in dict.fromkeys(text for found in fits.values() for text in found.warnings):
        which = [str(numbers[found.formula]) for found in fits.values() if warning in found.warnings]
        notes.warn(f"model {', '.join(which)}: {warning}" if len(which) < len(fits) else warning)
    for row in comparison[comparison.aic_change > 2 * comparison.df + 0.1].itertuples():
        notes.warn(f"model {numbers[row.model]} fits worse than a model within it, so it missed its maximum")
    inflation = collinearity(plan.full, full, rows)
    if high := [str(name) for name in inflation.index[inflation.vif > HIGH_VIF]]:
        notes.warn(
            f"collinear (variance inflation over {HIGH_VIF}), so hard to tell apart: {', '.join(high)}"
        )
    inputs = [*read.places.levels[0], options.text, *sources(options.scores)]
    return Regression(
        table=rows,
        models=dict(enumerate(fits.values(), 1)),
        comparison=comparison.assign(
            model=comparison.model.map(numbers), null=comparison["null"].map(numbers)
        ),
        collinearity=inflation,
        exclusions=selection.costs(),
        excluded=selection.excluded(),
        notes=notes.choices,
        warnings=notes.warnings,
        files=[str(file) for file in inputs if isinstance(file, str | PathLike)],
    )
