"""Chooses a language model's words, and sorts the rarer ones into clusters of words that are used alike."""

import numpy as np
from scipy import sparse

from lexicon_induction.text.corpus import Text
from pltag.tokens import LOWER
from pltag.words import forms
from pltag.words.vocabulary import Vocabulary

FREQUENT, CLUSTERS, SIZE = 1500, 240, 200
_LEAST = 2  # uses; the words met once stand for those never met
_NEIGHBOURS, _DIMENSIONS = 600, 64


def _profiles(text: Text, chosen: np.ndarray, neighbours: np.ndarray, lower: np.ndarray) -> np.ndarray:
    """For each chosen form, a short vector of the words beside it, its ending and its letter case."""
    row, column = np.full(len(text.forms), -1, np.int32), np.full(len(text.forms), len(neighbours), np.int32)
    row[chosen], column[neighbours] = np.arange(len(chosen)), np.arange(len(neighbours))
    at = np.flatnonzero(row[text.form] >= 0)
    parts = []
    for side in (-1, 1):
        cells = row[text.form[at]], column[text.form.take(at + side, mode="wrap")]
        counts = sparse.csr_array((np.ones(len(at), np.float32), cells), (len(chosen), len(neighbours) + 1))
        parts.append(np.sqrt(counts.toarray() / counts.sum(axis=1)[:, None]))
    ending = np.eye(len(forms.SUFFIXES), dtype=np.float32)[[forms.suffix(text.forms[i]) for i in chosen]]
    profiles = np.hstack([*parts, 0.2 * ending, 0.6 * lower[chosen, None].astype(np.float32)])
    profiles -= profiles.mean(axis=0)
    return profiles @ np.linalg.eigh(profiles.T @ profiles)[1][:, -_DIMENSIONS:]


def _equal_clusters(points: np.ndarray, size: int) -> np.ndarray:
    """The points' order, by k-means in which every cluster has `size` places."""
    count = len(points) // size
    centres = points[np.random.default_rng(0).choice(len(points), count, replace=False)]
    for _ in range(12):
        distance = (centres**2).sum(axis=1) - 2 * points @ centres.T
        cluster, room = np.full(len(points), -1), np.full(count, size)
        while len(waiting := np.flatnonzero(cluster < 0)):
            wanted = np.where(room > 0, distance[waiting], np.inf).argmin(axis=1)
            order = np.lexsort((distance[waiting, wanted] + (points[waiting] ** 2).sum(axis=1), wanted))
            waiting, wanted = waiting[order], wanted[order]
            admitted = np.arange(len(wanted)) - np.searchsorted(wanted, wanted) < room[wanted]
            cluster[waiting[admitted]] = wanted[admitted]
            room -= np.bincount(wanted[admitted], minlength=count)
        order = np.argsort(cluster, kind="stable")
        centres = points[order].reshape(count, size, -1).mean(axis=1)
    return order


def choose_vocabulary(text: Text) -> Vocabulary:
    """The text's commonest words. Names count for less, since stimuli are made of ordinary words."""
    lower = np.bincount(text.form, text.case <= LOWER, len(text.forms)) / text.counts
    order = np.argsort(-text.counts * (1 + 3 * lower), kind="stable")
    order = order[text.counts[order] >= _LEAST][: FREQUENT + CLUSTERS * SIZE]
    frequent = min(FREQUENT, (len(order) + 1) // 2)
    size = max(min(SIZE, int((len(order) - frequent) ** 0.5)), 1)
    rare = order[frequent : frequent + (len(order) - frequent) // size * size]
    if len(rare):
        rare = rare[_equal_clusters(_profiles(text, rare, order[:_NEIGHBOURS], lower), size)]
    return Vocabulary([text.forms[i] for i in (*order[:frequent], *rare)], frequent, size)
