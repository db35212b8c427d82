"""The decisions that gold derivations make, found by running them through the search's own cells."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lexicon_induction.corpus import Sentence
from pltag.search.arrays import offsets
from pltag.search.features import FEATURES
from pltag.search.gold import follow
from pltag.search.tables import Tables

NOT_OFFERED = -2
_BATCH = 4000


class Decisions(NamedTuple):
    """One row for every site that a derivation visits, sentence by sentence."""

    bounds: np.ndarray  # where each sentence's rows start
    time: np.ndarray
    features: np.ndarray
    option: np.ndarray  # the option taken there, or NOT_OFFERED, or `gold.PASSED`


def find_options(tables: Tables, group: np.ndarray, move: np.ndarray) -> np.ndarray:
    """The option that each move is in each group, or NOT_OFFERED."""
    width = len(tables.move_tree)
    keys, wanted = tables.option_group * width + tables.option_move, group.astype(np.int64) * width + move
    order = np.argsort(keys)
    found = order[np.minimum(np.searchsorted(keys, wanted, sorter=order), len(keys) - 1)]
    return np.where(keys[found] == wanted, found, NOT_OFFERED)


def decisions(tables: Tables, sentences: Sequence[Sentence]) -> Decisions:
    """What each derivation sees and does at each site."""
    derivations = [sentence[1:] for sentence in sentences]
    parts = [
        part
        for first in range(0, len(sentences), _BATCH)
        for part in follow(tables, derivations[first : first + _BATCH], first)
    ]
    sentence, time, features, move = map(np.concatenate, zip(*parts, strict=True))
    option = find_options(tables, tables.slot_group[features[:, FEATURES.index("slot")]], move)
    order = np.argsort(sentence, kind="stable")
    option = np.where(move < 0, move, option)
    return Decisions(offsets(np.bincount(sentence)), time[order], features[order], option[order])
