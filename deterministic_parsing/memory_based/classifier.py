"""IB1 (Aha et al. 1991) as Nivre & Scholz (2004, section 3) run it in TiMBL: `-mM -L3 -k5 -dID -w1`."""

from collections.abc import Iterable, Sequence

import numpy as np

from deterministic_parsing.memory_based.search import build_trie, vote
from pltag.errors import PltagError

MAX_CLASSES = 2000


def _information(counts: np.ndarray) -> float:
    """The entropy of these counts, in bits."""
    shares = counts[counts > 0] / counts.sum()
    return float(-(shares * np.log2(shares)).sum())


def _gain_ratio(values: np.ndarray, classes: np.ndarray) -> float:
    split = _information(np.bincount(values))
    joint = np.unique(values.astype(np.int64) * MAX_CLASSES + classes, return_counts=True)[1]
    gain = _information(np.bincount(classes)) + split - _information(joint)
    return max(gain, 0.0) / split if split > 0 else 0.0


class Classifier:
    """Classifies by the stored instances at the `k` nearest distances, each voting with 1 / distance.

    A distance is the sum over features of gain ratio times value difference (MVDM). Values seen fewer
    than `mvdm_from` times are compared by overlap instead.

    >>> Classifier.train([(("a", "x"), "yes"), (("b", "x"), "no")]).classify(("a", "y"))
    'yes'
    """

    def __init__(self, symbols: Sequence[str], memory: np.ndarray, k: int = 5, mvdm_from: int = 3) -> None:
        """`memory` has a row for each instance, with the class last; its cells are indices of `symbols`."""
        if k < 1 or mvdm_from < 1:
            raise PltagError("k and the MVDM threshold must be at least 1")
        self.symbols, self.memory, self.k, self.mvdm_from = list(symbols), memory, k, mvdm_from
        seen, classes, counts = np.unique(memory[:, -1], return_inverse=True, return_counts=True)
        if len(seen) > MAX_CLASSES:
            raise PltagError(f"there are {len(seen):,} classes to learn; the limit is {MAX_CLASSES:,}")
        by_frequency = np.argsort(-counts, kind="stable")
        self.classes = [self.symbols[symbol] for symbol in seen[by_frequency]]
        classes = np.argsort(by_frequency)[classes]
        self.weights = [_gain_ratio(column, classes) for column in memory.T[:-1]]

        # Number the values of all features in one series, those frequent enough for MVDM first.
        columns = [np.unique(column, return_inverse=True, return_counts=True) for column in memory.T[:-1]]
        frequency = np.concatenate([column[2] for column in columns])
        numbers = np.argsort(np.argsort(-frequency, kind="stable")).astype(np.int32)
        self._unseen, frequent = len(numbers), int((frequency >= mvdm_from).sum())
        self._shares = np.zeros((frequent, len(self.classes)))
        self._numbers: list[dict[str, int]] = []
        coded = []
        for values, inverse, _ in columns:
            own, numbers = numbers[: len(values)], numbers[len(values) :]
            self._numbers.append({self.symbols[v]: n for v, n in zip(values, own.tolist(), strict=True)})
            coded.append(own[inverse])
            common = coded[-1] < frequent
            np.add.at(self._shares, (coded[-1][common], classes[common]), 1.0)
        self._shares /= self._shares.sum(axis=1, keepdims=True)

        # Heavy features with few values go nearest the root, where they prune the most.
        self._order = sorted(
            range(len(coded)), key=lambda f: -self.weights[f] / np.log(1 + len(columns[f][0]))
        )
        self._level_weights = np.array([self.weights[feature] for feature in self._order])
        self._trie = build_trie(np.column_stack([*(coded[f] for f in self._order), classes.astype(np.int32)]))

    @classmethod
    def train(
        cls, examples: Iterable[tuple[Sequence[str], str]], k: int = 5, mvdm_from: int = 3
    ) -> "Classifier":
        """Store pairs of an instance (its feature values) and its class."""
        symbols: dict[str, int] = {}
        cells: list[int] = []
        widths = set()
        for instance, label in examples:
            widths.add(len(instance))
            cells += [symbols.setdefault(symbol, len(symbols)) for symbol in (*instance, label)]
        if len(widths) != 1 or widths == {0}:
            raise PltagError(
                "training needs instances that all have the same number of features, at least one"
            )
        return cls(list(symbols), np.array(cells, np.int32).reshape(-1, widths.pop() + 1), k, mvdm_from)

    def votes(self, instance: Sequence[str]) -> dict[str, float]:
        """The classes that got a vote, best first. A tie goes to the class more frequent in training."""
        if len(instance) != len(self._order):
            raise PltagError(f"the instance has {len(instance)} features, not {len(self._order)}")
        query = np.array([self._numbers[f].get(instance[f], self._unseen) for f in self._order], np.int32)
        votes = vote(query, *self._trie, self._level_weights, self._shares, self.k)
        ranked = sorted(votes.nonzero()[0].tolist(), key=lambda label: -votes[label])
        return {self.classes[label]: float(votes[label]) for label in ranked}

    def classify(self, instance: Sequence[str]) -> str:
        """The class with the highest vote."""
        return next(iter(self.votes(instance)))
