"""The models of an analysis: the field's default, or the user's formula, with and without each predictor."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import pandas as pd

from linking.reading_times.columns import plain
from linking.reading_times.merged import SPILLOVER_NAME, Merged, spillover_name
from linking.reading_times.times import TEXT
from linking.regression.baseline import LINEAR, estimable, further_controls
from linking.regression.formulas.formula import Formula, Term, read_formula
from linking.regression.formulas.syntax import Node
from linking.regression.options import Options
from linking.regression.random_effects import random_effects
from linking.theory.difficulty import LM
from pltag.errors import PltagError

SPILLOVER = 2
FULL, STRAIGHT = "full", "linear"  # the two sets of controls that --baseline knows by name
_COUNTERS = {"wordinsentence", "sentence", "index", "wordid", "tokenid", "column1"}


@dataclass(frozen=True)
class Plan:
    """`full` has every predictor. `predictors` gives the columns of each: itself, then its spillover."""

    full: Formula
    predictors: dict[str, list[str]]
    default: bool  # then the random slopes are ours, and come and go with their predictors
    further: tuple[Term, ...] = ()  # controls that stay only if the rows can estimate them
    above: tuple[str, ...] = ()  # controls that the output names beside the baseline

    def model(self, present: Iterable[str], tested: str | None = None) -> Formula:
        """The model with just `present`, and the slope of `tested`: a test is of fixed effects alone."""
        absent = [name for name in self.predictors if name not in present]
        slopes = [c for name in absent if name != tested and self.default for c in self.predictors[name]]
        return self.full.without(
            [column for name in absent for column in self.predictors[name]], slopes=slopes
        )

    def correlates(self, name: str) -> bool:
        """Whether this is the default model, with correlated slopes for `name` and its spillover."""
        blocks = (part.terms for part in self.full.random if self.default and part.terms[1:])
        return any(terms[0][0].names()[0] in self.predictors[name] for terms in blocks)


def _term(name: str) -> Term:
    return (Node("name", name),)


def _default_predictors(merged: Merged) -> list[str]:
    if not merged.brought or "difficulty" in merged.brought:
        if (name := merged.ours("difficulty")) != "difficulty":
            merged.notes.say(f"Testing our {name}; -p difficulty tests the column of the times")
        return [name]
    names = [merged.ours(name) for name in merged.brought if plain(name) not in {*_COUNTERS, *LINEAR}]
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


def _sets(merged: Merged, options: Options) -> list[str]:
    """The named sets of controls that are wanted. A column of the user's keeps its name."""
    if options.baseline is None:
        return [FULL] if options.formula is None else []
    theirs = [*merged.times.table, *merged.brought]
    return [name for name in (FULL, STRAIGHT) if name in options.baseline and name not in theirs]


def _baseline(merged: Merged, options: Options) -> list[str]:
    """The columns that are controlled for with straight lines."""
    sets = _sets(merged, options)
    named = [name for name in options.baseline or () if name not in sets]
    if not sets:
        return named
    several = (merged.words.groupby(TEXT).sentence_id.nunique() > 1).any()
    return [*(merged.ours(name) for name in (*LINEAR, "word_id", *["position"] * int(several))), *named]


def draft(merged: Merged, options: Options) -> Plan:
    """The fixed effects. The default's random effects wait until the rows are known."""
    names = list(options.predictors) or ([] if options.formula is not None else _default_predictors(merged))
    given = None if options.formula is None else read_formula(options.formula)
    for name in [*names, *(given.names() if given else options.baseline or ())]:
        if name in names or name not in _sets(merged, options):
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

    above = () if options.lm is None or merged.ours(LM) in names else (merged.ours(LM),)
    named = [*_baseline(merged, options), *above]
    controls = [c for name in named if name not in names for c in _with_spillover(merged, name, spillover)]
    terms = dict.fromkeys([*controls, *(column for columns in predictors.values() for column in columns)])
    further = further_controls(merged, spillover, names) if FULL in _sets(merged, options) else []
    further = [term for term in further if term not in map(_term, terms)]
    response = Node("name", merged.ours("rt"))
    response = Node("call", "log", (response,)) if options.log is not False else response
    tested = {column for columns in predictors.values() for column in columns}
    ordered = [
        *(_term(c) for c in terms if c not in tested),
        *further,
        *(_term(c) for c in terms if c in tested),
    ]
    return Plan(Formula(response, ((), *ordered), ()), predictors, True, tuple(further), above)


def _fitting_controls(plan: Plan, merged: Merged, rows: pd.DataFrame, options: Options) -> Formula:
    """The fixed effects, less those of our own controls that the rows cannot estimate."""
    tested = {column for columns in plan.predictors.values() for column in columns}
    words = rows.drop_duplicates(merged.ours("token")).sort_values(merged.ours("token"))
    asked = {
        c for name in options.baseline or () for c in (name, *(spillover_name(name, k) for k in range(1, 10)))
    }
    others = [name for name in plan.full.measured() if name not in tested | asked]
    full = plan.full.without(name for name in others if rows[name].nunique() == 1)
    further = [term for term in full.fixed if term in plan.further]
    if not further:
        return full
    kept = [term for term in full.without(tested).fixed if term not in further]
    # A control that differs between readers is not a property of words, and no word can stand for it.
    by_word = [t for t in kept if not t or merged.is_of_text(t[0].text)]
    taken, lost = estimable(by_word, further, words)
    if lost:
        listed = ", ".join(str(term[0]) for term in lost)
        merged.notes.say(f"These {len(words):,} words are too few or too alike to control for {listed}")
    return replace(full, fixed=tuple(term for term in full.fixed if term not in further or term in taken))


def complete(plan: Plan, merged: Merged, rows: pd.DataFrame, options: Options) -> Plan:
    """The default model with the controls and random effects that the rows can bear."""
    for name in plan.predictors:
        if rows[name].nunique() == 1 and len(rows) > 1:
            raise PltagError(f"{name} is the same in all the rows, so it cannot be tested")
    if not plan.default:
        return plan
    full = _fitting_controls(plan, merged, rows, options)
    return replace(
        plan, full=replace(full, random=random_effects(merged, rows, plan.predictors, options.slopes))
    )
