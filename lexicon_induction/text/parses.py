"""What a first parser makes of the treebank and of raw text, for a second round of training to learn from."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from lexicon_induction.corpus import Sentence
from lexicon_induction.stages import Fields, Stages
from pltag.plumbing.progress import track
from pltag.search.arrays import offsets, runs
from pltag.search.beam import Search
from pltag.search.lattice import Layer
from pltag.tokens import Token

BEAM, RIVALS = 32, 7
_BATCH, _KEPT = 6000, 16  # the tokens searched at once, and the batches in a stage


class Parse(NamedTuple):
    """A derivation, and what its words cost given their templates, in nats."""

    sentence: Sentence
    words: float


def _search(
    search: Search, batch: Sequence[list[Token]], count: int
) -> Iterator[tuple[int, list[np.ndarray], np.ndarray]]:
    """For each sentence that has any: its place, its best derivations' edges, and P(word | template)."""
    lengths, broken = np.array(list(map(len, batch))), np.zeros(len(batch), bool)
    layer, suits = None, list[np.ndarray]()
    for step in search.transitions(batch, BEAM, True):
        layer = Layer(step, layer, count > 1)
        broken[: len(step.broken)] |= step.broken
        for i in np.flatnonzero((lengths == step.time - 1) & ~broken).tolist():
            found = [np.array(edges) for _, edges in islice(layer.derivations(i), count)]
            yield i, found, np.array([word[i] for word in suits])
        suits.append(step.walk.ahead.suits[:, : search.tables.templates])


def _parse(
    search: Search, tokens: Sequence[list[Token]], right: Sequence[Sentence], batches: Sequence[np.ndarray]
) -> Fields:
    tables, rows, costs = search.tables, [np.zeros((0, 5), int)], list[float]()
    for batch in batches:
        for place, found, suits in _search(search, [tokens[i] for i in batch], RIVALS + 1 if right else 1):
            if right:
                _, passed, prediction, canonical = right[batch[place]]
                if (tables.move_source[canonical] >= tables.templates).any():
                    continue  # the parser is not offered the right tree
                own = np.column_stack([passed, [*prediction, -1], [*canonical, 0]])
                found = [own, *(edges for edges in found if not np.array_equal(edges, own))][: RIVALS + 1]
            for edges in found:
                rows.append(np.column_stack([np.tile([len(costs), batch[place]], (len(edges), 1)), edges]))
                words = suits[np.arange(len(suits)), tables.move_source[edges[:-1, 2]]]
                costs.append(-np.log(np.maximum(words, 1e-37)).sum())
    return {"edges": np.concatenate(rows).astype(np.int32), "words": np.array(costs, np.float32)}


def parses(
    search: Search, tokens: Sequence[list[Token]], right: Sequence[Sentence], stages: Stages, name: str
) -> list[list[Parse]]:
    """The best parse of each sentence; or, given the `right` ones, that and its likeliest rivals.

    A sentence that the parser fails on has none.
    """
    lengths = np.array(list(map(len, tokens)), int)
    order = np.argsort(-lengths, kind="stable")
    bounds = runs(offsets(lengths[order] + 10)[:-1] // _BATCH)
    batches = [order[start:stop] for start, stop in zip(bounds, bounds[1:], strict=False)]
    found: list[list[Parse]] = [[] for _ in tokens]
    for first in track(range(0, len(batches), _KEPT), f"parsing the {'treebank' if right else 'text'}"):
        part = stages.kept(f"{name}-{first}", partial(_parse, search, tokens, right, batches[first:][:_KEPT]))
        for start, words in zip(runs(part["edges"][:, 0]).tolist(), part["words"].tolist(), strict=False):
            number = part["edges"][start, 1]
            passed, prediction, canonical = part["edges"][start : start + lengths[number] + 1, 2:].T
            found[number].append(
                Parse(Sentence(tokens[number], passed, prediction[:-1], canonical[:-1]), words)
            )
    return found
