"""Back-pointers, from which derivations are rebuilt on demand in order of probability."""

import heapq
import math
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from pltag.search.arrays import expand, offsets
from pltag.search.beam import Transition


class Edge(NamedTuple):
    """One word of a derivation: the sites passed, the prediction's move or -1, and the word's own move."""

    passed: int
    prediction: int
    move: int


def edges(step: Transition) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Every way from an analysis before a word to one after it: the latter, the visit, and the mass."""
    walk, site = step.walk, step.choices.site
    order = np.argsort(walk.site, kind="stable")
    starts = offsets(np.bincount(walk.site))
    after, item = expand(starts[site], np.diff(starts)[site])
    return after, order[item], walk.flow[order[item]] * (step.after.mass / walk.inflow[site])[after]


class Layer:
    """The analyses after one word of a batch. With `whole` false, each keeps its best derivation only."""

    def __init__(self, step: Transition, previous: "Layer | None", whole: bool) -> None:
        self.time, self.previous, visits = step.time, previous, step.walk.visits
        self.bounds = offsets(np.bincount(step.after.sentence, minlength=len(step.bits)))
        self.best = step.after.best
        self.prediction, self.move = (
            step.choices.prediction.astype(np.int32),
            step.choices.move.astype(np.int32),
        )
        visit, self.starts = step.arrival, None
        if whole:
            after, visit, mass = edges(step)
            self.starts = offsets(np.bincount(after))
            self.weight = np.log(np.maximum(mass, 1e-300) / step.before.mass[visits.analysis[visit]])
        self.parent, self.passed = (
            visits.analysis[visit].astype(np.int32),
            visits.depth[visit].astype(np.int16),
        )

    def derivations(self, sentence: int) -> Iterator[tuple[float, list[Edge]]]:
        """A sentence's derivations up to this word, with their shares of the beam, the best first."""
        # Searching backward, the best score of what precedes is known exactly, so no step is wasted.
        order = count()
        heap: list[tuple[float, int, Layer | None, int, tuple]] = [
            (-self.best[state], next(order), self, state, ())
            for state in range(*self.bounds[sentence : sentence + 2])
        ]
        heapq.heapify(heap)
        while heap:
            cost, _, layer, state, rest = heapq.heappop(heap)
            if layer is None:
                found = []
                while rest:
                    edge, rest = rest
                    found.append(edge)
                yield math.exp(-cost), found
                continue
            ways = [state] if layer.starts is None else range(*layer.starts[state : state + 2])
            for way in ways:
                parent, loss = int(layer.parent[way]), 0.0
                if layer.starts is not None and layer.previous:
                    loss = max(layer.best[state] - layer.weight[way] - layer.previous.best[parent], 0.0)
                edge = Edge(int(layer.passed[way]), int(layer.prediction[state]), int(layer.move[state]))
                heapq.heappush(
                    heap, (cost + round(loss, 9), -next(order), layer.previous, parent, (edge, rest))
                )
