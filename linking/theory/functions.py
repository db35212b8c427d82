"""The two linking functions, and the measures that stand beside them. All costs are in bits.

Each takes the record of one token of every sentence in a batch. Before the token, analysis a has the share
p(a) of the beam; its continuations have the share q(a) after it.
"""

import math
from collections.abc import Callable

import numpy as np

from pltag.search import expectations
from pltag.search import tables as t
from pltag.search.beam import FRAGMENT_BITS, Transition
from pltag.search.cells import COST, DUE, OPEN, SLOT, TIME

F = str | Callable[[float, int], float]
SHAPES: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "log": lambda x: np.log2(1 + x),
    "linear": lambda x: x,
}


def q(step: Transition) -> np.ndarray:
    """q(a) for each analysis before the token, taken before pruning."""
    return step.before.mass * step.likelihood / step.probability[step.before.sentence]


def matches(step: Transition) -> tuple[np.ndarray, np.ndarray]:
    """For each analysis after the token, how many nodes it matched at its site, and their age."""
    cell, age, verifies = expectations.matched(step)
    nodes = np.where(verifies, step.cells.tables.slot_size[step.cells.rows[cell, SLOT]], 1)
    return nodes * (step.cells.kind(cell) != t.IS_START), age


def memory(step: Transition, decay: float) -> np.ndarray:
    """The decay of the nodes that the token matches. The node inside a fresh prediction has age 1."""
    nodes, age = matches(step)
    ages = nodes * age + (step.choices.prediction >= 0)
    return step.total(step.after, step.after.mass * ages) * math.log2(1 / decay)


def information(step: Transition, decay: float) -> tuple[np.ndarray, np.ndarray]:
    """Integration and discard costs that add up to surprisal when nothing decays."""
    before, share = step.before, q(step)
    integration = step.bits - step.total(before, share * np.log2(np.where(share > 0, step.likelihood, 1)))
    divergence = np.maximum(step.surprisal - integration - FRAGMENT_BITS * step.broken, 0)
    due = step.cells.rows[before.top, DUE]
    age = np.where(step.cells.rows[due, OPEN] > 0, step.time - step.cells.rows[due, TIME], 1)
    loss = np.maximum(before.mass - share, 0)
    lost = step.total(before, loss)
    recency = np.divide(
        step.total(before, loss * decay ** (age - 1)), lost, out=np.ones(len(lost)), where=lost > 0
    )
    return integration + memory(step, decay), divergence * recency + FRAGMENT_BITS * step.broken


def paper(step: Transition, decay: float, f: F) -> tuple[np.ndarray, np.ndarray]:
    """The two sums of D_w = Σ f(1 / P(e)) + Σ f(P(e)) in Demberg & Keller (2008, section 5)."""
    held, fates = expectations.fates(step)
    age, sums = step.time - held.time, []
    for weight, x, recency in (
        (fates.integrated, 1 / held.probability, 1 - decay**age),
        (1.0 * (fates.lost > 1e-9), fates.lost, decay**age),
    ):
        used = np.flatnonzero(weight > 0)
        if callable(f):
            costs = np.array(
                [f(value, int(words)) for value, words in zip(x[used].tolist(), age[used], strict=True)]
            )
        else:
            costs = recency[used] * SHAPES[f](x[used])
        sums.append(np.bincount(held.sentence[used], weight[used] * costs, len(step.bits)))
    return sums[0], sums[1]


def lexical_surprisal(step: Transition) -> np.ndarray:
    """log2 1/P(word | template), averaged over the analyses after the token."""
    return step.bits - step.total(step.after, step.after.mass * np.log2(step.choices.word))


def verification(step: Transition, decay: float) -> np.ndarray:
    """The verification cost of Demberg, Keller & Koller (2013)."""
    cell, age, verifies = expectations.matched(step)
    return step.total(
        step.after, step.after.mass * verifies * (1 - decay**age) * step.cells.rows[cell, COST] / 1000
    )


def entropy(step: Transition) -> np.ndarray:
    """Over the derivations in the beam after the token."""
    after = step.after
    return step.total(after, after.mass * (after.entropy - np.log2(after.mass)))


def open_expectations(step: Transition) -> np.ndarray:
    """The expected number of open sites and predicted nodes after the token."""
    return step.total(step.after, step.after.mass * step.cells.rows[step.after.top, OPEN])
