"""A language model's surprisal for each displayed word.

Its tokens carry the space before a word, so their product is the probability that the word *begins* like
this: *the mat* includes *the matron*. Charging each space to the word before it gives the probability of the
word itself (Oh & Schuler 2024; Pimentel & Meister 2024).
"""

import logging
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from linking.language_model.loading import Loaded, load
from pltag.errors import PltagError
from pltag.plumbing.files import StrPath

_BATCH = 1024  # tokens given to the network at once
TOKEN, BOUNDARY, INSIDE = range(3)  # what may follow: the actual token, a space or the end, no space


class _Window(NamedTuple):
    """A passage's tokens `start:stop` are read, and what follows is predicted from `first` to `stop`."""

    passage: int
    start: int
    first: int
    stop: int


def _tokens(model: Loaded, words: Sequence[str]) -> list[list[int]]:
    """Each word's tokens. No word's depend on a later one, and what looks like a control token is text."""
    texts = ["a", words[0], *(f"a {word}" for word in words[1:])]
    options = {"add_special_tokens": False, "split_special_tokens": True, "verbose": False}
    anchor, first, *rest = model.tokenizer(texts, **options)["input_ids"]
    return [first, *(tokens[len(anchor) :] for tokens in rest)]


def _windows(passage: int, tokens: int, window: int) -> Iterator[_Window]:
    """Each slides on by half its length, so that a token has at least half a window before it."""
    room, start, first = window - 1, 0, 0  # the start token takes one place
    while first <= tokens:
        stop = min(start + room, tokens)
        yield _Window(passage, start, first, stop)
        start, first = start + (room + 1) // 2, stop + 1


def _predictions(model: Loaded, passages: list[list[int]]) -> list[np.ndarray]:
    """Before each token of each passage and after its last, the bits of TOKEN, BOUNDARY and INSIDE."""
    import torch

    found = [np.zeros((len(tokens) + 1, 3)) for tokens in passages]
    windows = [w for i, tokens in enumerate(passages) for w in _windows(i, len(tokens), model.window)]
    windows.sort(key=lambda w: w.stop - w.start)
    classes = torch.stack([model.spaces | model.ends, ~model.spaces], dim=1).double()
    while windows:
        length = windows[-1].stop - windows[-1].start + 1
        batch = [windows.pop() for _ in range(min(max(_BATCH // length, 1), len(windows)))]
        inputs = torch.full((len(batch), length), model.start)  # what pads the end changes nothing before it
        for row, w in enumerate(batch):
            inputs[row, 1 : 1 + w.stop - w.start] = torch.tensor(passages[w.passage][w.start : w.stop])
        with torch.inference_mode():
            outputs = model.network(inputs, attention_mask=torch.ones_like(inputs), use_cache=False).logits
            for logits, w in zip(outputs, batch, strict=True):
                following = torch.tensor([*passages[w.passage][w.first : w.stop + 1], model.start])
                logs = logits[w.first - w.start : w.stop - w.start + 1].double().log_softmax(dim=1)
                own = logs.gather(1, following[: len(logs), None])
                both = torch.cat([own, (logs.exp_() @ classes).log()], dim=1)
                found[w.passage][w.first : w.stop + 1] = both.numpy() / -math.log(2)
    return found


def _by_word(model: Loaded, words: list[list[int]], bits: np.ndarray, leading_space: bool) -> np.ndarray:
    sizes = np.array(list(map(len, words)))
    stops = np.cumsum(sizes)
    found = np.bincount(np.repeat(np.arange(len(words)), sizes), bits[:-1, TOKEN], len(words))
    if not leading_space:
        # A word's space was paid for by the word before it. A first word that has none is known to have none.
        spaced = [not word or bool(model.spaces[word[0]]) for word in words]
        found = found + bits[stops, BOUNDARY] - bits[stops - sizes, np.where(spaced, BOUNDARY, INSIDE)]
    return np.where(sizes > 0, np.maximum(found, 0), np.nan)


def word_surprisals(
    passages: Sequence[Sequence[str]], lm: StrPath, leading_space: bool = False
) -> list[np.ndarray]:
    """The bits of each word of each passage, given the passage's earlier words.

    With `leading_space`, a word pays for the space before it, as in work before 2024.
    """
    model = load(str(lm))
    different = [words for words in dict.fromkeys(map(tuple, passages)) if words]
    tokens = [_tokens(model, words) for words in different]
    flat = [[token for word in words for token in word] for words in tokens]
    if unknown := sum(passage.count(model.tokenizer.unk_token_id) for passage in flat):
        logging.getLogger("pltag").warning(
            "%s has no token for %d piece(s) of the text, whose surprisal is therefore too low", lm, unknown
        )
    found = {(): np.zeros(0)} | {
        words: _by_word(model, own, bits, leading_space)
        for words, own, bits in zip(different, tokens, _checked(_predictions(model, flat), lm), strict=True)
    }
    return [found[tuple(words)] for words in passages]


def _checked(predictions: list[np.ndarray], lm: StrPath) -> list[np.ndarray]:
    if any(np.isnan(bits).any() for bits in predictions):
        raise PltagError("the language model gives a probability that is not a number", lm)
    return predictions
