"""What the experiments share: where the corpora lie, and Markdown tables."""

import argparse
import os
from pathlib import Path


def arguments(description):
    """A command line that takes the folder of corpora, which defaults to PLTAG_DATA."""
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    default = os.environ.get("PLTAG_DATA") or None
    parser.add_argument("data", nargs="?", type=Path, default=default, help="the folder of corpora")
    return parser


def data_folder(parser):
    """The folder of corpora that the command line names."""
    folder = parser.parse_args().data
    if not folder or not folder.is_dir():
        parser.error("give the folder of corpora, or set PLTAG_DATA")
    return folder


def table(header, rows):
    """A Markdown table. Floats get one decimal."""
    lines = []
    for row in [header, ["---", *["--:"] * (len(header) - 1)], *rows]:
        cells = (
            "" if cell is None else f"{cell:.1f}" if isinstance(cell, float) else str(cell) for cell in row
        )
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


def print_table(title, header, rows):
    print(f"## {title}\n\n{table(header, rows)}\n")
