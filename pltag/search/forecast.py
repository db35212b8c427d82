"""What the beam expects of the next token, before any has been seen."""

from typing import NamedTuple

import numpy as np

from pltag.search.beam import Transition
from pltag.search.choices import Lookahead, Walk
from pltag.words.forms import RUNNING


class Forecast(NamedTuple):
    """A row for each sentence. Either array's row sums to 1 with `end`, or to 0 if nothing can follow."""

    templates: np.ndarray
    words: np.ndarray  # the scorer's vocabulary, and last all other words
    end: np.ndarray


def forecast(step: Transition) -> Forecast:
    """The distribution of what follows the token of each sentence in a transition."""
    priors, after, count, time = step.reader.priors, step.after, len(step.bits), step.time + 1
    templates = priors.tables.templates
    with np.errstate(all="ignore"):
        reading = step.reader.before(time, count)
        # The tilt depends on the words so far alone, so any token will fetch it.
        word = reading.word([tokens[0] for tokens in step.reader.sentences[:count]], [RUNNING] * count)
        word = word._replace(likelihood=np.ones_like(word.likelihood), bits=np.zeros(count))
        ahead = Lookahead(priors, word, count)
        ahead.suits[:, -1] = 1  # any word may come, and so may the end
        walk = Walk(step.cells, reading, after.sentence, after.top, after.last_tree, after.mass, time, ahead)
        outcomes = walk.by_outcome()
        # A grammar written by hand may have dead ends, which lead to no word.
        outcomes /= np.maximum(outcomes.sum(axis=1, keepdims=True), 1e-300)
        inside = priors.inside_predictions(outcomes[:, templates:-1] / ahead.norm)
        weights = outcomes[:, :templates] + inside * (1 if ahead.tilt is None else ahead.tilt)
        return Forecast(weights, reading.next_words(weights), outcomes[:, -1])
