"""Locality: the verb that fills a gap should cost more with each clause between it and the filler."""

import pandas as pd

from experiments.studies.estimates import Estimate
from experiments.studies.report import Report
from experiments.studies.setup import NAMES, items

COLUMNS = ["memory", "verification", "dlt", "information", "paper", "surprisal"]
CLAUSES = ("first", "second")


def up_to_the_verb(item, clauses, that):
    between = [item[name] + " that" * that for name in CLAUSES[:clauses]]
    return " ".join([item.opening, item.filler, *between, item.subject, item.verb])


def fills_the_gap(model, text):
    """Whether the leading tree has a wh-trace after the last word."""
    *_, step = model.parser().steps(text)
    return "*T*" in str(step.best.tree).rpartition(f" {step.word})")[2]


def run(setup):
    report, table, rows, filled = Report("Distance"), items("distance"), [], []
    for label, that in (("without *that*", False), ("with *that*", True)):
        costs, found = [], []
        for clauses in range(len(CLAUSES) + 1):
            texts = [up_to_the_verb(item, clauses, that) for _, item in table.iterrows()]
            costs.append(
                pd.DataFrame([words[COLUMNS].iloc[-1].tolist() for words in setup.score(texts, ["dlt"])])
            )
            costs[-1].columns = COLUMNS
            found.append(f"{sum(fills_the_gap(setup.model, text) for text in texts)}/{len(table)}")
        filled.append([label, *found])
        near, middle, far = costs
        rising, per_clause = (near < middle) & (middle < far), (far - near) / 2
        estimates = {name: Estimate.over_items(per_clause[name]) for name in COLUMNS}
        report.judge(f"The gap's verb is harder with more clauses before it, {label}", estimates)
        for name, estimate in estimates.items():
            means = (f"{frame[name].mean():.2f}" for frame in costs)
            cells = estimate.text(), f"{rising[name].sum()}/{len(table)}"
            rows.append([NAMES.get(name, f"`{name}`"), label, *means, *cells])
        report.panels[f"At the verb, by clauses between, {label.replace('*', '')}"] = {
            name: {str(n): Estimate.over_items(frame[name]) for n, frame in enumerate(costs)}
            for name in COLUMNS[:3]
        }
    header = ["Measure", "Clauses", "None", "One", "Two", "For each clause", "Items that rise both times"]
    report.table("The cost of the verb, by the number of clauses between it and its filler:", header, rows)
    report.table("The items whose leading tree has the trace after the verb:", header[1:5], filled)
    return report
