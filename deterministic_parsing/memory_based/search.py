"""Exact search for the k nearest distances in a trie of instances (Daelemans et al. 2003)."""

from typing import NamedTuple

import numpy as np

from deterministic_parsing.compiled import compiled

SAME_DISTANCE = 1e-13  # sums that differ by less differ by rounding only
EPSILON = float(np.finfo(np.float64).eps)  # keeps the vote of an exact match finite, as in TiMBL


class Trie(NamedTuple):
    """One level for each column. The children of node i run from `first[i]` up to `first[i + 1]`."""

    value: np.ndarray
    first: np.ndarray
    size: np.ndarray  # the number of rows below each node


def build_trie(rows: np.ndarray) -> Trie:
    """The trie of the rows, numbered level by level from the root, 0. Sisters are sorted by value."""
    rows = rows[np.lexsort(rows.T[::-1])]
    opens = np.zeros(len(rows), bool)
    opens[0] = True
    above, nodes = np.zeros(1, np.int64), 1
    value, first, count = [np.zeros(1, np.int32)], [], [np.array([len(rows)])]
    for column in rows.T:
        opens[1:] |= column[1:] != column[:-1]
        starts = np.flatnonzero(opens)
        first.append(nodes + np.searchsorted(starts, above))
        value.append(column[starts])
        count.append(np.diff(starts, append=len(rows)))
        above, nodes = starts, nodes + len(starts)
    first.append(np.array([nodes]))
    return Trie(*(np.concatenate(parts).astype(np.int32) for parts in (value, first, count)))


@compiled(inline="always")
def _child(value: np.ndarray, low: int, end: int, wanted: int) -> int:
    high = end
    while low < high:
        middle = (low + high) >> 1
        if value[middle] < wanted:
            low = middle + 1
        else:
            high = middle
    return low if low < end and value[low] == wanted else -1


@compiled(inline="always")
def _rank(nearest: np.ndarray, tallies: np.ndarray, distance: float) -> int:
    """The place of `distance` among the nearest. If it is new, the farthest makes room."""
    rank = 0
    while rank < len(nearest) - 1 and nearest[rank] + SAME_DISTANCE < distance:
        rank += 1
    if distance < nearest[rank] - SAME_DISTANCE:
        for row in range(len(nearest) - 1, rank, -1):
            nearest[row] = nearest[row - 1]
            for label in range(tallies.shape[1]):
                tallies[row, label] = tallies[row - 1, label]
        nearest[rank] = distance
        tallies[rank] = 0
    return rank


@compiled()
def vote(
    query: np.ndarray,
    value: np.ndarray,
    first: np.ndarray,
    count: np.ndarray,
    weights: np.ndarray,
    shares: np.ndarray,
    k: int,
) -> np.ndarray:
    """Each class's inverse-distance vote from the instances at the `k` nearest distances.

    The trie's last level holds the classes. `shares[v]` is P(class | v); values past its end are too
    rare for MVDM, and are at distance 1 from every other value.
    """
    levels, (frequent, classes) = len(query), shares.shape
    nearest, tallies = np.full(k, np.inf), np.zeros((k, classes))
    known = np.full(
        frequent, -1.0, np.float64
    )  # each value's distance from the query's, found when first met
    # Half the L1 distance of two distributions is the excess of one, so only the query's classes matter.
    support, sizes = np.empty((levels, classes), np.int32), np.zeros(levels, np.int32)
    for level in range(levels):
        if query[level] < frequent:
            for label in range(classes):
                if shares[query[level], label] > 0:
                    support[level, sizes[level]] = label
                    sizes[level] += 1

    cursor, end, exact = np.empty(levels, np.int64), np.empty(levels, np.int64), np.empty(levels, np.int64)
    so_far = np.empty(levels)
    node, level, distance, bound = 0, -1, 0.0, np.inf
    while node >= 0:
        # Follow the query's own values as far as they go: near neighbours found early prune the rest.
        while node >= 0 and level < levels - 1:
            level += 1
            cursor[level], end[level], so_far[level] = first[node], first[node + 1], distance
            node = exact[level] = _child(value, cursor[level], end[level], query[level])
        if node >= 0:
            rank = _rank(nearest, tallies, distance)
            for leaf in range(first[node], first[node + 1]):
                tallies[rank, value[leaf]] += count[leaf]
            bound, node = nearest[k - 1] + SAME_DISTANCE, -1
        # Back up to the next sister that is still within the bound.
        while node < 0 and level >= 0:
            own, base, weight = query[level], so_far[level], weights[level]
            for sister in range(cursor[level], end[level]):
                other = value[sister]
                if own >= frequent or other >= frequent:
                    distance = base + weight
                    if distance > bound:
                        break  # rare values sort last, so no later sister is nearer
                else:
                    if known[other] < 0:
                        excess = 0.0
                        for index in range(sizes[level]):
                            label = support[level, index]
                            excess += max(shares[own, label] - shares[other, label], 0.0)
                        known[other] = weight * excess
                    distance = base + known[other]
                if distance <= bound and sister != exact[level]:
                    node, cursor[level] = sister, sister + 1
                    break
            if node < 0:
                level -= 1

    votes = np.zeros(classes)
    for rank in range(k):
        for label in range(classes):
            votes[label] += tallies[rank, label] / (nearest[rank] + EPSILON)
    return votes
