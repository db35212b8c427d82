"""The example treebank, and the small models induced from it."""

import random
import tempfile
from functools import cache
from pathlib import Path
from unittest import mock

import pytest

from lexicon_induction import induce
from lexicon_induction.treebank import read_trees

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
TREEBANK, POINTERS = EXAMPLES / "treebank.mrg", EXAMPLES / "treebank.prop"
SPANISH = EXAMPLES / "spanish.conllu"


@cache
def small_model():
    return induce(TREEBANK, language="none")


@cache
def spanish_model():
    return induce(SPANISH, language="none")


def train_neural(**options):
    """A network of a few thousand weights. Skips the test without PyTorch."""
    pytest.importorskip("torch")
    from lexicon_induction.neural import network

    sizes = network.Sizes(word=12, state=16, summary=8, tree=6, slot=4, first=20, second=10)
    with mock.patch.object(network, "Sizes", lambda: sizes):
        return induce(TREEBANK, **{"language": "none", "scorer": "neural", "epochs": 8} | options)


@cache
def neural_model():
    return train_neural()


def write_text(path):
    """Invented sentences, with a verb and a noun that the example treebank lacks."""
    rng = random.Random(0)
    nouns = "horse girl baker dog man senator reporter walrus".split()
    lines = []
    for _ in range(400):
        first, second = rng.sample(nouns, 2)
        ending = f"{rng.choice(['praised', 'attacked', 'tickled'])} the {second}"
        rare = "".join(rng.choices("aeioubdgklmnrst", k=6))
        ending = rng.choice([ending, ending, "fell", "slept", f"praised the {rare}"])
        lines.append(f"The {first} {ending}.\n")
    path.write_text("".join(lines))
    return path


def train_pretrained(text, treebank=TREEBANK, **options):
    """A language model and a site network of a few thousand weights. Skips the test without PyTorch."""
    pytest.importorskip("torch")
    from lexicon_induction.text import pretraining, rounds, tagging

    widths = pretraining.Widths(unit=12, member=8, state=16, above=12)
    sizes = rounds.Sizes(word=12, state=10, summary=8, tree=6, slot=4, first=20, second=10)
    with (
        mock.patch.object(pretraining, "Widths", lambda: widths),
        mock.patch.object(rounds, "Sizes", lambda: sizes),
        mock.patch.object(tagging, "WIDTH", 16),
    ):
        return induce(treebank, **{"language": "none", "text": text, "epochs": 3} | options)


@cache
def pretrained_model():
    with tempfile.TemporaryDirectory() as folder:
        return train_pretrained(write_text(Path(folder) / "text.txt"))


def tree(text):
    """The one tree in a text."""
    (found,) = read_trees(text.splitlines(), "text", [])
    return found.root


def mutated(rng, text, pieces):
    """The text with a few stretches dropped, repeated or replaced by one of the pieces."""
    for _ in range(rng.randint(1, 4)):
        start = rng.randrange(len(text) + 1)
        stop = start + rng.choice((0, 1, 1, 2, 8))
        text = (
            text[:start] + rng.choice((text[:0], text[start:stop] * 2, *rng.sample(pieces, 2))) + text[stop:]
        )
    return text
