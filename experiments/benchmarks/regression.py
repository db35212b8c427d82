"""Time and memory of `pltag regress` on real corpora, and on a million simulated rows."""

import json
import sys
import tempfile

from experiments.common import arguments, print_table, timed
from experiments.simulate_reading_times import simulate, word_salad


def measure(name, *options):
    cost = timed("regress", "--json", *options)
    result = json.loads(cost.printed)
    read = result["rows"] + sum(rule["rows"] for rule in result["exclusions"])
    figures = read, result["rows"], len(result["models"]), cost.cpu, cost.megabytes
    row = [name, *(f"{figure:,.0f}" for figure in figures)]
    print(*row, sep="\t", file=sys.stderr)
    return row


def simulated(subjects, sentences, scratch):
    """Everyone reads ten texts of that many sentences."""
    simulate(word_salad(10, sentences), subjects).to_csv(f"{scratch}/times.csv", index=False)
    name = f"Simulated, {subjects} readers, with `-o`"
    return measure(name, f"{scratch}/times.csv", "-p", "planted", "-o", scratch)


def analyses(data, subjects, scratch):
    if data:
        stories, lme4 = data / "reading/naturalstories", data / "reading/lme4"
        times, gpt2 = stories / "spr_batch2_aligned.csv", stories / "gpt2_small_surprisal.csv"
        yield measure("InstEval", lme4 / "InstEval.csv", "--formula", "y ~ service + (1 | s) + (1 | d)")
        yield measure("Natural Stories, `--scores` from GPT-2", times, "--scores", gpt2)
        yield measure("Natural Stories, default, with `-o`", times, "-o", scratch)
    if subjects:
        yield simulated(subjects, 92, scratch)
        yield simulated(5 * subjects, 18, scratch)


def main():
    parser = arguments(__doc__)
    parser.add_argument("--subjects", type=int, default=100, help="simulated readers of 10,000 words, or 0")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        rows = list(analyses(options.data, options.subjects, scratch))
    print_table("Regression", ["Analysis", "Rows read", "Rows fitted", "Models", "CPU s", "Peak MB"], rows)


if __name__ == "__main__":
    main()
