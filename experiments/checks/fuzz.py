"""Feed damaged files to every reader, under a cap on memory and time. Needs a POSIX system.

Each input must end in a result or in pltag's own message. Any other is saved, and the exit status is 1.
"""

import argparse
import contextlib
import io
import json
import random
import resource
import shutil
import signal
import sys
import tempfile
import time
import traceback
from collections import Counter
from pathlib import Path

from experiments.common import print_table
from pltag_cli.main import main as pltag

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES, FRAGMENTS = ROOT / "examples", ROOT / "deterministic_parsing/briscoe/fragments"
CASES, RESULTS = ROOT / "tests/cases/stimuli", ROOT / "tests/cases/times"
HEAD_RULES = ROOT / "lexicon_induction/english.heads"
GIGABYTES, SECONDS = 4, 20  # of address space, and for one input
PIECES = (
    *"( ) [ ] \t \n \" , ; | * : - = ^1 _1 ~ / \\ # 0 -1 1e999 nan 99999999999999999999 \0 é".split(" "),
    "@", "_", "?", "<b>", "&#", " ", "(" * 3000, "(A " * 3000, "9" * 5000,
)  # fmt: skip
TREES = "".join((EXAMPLES / "treebank.mrg").read_text("utf-8").splitlines(keepends=True)[:30])
TIMES = "".join((EXAMPLES / "simulated_times.csv").read_text("utf-8").splitlines(keepends=True)[:300])
FORMULA = "log(rt) ~ scale(planted) * I(unrelated^2) + poly(position, 2) + (1 + planted || item)"
FIT = "regress {} --formula log(rt)~length"
JSPSYCH = json.dumps(
    [
        {"trial_type": "window", "trial_index": 1, "words": "Dogs often bark.", "rt": [310, 355, 420]},
        {"trial_type": "window", "trial_index": 2, "words": "A cat purred.", "rt": [305, 290, 388]},
    ]
)
MAZE = "item,word,distractor,correct,rt\n" + "".join(
    f"{n // 4},{word},{word[::-1]},{'yes' if n != 6 else 'no'},{700 + 13 * n}\n"
    for n, word in enumerate("Our goat chewed rope. Nina locked the gate.".split())
)
MECO = "uniform_id,trialid,ianum,ia,firstrun.skip,firstrun.dur\n" + "".join(
    f"en_1,1,{n},{word},{int(n == 2)},{200 + 17 * n}\n"
    for n, word in enumerate("A goat often eats rope.".split(), 1)
)
SENTENCE_ROWS = "sentence,words.thisN,key.rt\n" + "".join(
    f"{text},{n},0.3{n}\n" for text in ("Dogs often bark.", "A cat purred.") for n in range(3)
)
# Each reader's sample, its file name, and a command in which {} is that file and {text} its content.
READERS = {
    "brackets": (TREES, "in.mrg", "induce {} --language none -o out"),
    "pointers": (EXAMPLES / "treebank.prop", "in", "induce treebank.mrg --propbank {} --language none -o o"),
    "head rules": (HEAD_RULES, "in", "dep convert treebank.mrg --head-rules {}"),
    "CoNLL": (EXAMPLES / "dependencies.conllu", "in.conllu", "dep incrementality {}"),
    "lexicon text": (EXAMPLES / "grammar.lexicon", "in.lexicon", "parse sentences.txt -m {}"),
    "model files": (ROOT / "tests/fixtures/version-1-neural.pltag", "in.pltag", "score sentences.txt -m {}"),
    "suites and their formulas": (EXAMPLES / "suite.json", "in.json", "suite {} -m paper"),
    "regression formulas": (FORMULA, "in", "regress times.csv --formula {text}"),
    "reading times": (TIMES, "in.csv", "regress {} -p planted"),
    "Ibex": (RESULTS / "ibex_timeout.txt", "in", FIT),
    "edited items": (RESULTS / "ibex_edited_item", "in", FIT),
    "Ibex tables": (RESULTS / "ibex_with_header.tsv", "in.tsv", FIT + " --keep Controller=DashedSentence"),
    "PCIbex": (RESULTS / "pcibex_newline_01_logged_bool.txt", "in", FIT),
    "key presses": (RESULTS / "pcibex_keys.csv", "in.csv", FIT),
    "Maze": (RESULTS / "ibex_maze", "in", FIT),
    "Maze tables": (MAZE, "in.csv", FIT),
    "Linger": (RESULTS / "linger_same_id/listA_1.dat", "in.dat", FIT),
    "jsPsych": (RESULTS / "jspsych_masked.csv", "in.csv", FIT),
    "jsPsych's JSON": (JSPSYCH, "in.json", FIT),
    "PsychoPy": (SENTENCE_ROWS, "in.csv", FIT),
    "wide tables": (RESULTS / "wide_seconds.csv", "in.csv", FIT),
    "Data Viewer": (RESULTS / "viewer_dot_factor.tsv", "in.xls", FIT + "+cond"),
    "GECO": (RESULTS / "geco_layout.csv", "in.csv", FIT),
    "MECO": (MECO, "in.csv", FIT),
    "stimuli": (EXAMPLES / "stimuli.csv", "in.csv", "score {} -m paper --contrast condition"),
    "marks": (CASES / "star_regions.csv", "in.csv", "score {} -m paper --by region"),
    "markup": (CASES / "markup.csv", "in.csv", "score {} -m paper"),
    "several sentences": (CASES / "two_sentences.csv", "in.csv", "score {} -m paper --expectations -"),
    "unread columns": (CASES / "context_column.csv", "in.csv", "score {} -m paper"),
    "Linger's items": (CASES / "linger_items", "in", "score {} -m paper --contrast condition"),
    "code pages": ("ヤギ が 縄 を 食べた 。\n".encode("shift_jis") * 3, "in.txt", "score {} -m paper"),
    "LR(1) grammars": (FRAGMENTS / "paper.cfg", "in.cfg", "lr1 -g {} --conflicts"),
    "categorial lexicons": (FRAGMENTS / "paper.lex", "in.lex", "lexicat -l {} who"),
}  # fmt: skip


