"""The models of an analysis: the field's default, or the user's formula, with and without each predictor."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import pandas as pd

from linking.reading_times.columns import plain
from linking.reading_times.merged import SPILLOVER_NAME, Merged, spillover_name
from linking.reading_times.times import TEXT
from linking.regression.formula import Formula, RandomTerm, Term, read_formula
from linking.regression.options import Options
from linking.regression.syntax import Node
from pltag.errors import PltagError

SPILLOVER = 2
FEWEST_FOR_SLOPES = 10  # subjects
FEWEST_ITEMS = 5
_LEXICAL = ("length", "frequency", "punctuation")
_COUNTERS = {"wordinsentence", "sentence", "index", "wordid", "tokenid", "column1"}


@dataclass(frozen=True)
class Plan:
    """`full` has every predictor. `predictors` gives the columns of each: itself, then its spillover."""

    full: Formula
    predictors: dict[str, list[str]]
    own_slopes: bool  # random slopes are ours, and come and go with their predictors

    def model(self, present: Iterable[str], tested: str | None = None) -> Formula:
        """The model with just `present`, and the slope of `tested`: a test is of fixed effects alone."""
        absent = [name for name in self.predictors if name not in present]
        slopes = [name for name in absent if name != tested and self.own_slopes]
        return self.full.without(
            [column for name in absent for column in self.predictors[name]], slopes=slopes
        )


def _term(name: str) -> Term:
    return (Node("name", name),)


def _default_predictors(merged: Merged) -> list[str]:
    if not merged.brought or "difficulty" in merged.brought:
        if (name := merged.ours("difficulty")) != "difficulty":
            merged.notes.say(f"Testing our {name}; -p difficulty tests the column of the times")
        return [name]
    names = [merged.ours(name) for name in merged.brought if plain(name) not in {*_COUNTERS, *_LEXICAL}]
    if not 0 < len(names) <= 5:
        raise PltagError(f"choose among the scores with --predictor: {', '.join(merged.brought)}")
    return names


def _with_spillover(merged: Merged, name: str, words: int) -> list[str]:
    counts = name in map(merged.ours, ("word_id", "position"))
    if (
        counts
        or SPILLOVER_NAME.fullmatch(name)
        or not (merged.is_of_text(name) or pd.api.types.is_numeric_dtype(merged.column(name)))
    ):
        return [name]
    return [name, *(spillover_name(name, distance) for distance in range(1, words + 1))]


def draft(merged: Merged, options: Options) -> Plan:
    """The fixed effects. The default's random effects wait until the rows are known."""
    names = list(options.predictors) or ([] if options.formula is not None else _default_predictors(merged))
    given = None if options.formula is None else read_formula(options.formula)
    for name in [*names, *(given.names() if given else options.baseline or ())]:
        merged.check(name)
    spillover = options.spillover if options.spillover is not None else 0 if given else SPILLOVER
    predictors = {name: _with_spillover(merged, name, spillover) for name in names}
    if given:
        fixed = {name for term in given.fixed for node in term for name in node.names()}
        added = [
            _term(column) for columns in predictors.values() for column in columns if column not in fixed
        ]
        for name, columns in predictors.items():
            columns += [
                c for k in range(1, 10) if (c := spillover_name(name, k)) in fixed and c not in columns
            ]
        return Plan(replace(given, fixed=tuple(sorted([*given.fixed, *added], key=len))), predictors, False)

    baseline = options.baseline
    if baseline is None:
        several = (merged.words.groupby(TEXT).sentence_id.nunique() > 1).any()
        baseline = [merged.ours(name) for name in (*_LEXICAL, "word_id", *["position"] * int(several))]
    controls = [c for name in baseline if name not in names for c in _with_spillover(merged, name, spillover)]
    terms = dict.fromkeys([*controls, *(column for columns in predictors.values() for column in columns)])
    response = Node("name", merged.ours("rt"))
    response = response if options.log is False else Node("call", "log", (response,))
    return Plan(Formula(response, ((), *map(_term, terms)), ()), predictors, True)


def complete(plan: Plan, merged: Merged, rows: pd.DataFrame, options: Options) -> Plan:
    """The default model with the random effects that the rows can bear, less any constant default control."""
    for name in plan.predictors:
        if rows[name].nunique() == 1 and len(rows) > 1:
            raise PltagError(f"{name} is the same in all the rows, so it cannot be tested")
    if options.formula is not None:
        return plan
    tested = {column for columns in plan.predictors.values() for column in columns}
    constant = [name for name in plan.full.measured() if name not in tested and rows[name].nunique() == 1]
    full = plan.full.without(constant if options.baseline is None else ())
    subject, item, token = map(merged.ours, ("subject", "item", "token"))
    subjects = rows[subject].nunique() if subject in rows else 1
    if subjects == 1:
        merged.notes.say("With one time for each word, the models are ordinary regressions")
        return replace(plan, full=full)
    random = [RandomTerm(((),), _term(subject))]
    if options.slopes or (options.slopes is None and subjects >= FEWEST_FOR_SLOPES):
        numeric = [name for name in plan.predictors if pd.api.types.is_numeric_dtype(rows[name])]
        random += [RandomTerm(((Node("call", "scale", _term(name)),),), _term(subject)) for name in numeric]
    elif options.slopes is None:
        merged.notes.say(f"With only {subjects} subjects there are no random slopes; --slopes adds them")
    if FEWEST_ITEMS <= rows[item].nunique() < rows[token].nunique():
        random.append(RandomTerm(((),), _term(item)))
    if rows[token].nunique() < len(rows):
        random.append(RandomTerm(((),), _term(token)))
    return replace(plan, full=replace(full, random=tuple(random)))
