"""Time and memory of `pltag regress` on real corpora, and on a million simulated rows."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from simulate_reading_times import simulate, word_salad


def measure(name, *arguments):
    """Run the command in a process of its own, and print a row of the table."""
    command = [sys.executable, "-c", "from pltag_cli.main import main; main()", "regress", "--json"]
    threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS"), "1")
    process = subprocess.Popen([*command, *arguments], stdout=subprocess.PIPE, env=os.environ | threads)
    printed = process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{name} failed")
    result = json.loads(printed)
    read = result["rows"] + sum(rule["rows"] for rule in result["exclusions"])
    seconds = usage.ru_utime + usage.ru_stime
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    cells = [
        name,
        f"{read:,}",
        f"{result['rows']:,}",
        len(result["models"]),
        f"{seconds:.0f}",
        f"{megabytes:,.0f}",
    ]
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=os.environ.get("PLTAG_DATA"), help="the public corpora")
    parser.add_argument(
        "--subjects", type=int, default=100, help="simulated readers of 10,000 words; 0 for none"
    )
    arguments = parser.parse_args()
    print(
        "| Analysis | Rows read | Rows fitted | Models | CPU seconds | Peak MB |\n|---|--:|--:|--:|--:|--:|"
    )
    with tempfile.TemporaryDirectory() as scratch:
        if arguments.subjects:
            simulate(word_salad(10, 92), arguments.subjects).to_csv(f"{scratch}/times.csv", index=False)
            measure("Simulated, with `-o`", f"{scratch}/times.csv", "-p", "planted", "-o", scratch)
        if arguments.data:
            stories, lme4 = arguments.data / "reading/naturalstories", arguments.data / "reading/lme4"
            times, gpt2 = stories / "spr_batch2_aligned.csv", stories / "gpt2_small_surprisal.csv"
            measure("InstEval", lme4 / "InstEval.csv", "--formula", "y ~ service + (1 | s) + (1 | d)")
            measure("Natural Stories, `--scores` from GPT-2", times, "--scores", gpt2)
            measure("Natural Stories, default, with `-o`", times, "-o", scratch)


if __name__ == "__main__":
    main()
