"""The memory-based learner beside TiMBL, and parsing time against sentence length. Needs `timbl`.

python -m experiments.benchmarks.dependency DATA > experiments/benchmarks/dependency.md
"""

import re
import resource
import shutil
import subprocess
import sys
import tempfile
from itertools import islice
from pathlib import Path
from time import process_time

import numpy as np

from deterministic_parsing import dependency
from deterministic_parsing.memory_based import Classifier
from experiments.common import arguments, data_folder, print_table
from experiments.studies.nivre_setup import read

SETTINGS = ["-a0", "-mM", "-L3", "-k5", "-dID", "-w1"]
DECISIONS = 5000
WORDS = 20_000
LENGTHS = (10, 40, 200, 1000, 5000, 20_000)


def timed(function, *arguments):
    start = process_time()
    return function(*arguments), process_time() - start


def timbl(train, test):
    """TiMBL's decisions, and the CPU seconds of its whole run. Numbered symbols need no escaping."""
    numbers = {}
    with tempfile.TemporaryDirectory() as folder:
        for name, examples in (("train", train), ("test", test)):
            rows = ([f"s{numbers.setdefault(s, len(numbers))}" for s in (*x, y)] for x, y in examples)
            Path(folder, name).write_text("".join(" ".join(row) + "\n" for row in rows))
        start = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        command = ["timbl", "-f", "train", "-t", "test", "-o", "out", "-F", "Columns", *SETTINGS]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - start
        symbols = list(numbers)
        return [
            symbols[int(line.split()[-1][1:])] for line in Path(folder, "out").read_text().splitlines()
        ], seconds


def side_by_side(train, test):
    classifier, learning = timed(Classifier.train, train)
    classifier.votes(test[0][0])  # loads the compiled search
    votes, seconds = timed(lambda: [classifier.votes(instance) for instance, _ in test])
    theirs, whole = timbl(train, test)
    _, their_learning = timbl(train, test[:1])
    tied = [len(v) > 1 and np.isclose(*islice(v.values(), 2), rtol=1e-9, atol=0) for v in votes]
    same = [next(iter(v)) == label for v, label, tie in zip(votes, theirs, tied, strict=True) if not tie]
    rates = [round(len(test) / time) for time in (seconds, whole - their_learning)]
    return [len(train), sum(tied), f"{100 * np.mean(same):.2f}", *rates, learning, their_learning]


def by_length(parser, sentences):
    """The same running text, cut into sentences of each length."""
    tokens = tuple(token for sentence in sentences for token in sentence.tokens)[:WORDS]
    parser.parse(sentences[0])
    for length in LENGTHS:
        pieces = [dependency.Sentence(tokens[start : start + length]) for start in range(0, WORDS, length)]
        derivations, seconds = timed(list, map(parser.derive, pieces))
        transitions = sum(len(derivation.transitions) for derivation in derivations)
        yield length, 1000 * seconds / len(pieces), round(1e6 * seconds / WORDS), f"{transitions / WORDS:.2f}"


def main():
    data = data_folder(arguments(__doc__))
    if not shutil.which("timbl"):
        sys.exit("timbl is not installed")
    version = re.search(r"TiMBL [\d.]+", subprocess.getoutput("timbl -V"))[0]
    print("# The dependency parser: agreement with TiMBL, and speed\n")
    print(f"{version} with `{' '.join(SETTINGS)}`, on each test set's first {DECISIONS:,} decisions.")
    print("Times are CPU time on one core. TiMBL's rate leaves out its learning, timed on its own.\n")
    rows = []
    for corpus, tags in (("talbanken", "xpos"), ("wsj-sample", "xpos"), ("ewt", "upos")):
        train, test = read(data, corpus, "train"), read(data, corpus, "test")
        for features in (1, 2):
            stored = list(dependency.instances(train, features, tags))
            asked = list(islice(dependency.instances(test, features, tags), DECISIONS))
            rows.append([f"{corpus}, Model {features}, {tags.upper()}", *side_by_side(stored, asked)])
    header = ["Data", "Instances", "Ties", "Agreement without ties, %", "Decisions/s", "TiMBL"]
    print_table("The learner", [*header, "Learning, s", "TiMBL"], rows)

    parser = dependency.Parser.train(read(data, "talbanken", "train"))
    rows = list(by_length(parser, read(data, "talbanken", "test")))
    header = ["Words in a sentence", "ms a sentence", "µs a word", "Transitions a word"]
    print_table(f"The first {WORDS:,} words of Talbanken's test set, cut into equal lengths", header, rows)
    slope = np.polyfit(np.log(LENGTHS), np.log([row[1] for row in rows]), 1)[0]
    print(f"Time grows as length to the power {slope:.2f} (least squares on logarithms).")


if __name__ == "__main__":
    main()