class Overdue(BaseException):
    """Not an Exception, so that no reader can take it for bad input."""


def _overdue(*_):
    raise Overdue


def damaged(rng, data):
    """The bytes with a few stretches dropped, repeated or replaced."""
    for _ in range(rng.choice((1, 1, 2, 4))):
        start = rng.randrange(len(data) + 1)
        stop = start + rng.choice((0, 1, 1, 2, 8, 60))
        pieces = b"", data[start:stop] * 2, rng.choice(PIECES).encode(), rng.choice(PIECES).encode()
        data = data[:start] + rng.choice(pieces) + data[stop:]
    return data


def outcome(command, name, data):
    Path(name).write_bytes(data)
    words = [word.replace("{}", name).format(text=data.decode(errors="replace")) for word in command.split()]
    signal.alarm(SECONDS)
    try:
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            pltag(words)
    except SystemExit as stop:
        return "refused" if stop.code else "read"
    except (Exception, Overdue):
        with tempfile.NamedTemporaryFile(prefix="fuzz-", suffix=f"-{name}", delete=False) as kept:
            kept.write(data)
        print(f"{kept.name}: {traceback.format_exc(-3)}", file=sys.stderr)
        return "failed"
    finally:
        signal.alarm(0)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=20, help="for each reader")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", action="append", choices=READERS, metavar="READER", help="repeatable")
    options, rows = parser.parse_args(), []
    resource.setrlimit(resource.RLIMIT_AS, (GIGABYTES << 30, GIGABYTES << 30))
    signal.signal(signal.SIGALRM, _overdue)
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        shutil.copytree(EXAMPLES, scratch, dirs_exist_ok=True)
        Path("times.csv").write_text(TIMES, "utf-8")
        for reader in options.only or READERS:
            sample, name, command = READERS[reader]
            data = sample.read_bytes() if isinstance(sample, Path) else sample
            data = data.encode() if isinstance(data, str) else data
            if outcome(command, name, data) != "read":
                sys.exit(f"the undamaged sample of {reader} is not read")
            rng, seen, end = random.Random(options.seed), Counter(), time.process_time() + options.seconds
            while time.process_time() < end:
                seen[outcome(command, name, damaged(rng, data))] += 1
            rows.append([reader, seen["read"], seen["refused"], seen["failed"]])
    print_table("Damaged inputs", ["Reader", "Read", "Refused", "Failed"], rows)
    sys.exit(any(row[-1] for row in rows))


if __name__ == "__main__":
    main()
