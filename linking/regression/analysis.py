"""From files of reading times to fitted and compared models."""

from collections.abc import Iterable
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from linking.reading_times.columns import ROLES
from linking.reading_times.files import Source, sources
from linking.reading_times.merged import Merged
from linking.reading_times.notes import Notes
from linking.reading_times.times import Times, group_numbers
from linking.regression.baseline import offer_controls
from linking.regression.comparison import Models, collinearity, compare
from linking.regression.fitting.fit import SINGULAR
from linking.regression.formulas.design import references, response
from linking.regression.formulas.syntax import quoted
from linking.regression.formulas.values import factor_of, level_names
from linking.regression.held_out import HeldOut
from linking.regression.options import Options
from linking.regression.plan import Plan, complete
from linking.regression.result import Regression
from linking.regression.rows import select, with_logicals, word_means
from linking.regression.scorers import language_of, offer_language_model, parser_settings
from pltag.errors import PltagError
from pltag.plumbing.files import decoding

HIGH_VIF = 10
MOST_UNLISTED = 0.2  # of the words; more suggests the frequencies of another language


def read_times(
    times: Source | Iterable[Source],
    *,
    measure: str | None = None,
    unit: str | None = None,
    encoding: str | None = None,
    **columns: str,
) -> pd.DataFrame:
    """Every word's row of the files, untrimmed and indexed by file and line.

    The files' columns are followed by whichever of `subject`, `item`, `condition`, `position`, `word` and
    `rt` were recognised, or named with the keyword of the same name.
    """
    if unknown := set(columns) - set(ROLES):
        raise TypeError(f"read_times() got an unexpected keyword argument {unknown.pop()!r}")
    with decoding(encoding):
        merged = Merged(Times(times, columns, measure, Notes(), unit=unit), None, [], "en", {})
    merged.times.describe()
    for role in merged.times.chosen:
        merged.times.role(role)  # checks it, even where the file has the same name for it
        merged.column(merged.ours(role), as_group=role in ("subject", "item", "condition"))
    return merged.table(merged.wanted)


def _settle_family(options: Options, times: Times) -> None:
    """Skips and regressions are binomial unless the user says otherwise, and are never logged."""
    if options.formula is None and (options.family == "binomial" or times.binary):
        if options.log:
            raise PltagError("a response of 0 and 1 has no logarithm; leave out --log")
        options.log = False
        if options.family is None and not options.means:
            options.family = "binomial"
            times.notes.say("The measure is 0 or 1, so the models are logistic (--family binomial)")
    if options.family == "binomial" and (options.reml or options.means):
        raise PltagError(f"--{'reml' if options.reml else 'means'} is for linear models, not binomial ones")


def _describe_coding(plan: Plan, rows: pd.DataFrame, options: Options, notes: Notes) -> None:
    node = plan.full.response
    y = response(plan.full, rows, binomial=options.family == "binomial")
    if options.family is None and not options.means and set(pd.unique(y)) == {0, 1}:
        notes.warn(f"{node} is always 0 or 1, but is fitted as continuous; --family binomial suits it")
    if options.family == "binomial" and (factor := factor_of(node, rows)) is not None:
        notes.say(f"The model is of the log odds that {node} is {level_names(factor)[1]}")
    for text in references(plan.full, rows):
        notes.say(text)


def _check_answers(plan: Plan, merged: Merged, rows: pd.DataFrame, kept: np.ndarray) -> None:
    """A trial's accuracy stands in the row of each of its words, and would count that many times."""
    if not {"subject", "item"} <= set(merged.times.chosen):
        return
    keys = [merged.times.role(role)[kept] for role in ("subject", "item")]
    trials = pd.Series(response(plan.full, rows, binomial=True)).groupby(group_numbers(*keys))
    if len(rows) > 2 * trials.ngroups and trials.nunique().max() == 1:
        merged.notes.warn(
            f"{plan.full.response} is the same throughout each trial, so the p-values are far too small; "
            "--keep one row for each trial"
        )


def _check_frequencies(plan: Plan, merged: Merged) -> None:
    if not merged.has_words or "frequency" in merged.brought:
        return
    if plan.default or merged.ours("frequency") in plan.full.names():
        words = merged.words[merged.words.length > 0]
        if (share := (words.frequency == 0).mean()) > MOST_UNLISTED:
            merged.notes.warn(
                f"{share:.0%} of the words have no frequency, so it is a poor control; see --language"
            )


