"""Bracket F1, fit to reading times and test suites; and the curves behind the default beam and decay.

python -m experiments.benchmarks.accuracy DATA            on the test data
python -m experiments.benchmarks.accuracy DATA --curves   on the tuning data: masc/dev and stories 1 to 5
"""

import time

import numpy as np
import pandas as pd
from wordfreq import zipf_frequency

import lexicon_induction
import linking
import pltag
from experiments.common import arguments, data_folder, print_table

BEAMS = (10, 20, 30, 50, 100, 200)
DECAYS = (1.0, 0.97, 0.95, 0.9, 0.8, 0.6)


def stories(data):
    """Natural Stories' words with their sentence numbers, mean log times and GPT-2's surprisal."""
    folder = data / "reading/naturalstories"
    words = pd.read_csv(folder / "gpt2_small_surprisal.csv", keep_default_na=False)
    times = pd.read_csv(folder / "word_means_shifted.csv", usecols=["item", "zone", "gmeanItemRT"])
    words = words.merge(times, how="left")
    return words.assign(sentence=(words[["item", "sentence"]].diff() != 0).any(axis=1).cumsum())


def scored(words, model, **settings):
    return linking.score(words.groupby("sentence").word.agg(" ".join), model, **settings)


def word_controls(words):
    """What a word shows without its context. Without the curves, overpricing long words passes for a gain."""
    bare = words.str.strip(".,;:!?'\"()")
    length, zipf = bare.str.len().clip(upper=16), bare.map(lambda word: zipf_frequency(word, "en"))
    unigram = bare.map(lambda word: sum(9 - zipf_frequency(part, "en") for part in word.split("-") if part))
    marks = [bare.str.contains("-"), bare.str[:1].str.isupper(), bare != words]
    return pd.concat([length, length**2, zipf, zipf**2, length * zipf, unigram, *marks], axis=1)


def reading_gain(words, predictor):
    """Nats per 1,000 words that a predictor adds to the baseline's likelihood of held-out stories."""

    def with_spillover(columns):
        by_sentence = columns.astype(float).groupby(words.sentence)
        return pd.concat([by_sentence.shift(lag) for lag in range(3)], axis=1)

    by_sentence = words.groupby("sentence")
    place = [np.ones(len(words)), by_sentence.cumcount(), np.log(words.zone)]
    baseline = np.column_stack([*place, with_spillover(word_controls(words.word))])
    full = np.column_stack([baseline, with_spillover(pd.DataFrame(np.asarray(predictor), words.index))])
    times = np.log(words.gmeanItemRT.to_numpy(float))
    used = np.isfinite(full).all(axis=1) & np.isfinite(times) & (by_sentence.cumcount(ascending=False) > 0)
    gain = 0.0
    for story in words["item"].unique():
        test, train = used & (words["item"] == story), used & (words["item"] != story)
        for sign, design in (1, full), (-1, baseline):
            errors = times - design @ np.linalg.lstsq(design[train], times[train])[0]
            variance = np.mean(errors[train] ** 2)
            gain -= sign * np.sum(errors[test] ** 2 / variance + np.log(variance)) / 2
    return 1000 * gain / used.sum()


def gains(words, scores):
    return [reading_gain(words, scores[column]) for column in ("surprisal", "difficulty")]


def curves(data, model):
    words, rows = stories(data).query("item <= 5"), []
    for beam in BEAMS:
        f1 = lexicon_induction.evaluate(data / "treebanks/masc/dev", model, beam=beam).f1
        fresh = pltag.Model.from_bytes(model.to_bytes())  # so that no run profits from another's caches
        start = time.process_time()
        scores = scored(words, fresh, beam=beam)
        speed = len(words) / (time.process_time() - start)
        rows.append([beam, f"{f1:.2f}", *gains(words, scores), f"{speed:,.0f}"])
    print_table("Beam", ["Beam", "F1", "Gain, surprisal", "Gain, difficulty", "Words per CPU s"], rows)
    found = [reading_gain(words, scored(words, model, decay=decay).difficulty) for decay in DECAYS]
    print_table("Decay", ["Decay", *map(str, DECAYS)], [["Gain, difficulty", *found]])


def report(data, model):
    rows = []
    for name in "masc/test", "naturalstories/all-parses.txt.penn", "wsj-sample/test":
        sentences, *scores = lexicon_induction.evaluate(data / "treebanks" / name, model)
        rows.append([name.removesuffix("/all-parses.txt.penn"), sentences, *scores])
    print_table(
        "Brackets", ["Treebank", "Sentences", "Precision", "Recall", "F1", "Tagging", "Coverage"], rows
    )
    words = stories(data)
    row = ["Gain", *gains(words, scored(words, model)), reading_gain(words, words.gpt2_nats)]
    print_table("Reading times", ["", "Surprisal", "Difficulty", "GPT-2 small"], [row])
    suites = linking.run_suites(sorted((data / "syntaxgym").glob("*.json")), model)
    rows = [*zip(suites.suite, suites.accuracy, strict=True), ("mean", suites.accuracy.mean())]
    print_table("Suites", ["Suite", "Accuracy"], [[name, f"{accuracy:.2f}"] for name, accuracy in rows])


def main():
    parser = arguments(__doc__)
    parser.add_argument("-m", "--model", help="a model other than the bundled one")
    parser.add_argument("--curves", action="store_true", help="vary the beam and the decay")
    options = parser.parse_args()
    (curves if options.curves else report)(data_folder(parser), pltag.load(options.model))


if __name__ == "__main__":
    main()
