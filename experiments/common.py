"""What the experiments share: where the corpora lie, timing a command, and Markdown tables."""

import argparse
import os
import re
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS"), "1")


class Cost(NamedTuple):
    """Seconds, the peak memory of the largest process, and what the command printed."""

    cpu: float
    wall: float
    megabytes: float
    printed: bytes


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


def timed(*arguments):
    """Run `pltag ARGUMENTS` in a process of its own, with one thread."""
    command = [sys.executable, "-c", "from pltag_cli.main import main; main()", *map(str, arguments)]
    start = time.monotonic()
    process = subprocess.Popen(command, stdout=subprocess.PIPE, env=os.environ | _ONE_THREAD)
    printed = process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"pltag {arguments[0]} failed")
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return Cost(usage.ru_utime + usage.ru_stime, time.monotonic() - start, megabytes, printed)


def token_lines(treebank):
    """The tokens of each tree in a file whose trees begin with `(ROOT`."""
    trees = treebank.read_text("utf-8").split("(ROOT")[1:]
    return [" ".join(re.findall(r"\((?!-NONE-)[^\s()]+\s+([^\s()]+)\)", tree)) for tree in trees]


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
