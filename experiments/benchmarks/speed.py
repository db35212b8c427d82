"""Speed and memory of the command, each run in a process of its own with one thread.

python -m experiments.benchmarks.speed DATA               scoring
python -m experiments.benchmarks.speed DATA --induction   also induction of masc/train with the counts scorer
"""

import itertools
import tempfile
from pathlib import Path

from experiments.common import arguments, data_folder, print_table, timed, token_lines


def repeated(lines, words):
    """The lines over and over, up to this many words."""
    for line in itertools.cycle(lines):
        words -= len(line.split())
        yield line
        if words <= 0:
            return


def joined(lines, length, words):
    """The same text whatever the length: sentences joined by *and*, and cut every `length` words."""
    text = " , and ".join(line.removesuffix(" .") for line in lines).split()[:words]
    return [" ".join(text[start : start + length]) for start in range(0, len(text), length)]


def main():
    parser = arguments(__doc__)
    parser.add_argument("-m", "--model", help="a model other than the bundled one")
    parser.add_argument("--induction", action="store_true", help="induce a model, and score with that")
    options, data = parser.parse_args(), data_folder(parser)
    stories, rows = token_lines(data / "treebanks/naturalstories/all-parses.txt.penn"), []
    with tempfile.TemporaryDirectory() as folder:
        model, text = options.model, Path(folder, "input.txt")

        def score(name, lines, jobs=1):
            text.write_text("\n".join(lines) + "\n", "utf-8")
            chosen = ["-m", model] if model else []
            cost = timed("score", text, "--tokenized", "--jobs", jobs, "-o", Path(folder, "out.tsv"), *chosen)
            tokens = sum(len(line.split()) for line in lines)
            rates = [
                f"{tokens / seconds:,.0f}" if len(lines) > 1 else None for seconds in (cost.cpu, cost.wall)
            ]
            rows.append([name, f"{tokens:,}", cost.cpu, cost.wall, *rates, f"{cost.megabytes:,.0f}"])

        if options.induction:
            model = Path(folder, "counts.pltag")
            cost = timed("induce", data / "treebanks/masc/train", "-o", model)
            rows.append(["Induction", None, cost.cpu, cost.wall, None, None, f"{cost.megabytes:,.0f}"])
        score("One sentence", stories[:1])
        score("Natural Stories", stories)
        if not options.induction:
            for words, jobs in (10_000, 1), (100_000, 1), (100_000, 2):
                score(f"The same repeated, `--jobs {jobs}`", list(repeated(stories, words)), jobs)
            for length in 20, 200:
                score(f"Joined into {length}-token sentences", joined(stories, length, 12_000))
    header = ["Job", "Tokens", "CPU s", "Wall s", "Tokens per CPU s", "Tokens per wall s", "Peak MB"]
    print_table("Speed and memory", header, rows)


if __name__ == "__main__":
    main()
