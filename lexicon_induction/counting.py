"""Trains the priors and the counts scorer. A tree has one derivation, so training is counting."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lexicon_induction.corpus import Sentence
from lexicon_induction.decisions import Decisions, find_options
from pltag.scorers.counts import CONTEXTS, Columns
from pltag.scorers.priors import Priors, in_groups
from pltag.search.arrays import distinct, offsets
from pltag.search.gold import PASSED
from pltag.search.tables import Tables
from pltag.words.model import OpenWords

_DIVERSITY = 5.0  # Witten-Bell: the pseudo-count that each distinct outcome of a context gives to back-off


def inner_choices(tables: Tables, sentences: Sequence[Sentence]) -> tuple[np.ndarray, np.ndarray]:
    """For each word, its prediction and the option that it took inside; -1 where either is not offered."""
    move = np.concatenate([sentence.prediction for sentence in sentences])
    own = np.concatenate([sentence.canonical for sentence in sentences])
    option = find_options(tables, tables.move_inner_group[move], own)
    usable = (move >= 0) & (tables.move_outcome[move] >= 0) & (option >= 0)
    return np.where(usable, tables.move_outcome[move] - tables.templates, -1), np.where(usable, option, -1)


def _smoothed(tables: Tables, counts: np.ndarray, fallback: np.ndarray) -> np.ndarray:
    kinds = np.bincount(tables.option_group, counts > 0)[tables.option_group] + 1
    return in_groups(tables, counts + kinds * in_groups(tables, fallback))


def train_priors(tables: Tables, sentences: Sequence[Sentence], gold: Decisions) -> Priors:
    """Relative frequencies, backed off to how often the tree occurs anywhere."""
    size, outcome = len(tables.option_move), tables.option_outcome
    prediction, option = inner_choices(tables, sentences)
    prediction, option = prediction[option >= 0], option[option >= 0]
    outer, inner = (
        np.bincount(gold.option[gold.option >= 0], minlength=size),
        np.bincount(option, minlength=size),
    )
    anywhere = (np.bincount(outcome, outer + inner)[outcome] + 0.5) ** 0.75
    pairs, counts = np.unique(np.stack([prediction, outcome[option]]), axis=1, return_counts=True)
    predictions = len(tables.prediction_move)
    spare = 2.0 * np.bincount(pairs[0], minlength=predictions) + 1
    total = np.bincount(prediction, minlength=predictions) + spare
    eligible = tables.option_is_inner
    return Priors(
        tables,
        _smoothed(tables, outer, anywhere).astype(np.float32),
        _smoothed(tables, (inner + 0.2 * outer) * eligible, anywhere * eligible).astype(np.float32),
        (spare / total).astype(np.float32),
        pairs[0].astype(np.int32),
        pairs[1].astype(np.int32),
        (counts / total[pairs[0]]).astype(np.float32),
    )


def train_counts(
    tables: Tables, words: OpenWords, sentences: Sequence[Sentence], gold: Decisions
) -> dict[str, Any]:
    """The fields of `pltag.scorers.counts.CountsScorer`."""
    columns = Columns(tables, words)
    starts = offsets([len(sentence.tokens) + 1 for sentence in sentences])[:-1]
    values = columns.of(
        gold.features,
        np.repeat(starts, np.diff(gold.bounds)),
        gold.time,
        columns.read(s.tokens for s in sentences),
    )
    taken = gold.option >= 0
    local = gold.option[taken] - tables.group_options[tables.option_group[gold.option[taken]]]
    width = int(np.diff(tables.group_options).max())
    fields: dict[str, Any] = {"contexts": [list(context) for context in CONTEXTS]}
    parts: dict[str, list[np.ndarray]] = {
        name: [] for name in ("key", "visits", "passes", "spare", "size", "option", "count")
    }
    for level, context in enumerate(CONTEXTS):
        keys = columns.keys(values, level, context)
        first, which = distinct(keys)
        visits = np.bincount(which)
        kept = visits >= min(2, visits.max())  # a context met once tells little, and most are such
        pairs, counts = np.unique((which[taken] * width + local)[kept[which[taken]]], return_counts=True)
        size = np.bincount(pairs // width, minlength=len(first))[kept]
        passes = np.bincount(which, gold.option == PASSED)[kept]
        found = keys[first][kept], visits[kept], passes, _DIVERSITY * size, size, pairs % width, counts
        for part, array in zip(parts.values(), found, strict=True):
            part.append(array)
    joined = {name: np.concatenate(arrays) for name, arrays in parts.items()}
    return fields | {
        name: array if name == "key" else array.astype(np.int32) for name, array in joined.items()
    }
