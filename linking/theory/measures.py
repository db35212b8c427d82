"""The measures that stand beside difficulty. Each takes the `pltag.Record` of a token; costs are in bits."""

from collections.abc import Callable
from typing import Any

import numpy as np

from pltag.record.token import Record


def memory(record: Record) -> Any:
    """The decay of the nodes that the token matches. The node inside a fresh prediction has age 1."""
    c = record.continuations
    return c.mean(c.nodes * c.age + c.predicted + c.gap_nodes * c.gap_age) * np.log2(1 / record.decay)


def lexical_surprisal(record: Record) -> Any:
    """log2 1/P(token | template)."""
    return record.continuations.mean(record.continuations.lexical_surprisal)


def verification(record: Record) -> Any:
    """The verification cost of Demberg, Keller & Koller (2013), for a prediction and for a gap."""
    c, d = record.continuations, record.decay
    return c.mean((1 - d**c.age) * c.prediction_surprisal + (1 - d**c.gap_age) * c.filler_surprisal)


def entropy(record: Record) -> Any:
    """Over the derivations in the beam after the token."""
    c = record.continuations
    return c.mean(c.entropy - np.log2(c.q))


def open_expectations(record: Record) -> Any:
    """The open sites, predicted nodes and gaps after the token."""
    return record.continuations.mean(record.continuations.open)


def divergence(record: Record, order: float = 1) -> Any:
    """Rényi's divergence of q from p. That of order 1 is Kullback and Leibler's."""
    a = record.analyses
    gain = np.log2(a.q / a.p)
    if order == 1:
        return np.maximum(a.mean(gain), 0)
    # log2 Σ q^α p^(1−α) / (α − 1), in logarithms so that no power overflows
    powers = np.where(a.q > 0, np.log2(a.q) + (order - 1) * gain, -np.inf)
    return np.maximum(a.log2_sum(powers) / (order - 1), 0)


def belief_update(record: Record, order: float = 1) -> Any:
    """How far the token moves the parser's beliefs, after Zhou, Stanojević & Hale (2026)."""
    return divergence(record, order) + record.recovery


def dlt(record: Record) -> Any:
    """Gibson's (2000) structural integration cost."""
    return record.trees.mean(record.trees.crossed)


def referents(record: Record) -> Any:
    """His cost for a new discourse referent; with `dlt` it makes his total."""
    return record.trees.mean(record.trees.referent)


def nodes(record: Record) -> Any:
    """Those that the token adds to the prefix tree."""
    return record.continuations.mean(record.continuations.added)


def depth(record: Record) -> Any:
    """The unfinished centre-embedded clauses after the token."""
    return record.trees.mean(record.trees.depth)


def next_word_entropy(record: Record) -> Any:
    """Of what follows the token."""
    return record.next_word_entropy


OPTIONAL: dict[str, Callable[..., Any]] = {
    f.__name__: f for f in (dlt, referents, nodes, depth, belief_update, next_word_entropy)
}
