"""Tables 1 and 2 of Nivre (2004) on Talbanken, EWT and the WSJ sample, beside the published ones.

python -m experiments.studies.nivre_2004 DATA > experiments/studies/results/nivre_2004.md
"""

from collections import Counter

from deterministic_parsing import dependency
from experiments.common import arguments, data_folder, print_table
from experiments.studies.nivre_setup import CORPORA, read

PUBLISHED = (
    (613, [1251, 10148, 2739, 1471, 587, 222, 98, 26, 3]),
    (444, [928, 7823, 1000, 248, 41, 8, 1]),
)
TITLES = ("Table 1: all sentences", "Table 2: well-formed trees")
NOTES = """# Nivre (2004): connected components on the stack

Percentages of the arc-eager parser's configurations on each test set. The parser is Model 2, trained on the
training set, with the files' own tags. The oracle derives the gold trees, lifted where non-projective.

How the data differ: the paper used Talbanken in its original annotation, with 5,054 training sentences. Here
Talbanken and EWT follow Universal Dependencies, where prepositions, auxiliaries and complementisers depend on
a later content word and wait for it on the stack. For comparison, those words are heads in the converted WSJ
sample. The published 87.1% is that of Table 2; the abstract says 87.9%.
"""


def column(sentences, counts):
    total = counts.total()
    ranges = [*((size, size) for size in range(8)), (8, max(counts)), (0, 1), (0, 3)]
    shares = [100 * sum(counts[size] for size in range(low, high + 1)) / total for low, high in ranges]
    return [*shares, max(counts), total, sentences]


def main():
    data = data_folder(arguments(__doc__))
    columns = {"published": [column(sentences, Counter(dict(enumerate(n)))) for sentences, n in PUBLISHED]}
    accuracy, systems = [["published", 5054, None, 613, 14.0, 85.7, None]], []
    for corpus in CORPORA:
        train, test = read(data, corpus, "train"), read(data, corpus, "test")
        parser = dependency.Parser.train(train)
        derivations = [parser.derive(sentence) for sentence in test]
        parses = [sentence.with_arcs(d.arcs()) for sentence, d in zip(test, derivations, strict=True)]
        oracle = [dependency.ArcEager.derive(sentence) for sentence in test]
        for name, pairs in (("parser", (parses, derivations)), ("oracle", (test, oracle))):
            tables = dependency.incrementality(zip(*pairs, strict=True))
            columns[f"{corpus}, {name}"] = [column(table.sentences, table.configurations) for table in tables]
        scores = dependency.evaluate(test, parses).scores()
        crossing = sum(not sentence.is_projective() for sentence in train)
        length = sum(len(sentence.tokens) for sentence in test) / len(test)
        accuracy.append([corpus, len(train), crossing, len(test), length, scores["UAS"], scores["LAS"]])
        bottom_up = [dependency.BottomUp.derive(sentence) for sentence in test]
        for system, found in (("arc-eager", oracle), ("bottom-up", bottom_up)):
            held = [size <= d.INCREMENTAL for d in found for size in d.components]
            whole = sum(d.is_incremental() for d in found)
            systems.append([f"{corpus}, {system}", 100 * sum(held) / len(held), 100 * whole / len(found)])

    print(NOTES)
    names = [*range(8), "8 or more", "**≤ 1**", "≤ 3", "most components", "configurations", "sentences"]
    for index, title in enumerate(TITLES):
        rows = zip(names, *(tables[index] for tables in columns.values()), strict=True)
        print_table(title, ["Components", *columns], rows)
    header = ["Corpus", "Training trees", "Non-projective", "Test sentences", "Mean length", "UAS", "LAS"]
    print_table("The parsers", header, accuracy)
    header = ["Oracle", "Incremental configurations, %", "Wholly incremental sentences, %"]
    print_table("The two systems (bottom-up is incremental with a stack of at most 2)", header, systems)


if __name__ == "__main__":
    main()