def _report_doubts(models: Models, comparison: pd.DataFrame, plan: Plan, notes: Notes) -> None:
    numbers = {fit.formula: number for number, fit in models.shown.items()}
    for doubt in dict.fromkeys(text for fit in models.shown.values() for text in fit.warnings):
        which = [str(number) for number, fit in models.shown.items() if doubt in fit.warnings]
        text = f"model {', '.join(which)}: {doubt}" if len(which) < len(models.shown) else doubt
        if plan.default and doubt.startswith(SINGULAR):  # to be expected, with a slope for every term
            notes.say(f"{text[0].upper()}{text[1:]}; the tests still hold")
        else:
            notes.warn(text)
    for fit in models.fits.values():
        if not fit.converged and not any(fit is shown for shown in models.shown.values()):
            notes.warn(f"model {numbers[fit.formula]} did not converge by REML, so do not rely on its test")
    for row in comparison[comparison.aic_change > 2 * comparison.df + 0.1].itertuples():
        notes.warn(f"model {row.model} fits worse than a model within it, so it missed its maximum")


def _report_inflation(inflation: pd.DataFrame, plan: Plan, notes: Notes) -> None:
    high = [str(name) for name in inflation.index[inflation.vif > HIGH_VIF]]
    if plan.further:  # our controls overlap by design, which does the tests no harm
        tested = {quoted(column) for columns in plan.predictors.values() for column in columns}
        high = [name for name in high if name in tested]
    if high:
        notes.warn(
            f"collinear (variance inflation over {HIGH_VIF}), so hard to tell apart: {', '.join(high)}"
        )


def _merge(times: Source | Iterable[Source], model: Any, options: Options) -> Merged:
    choices = {role: getattr(options, role) for role in ROLES}
    read = Times(times, choices, options.measure, Notes(), unit=options.unit, formula=options.formula)
    if options.formula is None:
        read.describe()
    _settle_family(options, read)
    if options.shift:
        read.shift(options.shift)
    parser = parser_settings(model, read, options)
    language = language_of(parser["model"], read, options)
    merged = Merged(read, options.text, sources(options.scores), language, parser)
    offer_controls(merged, language)
    offer_language_model(merged, options)
    return merged


def regress(times: Source | Iterable[Source], model: Any = None, **settings: Any) -> Regression:
    """Regress reading times on per-word predictors, as `pltag regress` does.

    `times` is a file, a DataFrame or several of them; `model` is a `pltag.Model`, its path, or None for the
    bundled one. The other keywords are the command's options, with `_` for `-`:

        what to fit    predictors, formula, family, reml, baseline, spillover, log, slopes, means
        the words      text, scores, language, lm, lm_leading_space
        the parser     linking (a name or a function), add, order, decay, f, beam, jobs
        the columns    subject, item, condition, position, word, rt, unit, measure, shift, encoding
        which rows     keep, practice, min_correct, min_rt, max_rt, max_sd, edges
    """
    options = Options(**settings)
    with decoding(options.encoding):
        merged = _merge(times, model, options)
        selection, plan = select(merged, options)
    notes, rows = merged.notes, merged.table(selection.kept)
    if options.means:
        rows = word_means(rows, merged, plan.full)
    if not plan.default:
        rows = with_logicals(rows, merged, plan.full)
    plan = complete(plan, merged, rows, options)
    _describe_coding(plan, rows, options, notes)
    _check_frequencies(plan, merged)
    if options.family == "binomial":
        _check_answers(plan, merged, rows, selection.kept)

    models = Models(rows, options.family or "gaussian")
    models.number(full := models.fit(plan.full, reml=options.reml))
    held_out = None
    if merged.has_words and plan.predictors:
        held_out = HeldOut(merged, plan.full, rows, binomial=options.family == "binomial")
    comparison = compare(plan, models, held_out, merged.millisecond_columns(), options.reml)
    _report_doubts(models, comparison, plan, notes)
    inflation = collinearity(plan.full, full, rows)
    _report_inflation(inflation, plan, notes)
    inputs = [*merged.times.places.levels[0], options.text, *sources(options.scores)]
    return Regression(
        table=rows,
        models=models.shown,
        comparison=comparison,
        collinearity=inflation,
        exclusions=selection.costs(),
        excluded=selection.excluded(),
        notes=notes.choices,
        warnings=notes.warnings,
        files=[str(file) for file in inputs if isinstance(file, str | PathLike)],
        correlated=tuple(filter(plan.correlates, plan.predictors)),
    )
