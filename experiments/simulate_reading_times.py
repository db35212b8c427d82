"""Simulated self-paced reading times with known effects. No person produced them.

    python -m experiments.simulate_reading_times examples/simulated_sentences.txt > times.csv

Log times depend on length, on a random per-word value called `planted` and its spillover, and, when run as a
script, on the bundled model's difficulty. They do not depend on the per-word value called `unrelated`.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import linking

PLANTED, SPILLOVER, DIFFICULTY = 0.04, 0.02, 0.03  # log milliseconds per unit
_WORDS = (
    "the a of and near with under old small quiet yellow curious enormous dog baker river window teacher "
    "garden bicycle astronomer saw took found painted followed remembered slowly never yesterday"
)


def word_salad(items, sentences, seed=0):
    """Texts of that many sentences, each of 8 to 14 random words."""
    random = np.random.default_rng(seed)

    def sentence():
        return " ".join(random.choice(_WORDS.split(), random.integers(8, 15))).capitalize() + "."

    return [" ".join(sentence() for _ in range(sentences)) for _ in range(items)]


def simulate(texts, subjects, *, difficulty=0.0, seed=0, differences=(), correlation=0.0):
    """A long table in which every subject reads every text. `difficulty` is in bits for each word.

    `differences` are the standard deviations of readers' slopes for `unrelated`, at the word and at each
    word after it. Those slopes have a mean of 0, and that `correlation` with each other.
    """
    random = np.random.default_rng(seed)
    words = pd.DataFrame({"item": range(1, len(texts) + 1), "word": [text.split() for text in texts]})
    words = words.explode("word", ignore_index=True)
    words.insert(1, "position", words.groupby("item").cumcount() + 1)
    words["planted"], words["unrelated"] = random.normal(size=(2, len(words))).round(2)
    by_word = (
        5.6
        + 0.015 * words.word.str.len()
        + SPILLOVER * words.groupby("item").planted.shift(fill_value=0)
        + DIFFICULTY * (difficulty - np.mean(difficulty))
        + random.normal(0, 0.05, len(words))
        + random.normal(0, 0.06, len(texts))[words["item"] - 1]
    ).to_numpy(float)
    speed = random.normal(0, 0.2, (subjects, 1))
    slope = random.normal(PLANTED, 0.02, (subjects, 1))
    sensitivity = random.normal(0, 0.01, (subjects, 1))
    times = (
        by_word + speed + slope * words.planted.to_numpy() + sensitivity * (difficulty - np.mean(difficulty))
    )
    times += random.normal(0, 0.2, times.shape)
    shared = np.sqrt(correlation) * random.normal(size=(subjects, 1))
    for lag, deviation in enumerate(differences):
        own = deviation * (shared + np.sqrt(1 - correlation) * random.normal(size=(subjects, 1)))
        times += own * words.groupby("item").unrelated.shift(lag, fill_value=0).to_numpy()
    table = pd.concat([words] * subjects, ignore_index=True)
    table.insert(0, "subject", np.repeat([f"sim{n + 1:02}" for n in range(subjects)], len(words)))
    table.insert(4, "rt", np.exp(times).round().astype(int).ravel())
    return table


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("sentences", type=Path, help="one sentence per line")
    parser.add_argument("--subjects", type=int, default=16)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    texts = arguments.sentences.read_text(encoding="utf-8").splitlines()
    table = simulate(
        texts, arguments.subjects, difficulty=linking.score(texts).difficulty.to_numpy(), seed=arguments.seed
    )
    table.to_csv(sys.stdout, index=False)


if __name__ == "__main__":
    main()
