"""Test the claims of Demberg & Keller (2008), and rewrite the tables of docs/results/claims.md.

python -m experiments.studies.claims DATA                    every study that depends on the model
python -m experiments.studies.claims DATA --only propbank    one that does not; languages is the other
python -m experiments.studies.claims --only either_or        one of those that need no corpora

Each study is a module of this folder, and writes its tables and its plot to results/.
"""

import csv
import re
import sys
import time
from importlib import import_module
from pathlib import Path

import pltag
from experiments.common import arguments, data_folder, table
from experiments.studies.setup import NAMES, VERDICT_MEASURES, Setup
from pltag.plumbing.files import atomic_write

HERE = Path(__file__).resolve().parent
PAGE, RESULTS = HERE.parents[1] / "docs" / "results" / "claims.md", HERE / "results"
STUDIES = (
    "relative_clauses", "distance", "either_or", "parallelism", "connectedness", "garden_paths", "corpora",
    "natural_stories", "connection_paths", "side_by_side", "propbank", "languages",
)  # fmt: skip
WITHOUT_CORPORA = {"distance", "either_or", "parallelism", "connectedness", "connection_paths"}
WITHOUT_MODEL = {"propbank", "languages"}


def write(path, text):
    with atomic_write(path) as file:
        file.write(text)


def rewrite(page, name, text):
    """Put `text` between the page's comments `<!-- NAME -->` and `<!-- /NAME -->`."""
    block = re.compile(f"(<!-- {name} -->).*?(<!-- /{name} -->)", re.DOTALL)
    new, count = block.subn(lambda match: f"{match[1]}\n\n{text}\n\n{match[2]}", page.read_text("utf-8"))
    if count != 1:
        raise pltag.PltagError(f"expected one pair of comments for {name}, and found {count}", page)
    write(page, new)


def record_verdicts(path, study, verdicts):
    """Replace one study's rows in the file of verdicts, and return all its rows."""
    lines = path.read_text("utf-8").splitlines()[1:] if path.exists() else []
    rows = [row for row in csv.reader(lines, delimiter="\t") if row[0] != study]
    rows += [[study, claim, *found] for claim, found in verdicts.items()]
    rows.sort(key=lambda row: STUDIES.index(row[0]))
    write(path, "".join("\t".join(row) + "\n" for row in [["study", "claim", *VERDICT_MEASURES], *rows]))
    return rows


def run(study, setup, folder, page):
    report = import_module(f"experiments.studies.{study}").run(setup)
    text = "\n\n".join(report.blocks if study in WITHOUT_MODEL else [*report.blocks, setup.stamp])
    report.plot(folder / f"{study}.svg")
    write(folder / f"{study}.md", f"# {report.title}\n\n{text}\n\n![{report.title}]({study}.svg)\n")
    rows = record_verdicts(folder / "verdicts.tsv", study, report.verdicts)
    if page:
        rewrite(page, study, text)
        header = ["Claim", *(NAMES[measure] for measure in VERDICT_MEASURES)]
        rewrite(page, "verdicts", table(header, [row[1:] for row in rows]))


def main():
    parser = arguments(__doc__)
    parser.add_argument("-m", "--model", help="a model other than the bundled one")
    parser.add_argument("--only", action="append", choices=STUDIES, metavar="STUDY", help=", ".join(STUDIES))
    parser.add_argument("-o", "--output", type=Path, help="write to this folder, and leave the page alone")
    parser.add_argument("--cache", type=Path, help="keep parses and fits in this folder, for later runs")
    parser.add_argument("--lm", help="a language model to set beside the garden paths' correlations")
    options = parser.parse_args()
    studies = options.only or [study for study in STUDIES if study not in WITHOUT_MODEL]
    data = None if set(studies) <= WITHOUT_CORPORA else data_folder(parser)
    folder = options.output or RESULTS
    try:
        folder.mkdir(parents=True, exist_ok=True)
        setup = Setup(data, pltag.load(options.model), options.cache, options.lm)
        for study in studies:
            start = time.process_time()
            run(study, setup, folder, None if options.output else PAGE)
            print(f"{study}: {time.process_time() - start:.0f} CPU seconds", file=sys.stderr)
    except (pltag.PltagError, OSError) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
