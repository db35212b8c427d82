import math
import random
import shutil
import subprocess
import sys
from collections import Counter, defaultdict

import pytest

from deterministic_parsing.memory_based import Classifier
from pltag.errors import PltagError


def examples(seed, count, sizes=(3, 6, 40, 200)):
    """Noisy classes, and features whose values run from common to unique."""
    rng = random.Random(seed)
    rows = [[int(size * rng.random() ** 2) for size in sizes] for _ in range(count)]
    return [([f"v{v}" for v in row], f"c{(row[0] + row[1] // 2 + (rng.random() < 0.3)) % 4}") for row in rows]


def entropy(items):
    return -sum(n / len(items) * math.log2(n / len(items)) for n in Counter(items).values())


def brute_force(train, query, k, threshold):
    """The definitions, written out."""
    labels = [label for _, label in train]
    distances = [0.0] * len(train)
    for feature, own in enumerate(query):
        column = [instance[feature] for instance, _ in train]
        given = defaultdict(list)
        for value, label in zip(column, labels, strict=True):
            given[value].append(label)
        gain = entropy(labels) - sum(len(seen) / len(train) * entropy(seen) for seen in given.values())
        weight = gain / entropy(column)
        for index, value in enumerate(column):
            one, other = given[own], given[value]
            if min(len(one), len(other)) < threshold:
                difference = value != own
            else:
                difference = (
                    sum(abs(one.count(c) / len(one) - other.count(c) / len(other)) for c in set(labels)) / 2
                )
            distances[index] += weight * difference
    nearest = sorted({round(distance, 11) for distance in distances})[:k]
    votes = Counter()
    for distance, label in zip(distances, labels, strict=True):
        if round(distance, 11) in nearest:
            votes[label] += 1 / (distance + sys.float_info.epsilon)
    return dict(votes)


@pytest.mark.parametrize(("k", "threshold", "count"), [(5, 3, 150), (1, 1, 60), (3, 1000, 80), (50, 2, 12)])
def test_votes_equal_brute_force(k, threshold, count):
    train = examples(k, count)
    classifier = Classifier.train(train, k, threshold)
    for query, _ in examples(99, 25) + train[:5]:
        assert classifier.votes(query) == pytest.approx(brute_force(train, query, k, threshold))


@pytest.mark.skipif(not shutil.which("timbl"), reason="needs timbl")
def test_votes_equal_timbl(tmp_path):
    train, test = examples(1, 1500), examples(2, 400)
    for name, rows in (("train", train), ("test", test)):
        (tmp_path / name).write_text("".join(f"{' '.join(instance)} {label}\n" for instance, label in rows))
    command = "timbl -f train -t test -o out -mM -L3 -k5 -dID -w1 +vdb"
    subprocess.run(command.split(), cwd=tmp_path, check=True, capture_output=True)
    classifier = Classifier.train(train)
    compared = 0
    for (instance, _), line in zip(test, (tmp_path / "out").read_text().splitlines(), strict=True):
        votes = classifier.votes(instance)
        first, second, *_ = [*votes.values(), 0]
        if first > second * (1 + 1e-9):
            decision, distribution = line.split("{")
            theirs = {c: float(vote) for c, vote in map(str.split, distribution.strip(" }").split(","))}
            assert votes == pytest.approx(theirs, rel=1e-4)
            assert classifier.classify(instance) == decision.split()[-1]
            compared += 1
    assert compared > 380


def test_a_tie_goes_to_the_more_frequent_class():
    classifier = Classifier.train([(["a"], "rare"), (["a"], "common"), (["b"], "common")], k=1)
    assert list(classifier.votes(["a"])) == ["common", "rare"]


def test_a_constant_feature_has_no_weight():
    assert Classifier.train([(["a", "x"], "yes"), (["b", "x"], "no")]).weights == [1, 0]


@pytest.mark.parametrize("train", [[], [([], "c")], [(["a"], "c"), (["a", "b"], "c")]])
def test_unusable_training_data(train):
    with pytest.raises(PltagError, match="same number of features"):
        Classifier.train(train)


def test_wrong_number_of_features():
    with pytest.raises(PltagError, match="1 features, not 4"):
        Classifier.train(examples(0, 9)).classify(["v0"])
