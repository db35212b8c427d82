"""What the dependency experiments share: where the corpora lie, and Markdown tables."""

import argparse
import os
from pathlib import Path

from deterministic_parsing import dependency

CORPORA = {
    "talbanken": "dependencies/talbanken/sv-ud-{}.conll",
    "ewt": "dependencies/ewt/en_ewt-ud-{}.conllu",
    "wsj-sample": "treebanks/wsj-sample/{}",
}


def data_folder(description):
    """The folder of corpora, from the command line or from PLTAG_DATA."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", nargs="?", default=os.environ.get("PLTAG_DATA"), help="the folder of corpora")
    folder = parser.parse_args().data
    if not folder or not Path(folder).is_dir():
        parser.error("give the folder of corpora, or set PLTAG_DATA")
    return Path(folder)


def read(data, corpus, part, **options):
    return dependency.read_sentences(data / CORPORA[corpus].format(part), **options)


def print_table(title, header, rows):
    print(f"## {title}\n")
    for row in [header, ["---", *["--:"] * (len(header) - 1)], *rows]:
        cells = (
            "" if cell is None else f"{cell:.1f}" if isinstance(cell, float) else str(cell) for cell in row
        )
        print(f"| {' | '.join(cells)} |")
    print()
