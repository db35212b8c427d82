"""Small tools for ragged integer arrays."""

import numpy as np

_MULTIPLIERS = np.random.PCG64(2008).random_raw(32) | np.uint64(1)
_HALF = 2**32


def offsets(lengths: np.ndarray | list[int]) -> np.ndarray:
    """Where each of a series of runs starts, and where the last ends."""
    return np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)])


def expand(starts: np.ndarray, lengths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For every item of the runs `starts[i] : starts[i] + lengths[i]`, its run `i` and its index."""
    run = np.repeat(np.arange(len(starts)), lengths)
    return run, np.arange(len(run)) + (starts - offsets(lengths)[:-1])[run]


def runs(keys: np.ndarray) -> np.ndarray:
    """The offsets of the runs of equal values."""
    if not len(keys):
        return np.zeros(1, np.int64)
    return np.concatenate([[0], np.flatnonzero(keys[1:] != keys[:-1]) + 1, [len(keys)]])


def crossed(table: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """`table[rows][:, columns]` for ascending rows, by the quicker of two ways."""
    if rows[-1] - rows[0] < 2 * len(rows):
        return table[rows[0] : rows[-1] + 1].take(columns, axis=1).take(rows - rows[0], axis=0)
    return table.take(rows[:, None] * table.shape[1] + columns)


def hash_rows(rows: np.ndarray) -> np.ndarray:
    """A 64-bit hash of each row, the same on every machine."""
    mixed = rows.astype(np.uint64) @ _MULTIPLIERS[: rows.shape[1]]
    mixed ^= mixed >> np.uint64(29)  # a product mixes upward only, so the high bits are folded down
    mixed *= _MULTIPLIERS[-1]
    return mixed ^ (mixed >> np.uint64(32))


def paired(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """One key for each pair of numbers below 2 ** 31, which sorts by the first and then by the second."""
    return first.astype(np.int64, copy=False) * _HALF + second


def unpaired(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The numbers that were `paired`."""
    return np.divmod(keys, _HALF)


def tagged(tags: np.ndarray, hashes: np.ndarray, bits: int = 16) -> np.ndarray:
    """The hashes, shortened to make room for a tag in their top `bits`, so that they sort by tag."""
    return tags.astype(np.uint64) << np.uint64(64 - bits) | hashes >> np.uint64(bits)


def distinct(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """One index for each distinct key, in the keys' order, and which of these each key equals."""
    order = np.argsort(keys)
    bounds = runs(keys[order])
    which = np.empty(len(keys), np.int64)
    which[order] = np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))
    return order[bounds[:-1]], which


def best_of(group: np.ndarray, score: np.ndarray, groups: int) -> np.ndarray:
    """For each group, the index of its first item with the highest score."""
    highest = np.full(groups, -np.inf)
    np.maximum.at(highest, group, score)
    winners = np.flatnonzero(score == highest[group])[::-1]
    best = np.zeros(groups, np.int64)
    best[group[winners]] = winners
    return best


def top_of(group: np.ndarray, score: np.ndarray, keep: int) -> np.ndarray:
    """The indices of each group's `keep` highest scores, by group and then from the highest."""
    order = np.argsort(-score, kind="stable")
    order = order[np.argsort(group[order].astype(np.int16), kind="stable")]
    bounds = runs(group[order])
    return order[np.arange(len(order)) - np.repeat(bounds[:-1], np.diff(bounds)) < keep]
