"""Parses a fair sample of raw text, so that the parser can learn from its own derivations."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from lexicon_induction.corpus import Sentence
from lexicon_induction.stages import Fields, Stages
from lexicon_induction.text.corpus import Text
from pltag.plumbing.progress import track
from pltag.search.arrays import offsets, runs
from pltag.search.beam import Search
from pltag.search.lattice import Layer
from pltag.tokens import Token

BEAM = 32
_BATCH, _KEPT = 6000, 16  # the tokens searched at once, and the batches in a stage


def sample(text: Text, tokens: int) -> list[list[Token]]:
    """Sentences drawn at random, with so many tokens in all."""
    order, found = np.random.default_rng(2).permutation(len(text.lengths)), []
    for number in order[: np.searchsorted(offsets(text.lengths[order])[:-1], tokens)]:
        span = slice(*text.starts[number : number + 2])
        pairs = zip((text.forms[form] for form in text.form[span]), text.case[span].tolist(), strict=True)
        found.append([Token(form, form, case, i) for i, (form, case) in enumerate(pairs)])
    return found


def _parse(search: Search, tokens: Sequence[list[Token]], batches: Sequence[np.ndarray]) -> Fields:
    """A row for each word and each end: the sentence's number, and an `Edge`."""
    rows: list[tuple[int, ...]] = []
    for batch in batches:
        sentences, layer = [tokens[number] for number in batch], None
        lengths, broken = np.array(list(map(len, sentences))), np.zeros(len(batch), bool)
        for step in search.transitions(sentences, BEAM, True):
            layer = Layer(step, layer, False)
            broken[: len(step.broken)] |= step.broken
            for ended in np.flatnonzero((lengths == step.time - 1) & ~broken).tolist():
                rows += [(batch[ended], *edge) for edge in next(layer.derivations(ended))[1]]
    return {"edges": np.array(rows, np.int32).reshape(-1, 4)}


def parses(search: Search, tokens: Sequence[list[Token]], stages: Stages, name: str) -> list[Sentence]:
    """The best derivation of each sentence that has a complete one."""
    lengths = np.array(list(map(len, tokens)), int)
    order, found = np.argsort(-lengths, kind="stable"), {}
    batches = np.split(order, runs(offsets(lengths[order] + 10)[:-1] // _BATCH)[1:-1])
    for first in track(range(0, len(batches), _KEPT), "parsing the text"):
        make = partial(_parse, search, tokens, batches[first : first + _KEPT])
        edges = stages.kept(f"{name}-{first}", make)["edges"]
        for start in runs(edges[:, 0])[:-1].tolist():
            number = int(edges[start, 0])
            passed, prediction, canonical = edges[start : start + lengths[number] + 1, 1:].T
            found[number] = Sentence(tokens[number], passed, prediction[:-1], canonical[:-1])
    return [found[number] for number in sorted(found)]
