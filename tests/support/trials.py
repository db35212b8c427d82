"""Three invented trials of self-paced reading, and the rows that reading them must give."""

import random

import pandas as pd

TEXTS = ["Well, the well-fed goat had had enough.", "Dr. Lee locked 2 old gates twice.", "A cook left early."]
_chance = random.Random(0)
TRIALS = [
    (n, text.split(), [_chance.randint(250, 600) for _ in text.split()]) for n, text in enumerate(TEXTS, 1)
]
RIGHT = [
    [at, word, rt]
    for _, words, rts in TRIALS
    for at, (word, rt) in enumerate(zip(words, rts, strict=True), 1)
]


def long_table():
    table = pd.DataFrame(RIGHT, columns=["position", "word", "rt"])
    return table.assign(item=(table.position == 1).cumsum())
