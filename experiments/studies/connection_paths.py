"""How much prediction connectedness needs in the model's treebank, beside Lombardo & Sturt (2002)."""

from experiments.studies.report import Report

KEYS = {
    "None": "tokens needing 0 predictions",
    "One": "tokens needing 1 prediction",
    "Two or more": "tokens needing 2+ predictions",
}
PUBLISHED = dict(zip(KEYS, (80, 18, 2), strict=True))  # as Demberg & Keller (2008, section 4) report them
HEADER = ["Treebank", "Tokens", *(f"{label}, %" for label in KEYS)]


def shares(model):
    """The percentage of the training tokens that need each number of predicted trees."""
    return {label: 100 * model.about[key] for label, key in KEYS.items()}


def run(setup):
    report, about = Report("Connection paths"), setup.model.about
    series, rows = {"Lombardo & Sturt": PUBLISHED}, [["Lombardo & Sturt", None, *PUBLISHED.values()]]
    if all(key in about for key in KEYS.values()):
        series["ours"] = shares(setup.model)
        rows.append(["The model's training trees", f"{about['tokens']:,}", *series["ours"].values()])
    else:
        rows.append(["The model's training trees", *["not recorded"] * (len(HEADER) - 1)])
    report.table("Tokens by the number of predicted trees that connect them:", HEADER, rows)
    report.panels["Tokens by predicted trees needed, %"] = series
    return report
