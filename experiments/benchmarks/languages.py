"""Induction from treebanks of other styles and languages: its cost, and the scores on each test set.

python -m experiments.benchmarks.languages DATA                           the counts scorer
python -m experiments.benchmarks.languages DATA --only talbanken --neural
"""

import json
import tempfile
from pathlib import Path
from typing import NamedTuple

from experiments.common import arguments, data_folder, print_table, timed


class Treebank(NamedTuple):
    language: str
    code: str
    train: str
    test: str
    dev: str | None = None


TREEBANKS = {
    "ewt": Treebank(
        "English", "en", *(f"dependencies/ewt/en_ewt-ud-{part}.conllu" for part in ("train", "test", "dev"))
    ),
    "talbanken": Treebank(
        "Swedish", "sv", *(f"dependencies/talbanken/sv-ud-{part}.conll" for part in ("train", "test", "dev"))
    ),
    "icepahc": Treebank("Icelandic", "is", "treebanks/icepahc/train", "treebanks/icepahc/test"),
    "keyaki": Treebank("Japanese", "ja", "treebanks/keyaki/train", "treebanks/keyaki/test"),
}
SCORES = {"uas": "UAS", "las": "LAS", "f1": "F1", "tagging": "Tagging", "coverage": "Coverage"}


def row(name, data, folder, neural, epochs):
    treebank, scorer = TREEBANKS[name], "neural" if neural else "counts"
    model, options = folder / f"{name}-{scorer}.pltag", ["--language", treebank.code, "--scorer", scorer]
    if neural and treebank.dev:
        options += ["--dev", data / treebank.dev]
    if epochs:
        options += ["--epochs", epochs]
    cost = timed("induce", data / treebank.train, *options, "--json", "-o", model)
    about = json.loads(cost.printed)
    scores = json.loads(timed("evaluate", data / treebank.test, "-m", model, "--json").printed)
    sizes = (f"{about[key]:,}" for key in ("trees", "trees skipped", "tokens"))
    return [name, scorer, *sizes, round(cost.cpu), *map(scores.get, SCORES)]


def main():
    parser = arguments(__doc__)
    parser.add_argument("--only", action="append", choices=TREEBANKS)
    parser.add_argument("--neural", action="store_true", help="train the neural scorer")
    parser.add_argument("--epochs", type=int, help="the most passes that it makes")
    parser.add_argument("-o", "--output", type=Path, help="keep the models in this folder")
    options, data = parser.parse_args(), data_folder(parser)
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.output or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        rows = [row(name, data, folder, options.neural, options.epochs) for name in options.only or TREEBANKS]
    header = ["Treebank", "Scorer", "Trees", "Skipped", "Tokens", "Induction, CPU s", *SCORES.values()]
    print_table("Languages", header, rows)


if __name__ == "__main__":
    main()
