"""The linking functions: each takes a token's `pltag.Record`, and gives its integration and discard cost.

Before the token, analysis a has the share p(a) of the beam; its continuations have the share q(a) after it.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from linking.theory import measures
from pltag.record.token import Record

F = str | Callable[[float, int], float]
Linking = str | Callable[[Record], Any]  # a name, MODULE:FUNCTION, or the function itself
SHAPES = ("log", "linear")
_ROUNDING = 1e-9  # a smaller loss of mass is none


def information(record: Record) -> tuple[Any, Any]:
    """Costs in bits that add up to surprisal when nothing decays."""
    a = record.analyses
    integration = a.mean(a.surprisal) + measures.memory(record)
    loss = np.maximum(a.p - a.q, 0)
    recency = np.where(a.sum(loss) > 0, a.sum(loss * record.decay ** (a.age - 1)) / a.sum(loss), 1)
    return integration, measures.divergence(record) * recency + record.recovery


def paper(record: Record, f: F = "log") -> tuple[Any, Any]:
    """The two sums of D_w = Σ f(1 / P(e)) + Σ f(P(e)) in Demberg & Keller (2008, section 5)."""
    e = record.expectations
    met, lost, strength = e.integrated > 0, e.defeated > _ROUNDING, record.decay**e.age
    if callable(f):
        integrating, discarding = (
            _apply(f, 1 / e.probability, e.age, met),
            _apply(f, e.defeated, e.age, lost),
        )
    elif f == "linear":
        integrating, discarding = 1 / e.probability / strength, e.defeated * strength
    else:
        integrating = np.log2(1 / e.probability) + e.age * np.log2(1 / record.decay)
        discarding = np.log2(1 + e.defeated) * strength
    return e.sum(np.where(met, e.integrated * integrating, 0)), e.sum(lost * discarding)


def verification(record: Record) -> tuple[Any, Any]:
    """Surprisal plus verification cost (Demberg, Keller & Koller 2013), all of it as integration."""
    return record.surprisal + measures.verification(record), 0 * record.surprisal


def _apply(
    f: Callable[[float, int], float], x: np.ndarray, age: np.ndarray, wanted: np.ndarray
) -> np.ndarray:
    found = np.zeros(len(x))
    found[wanted] = list(map(f, x[wanted].tolist(), age[wanted].tolist()))
    return found


BUILT_IN: dict[str, Callable[..., tuple[Any, Any]]] = {
    function.__name__: function for function in (information, paper, verification)
}
