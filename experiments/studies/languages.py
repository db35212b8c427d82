"""How much prediction connectedness needs in English, Swedish, Icelandic and head-final Japanese."""

import lexicon_induction
from experiments.benchmarks.languages import TREEBANKS
from experiments.studies.connection_paths import KEYS, shares
from experiments.studies.report import Report

SCHEMES = {"dependencies": "Universal Dependencies", "historical": "Penn historical"}
OPEN = {"One or more": "tokens with a prediction open", "Two or more": "tokens with 2+ predictions open"}


def run(setup):
    report, rows, needed, waiting = Report("Prediction in four languages"), [], {}, {}
    for language, code, train, *_ in TREEBANKS.values():
        model = lexicon_induction.induce(setup.data / train, language=code)
        about, needed[language] = model.about, shares(model)
        waiting[language] = {label: 100 * about[key] for label, key in OPEN.items()}
        sizes = f"{about['tokens']:,}", about["tokens"] / about["trees"]
        percentages = *needed[language].values(), *waiting[language].values()
        rows.append([language, SCHEMES[about["style"]], *sizes, *percentages])
    header = ["Language", "Scheme", "Tokens", "Tokens a tree"]
    header += [f"New: {label.lower()}, %" for label in KEYS] + [f"Open: {label.lower()}, %" for label in OPEN]
    caption = "Training tokens by the new predicted trees that connect them, and by those open after them:"
    report.table(caption, header, rows)
    report.panels = {"Tokens by predicted trees needed, %": needed, "Tokens by predictions open, %": waiting}
    return report
