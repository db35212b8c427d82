"""Tables 1 to 3 of Nivre & Scholz (2004) on the Wall Street Journal sample, beside the published ones.

python -m experiments.studies.nivre_scholz_2004 DATA > experiments/studies/results/nivre_scholz_2004.md
"""

from itertools import combinations

from deterministic_parsing import dependency
from experiments.common import arguments, data_folder, print_table
from experiments.studies.nivre_setup import read

TABLE_1 = {  # UAS, LAS, and LAS restricted to the G labels
    (1, "G"): (86.4, 85.3, None),
    (1, "B"): (86.7, 84.0, 85.5),
    (2, "G"): (85.8, 84.6, None),
    (2, "B"): (87.1, 84.4, 86.0),
}
TABLE_2 = [
    ["Charniak, published", 92.1, 95.2, 45.2],
    ["Collins, published", 91.5, 95.2, 43.3],
    ["Yamada & Matsumoto, published", 90.3, 91.6, 38.4],
    ["Nivre & Scholz, published", 87.3, 84.3, 30.4],
]
TABLE_3 = [(93.7, 96.6, 83.6), (88.8, 86.4, 39.5), (87.4, 83.4, 20.8), (86.8, 78.1, 9.9), (84.6, 74.9, 1.8)]
UNLABELLED = ("DA", "RA", "CM")
NOTES = """# Nivre & Scholz (2004): accuracy on the Wall Street Journal

Percentages without punctuation. Published figures stand in brackets. Tags come from the model's own tagger,
as in the paper, unless a row says otherwise.

How the data differ: the paper trains on sections 2-21 (about 40,000 sentences) and tests on section 23. The
sample gives {train:,} sentences to train on and {test:,} to test on ({words:,} scored words),
so the rows of Table 3 are small. The head rules are this project's, not Yamada and Matsumoto's. The tagger
is right on {tagged:.1f}% of tokens (96.1% in the paper).
Training has {G} G labels (7 in the paper) and {B} B labels (50).
"""


def beside(scores, names, published):
    pairs = zip((scores.get(name) for name in names), published, strict=True)
    return [None if ours is None else f"{ours:.1f} ({theirs})" for ours, theirs in pairs]


def name(setting):
    return "Model {}, {}".format(*setting)


def main():
    data = data_folder(arguments(__doc__))
    test = read(data, "wsj-sample", "test")
    results, sizes = {}, {}
    for features, labels in TABLE_1:
        train = read(data, "wsj-sample", "train", labels=labels)
        parser = dependency.Parser.train(train, features)
        tagged = parser.tag(test, retag=True)
        results[features, labels] = dependency.evaluate(test, [parser.parse(s) for s in tagged])
        sizes[labels] = len(parser.labels)
    best = results[2, "B"]  # the paper's best, and the last one trained
    with_gold_tags = dependency.evaluate(test, [parser.parse(sentence) for sentence in test])
    tags = [
        a.xpos == b.xpos
        for s, t in zip(test, tagged, strict=True)
        for a, b in zip(s.tokens, t.tokens, strict=True)
    ]

    words = best.scores()["words"]
    print(
        NOTES.format(
            train=len(train), test=len(test), words=words, tagged=100 * sum(tags) / len(tags), **sizes
        )
    )
    attachment = ("UAS", "LAS", "LAS_BG")
    rows = [[name(key), *beside(results[key].scores(), attachment, TABLE_1[key])] for key in TABLE_1]
    rows.append(["Model 2, B, gold tags", *map(with_gold_tags.scores().get, attachment)])
    print_table("Table 1: attachment scores", ["Parser", "UAS", "LAS", "LAS, BG"], rows)
    rows = [
        [
            f"{name(one)} against {name(other)}",
            *(f"{results[one].mcnemar(results[other], s).p:.2g}" for s in attachment[:2]),
        ]
        for one, other in combinations(results, 2)
    ]
    print_table(
        "McNemar's test (the paper: all p < .01)", ["Parsers", "p, UAS", "p, LAS (BG against G)"], rows
    )
    ours = [["Model 2, B", best], ["Model 2, B, gold tags", with_gold_tags]]
    rows = TABLE_2 + [[label, *map(result.scores().get, UNLABELLED)] for label, result in ours]
    print_table("Table 2: comparison with related work", ["Parser", *UNLABELLED], rows)
    rows = [
        [band, scores["sentences"], *beside(scores, UNLABELLED, published)]
        for (band, scores), published in zip(best.by_length().items(), TABLE_3, strict=True)
    ]
    print_table("Table 3: Model 2, B by sentence length", ["Words", "Sentences", *UNLABELLED], rows)


if __name__ == "__main__":
    main()
