"""A left-to-right part-of-speech tagger: the averaged perceptron of Collins (2002), with hashed features."""

import re
import zlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from deterministic_parsing.compiled import compiled
from lexicon_induction.dependencies.sentence import BLANK, Sentence
from pltag.tokens import CASELESS, normalise

PASSES = 8
MAX_WEIGHTS = 1 << 23


def _shape(word: str, case: int) -> str:
    return str(case) + re.sub(r"\d+", "9", re.sub(r"[^\W\d]+", "x", word))


def _features(sentence: Sentence) -> np.ndarray:
    """A row of hashes for each word, its own form first. They reach one word ahead and no further."""
    edge = ("", CASELESS)
    forms = [edge, edge, *(normalise(token.form) for token in sentence.tokens), edge]
    words, shapes = [word for word, _ in forms], [_shape(*form) for form in forms]
    rows = []
    for i in range(2, len(words) - 1):
        before, word, after = words[i - 1 : i + 2]
        cues = (
            word, shapes[i] + word, "", shapes[i], shapes[i] + str(i == 2), shapes[i - 1], shapes[i + 1],
            *(word[-size:] for size in range(1, 6)), *(word[:size] for size in range(1, 4)),
            words[i - 2], before, before[-3:], after, after[-3:], after[-2:],
            f"{before} {word}", f"{word} {after}",
        )  # fmt: skip
        rows.append([zlib.crc32(f"{kind} {cue}".encode()) for kind, cue in enumerate(cues)])
    return np.array(rows, np.int64)


@compiled()
def _tag(
    features: np.ndarray, tags: int, weights: np.ndarray, gold: np.ndarray, sums: np.ndarray, time: int
) -> np.ndarray:
    """Tag one sentence, and learn from each mistake if `gold` is not empty.

    A feature owns `tags` weights in a row. `sums` adds up each update times its `time`, for averaging.
    """
    length, width = features.shape
    chosen, starts = np.empty(length, np.int64), np.empty(width + 3, np.int64)
    last = before = tags
    for word in range(length):
        starts[:width] = features[word]
        starts[width] = (last + 1) * 2654435761
        starts[width + 1] = ((last + 1) * (tags + 2) + before + 1) * 2246822519
        starts[width + 2] = features[word, 0] + (last + 1) * 3266489917
        starts %= len(weights) - tags
        scores = np.zeros(tags, np.float32)
        for start in starts:
            row = weights[start : start + tags]
            for tag in range(tags):
                scores[tag] += row[tag]
        best = chosen[word] = int(np.argmax(scores))
        if len(gold) and best != gold[word]:
            for start in starts:
                for tag, change in ((gold[word], 1), (best, -1)):
                    weights[start + tag] += change
                    sums[start + tag] += change * (time + word)
        last, before = best, last
    return chosen


@dataclass(frozen=True)
class Tagger:
    """Predicts UPOS and XPOS together, as one of the pairs seen in training."""

    tags: list[tuple[str, str]]
    weights: np.ndarray

    @classmethod
    def train(cls, sentences: Sequence[Sentence]) -> "Tagger":
        """Learn from the sentences' own tags."""
        counts = Counter((token.upos, token.xpos) for sentence in sentences for token in sentence.tokens)
        number = {tag: index for index, (tag, _) in enumerate(counts.most_common())}
        examples = [(_features(s), np.array([number[t.upos, t.xpos] for t in s.tokens])) for s in sentences]
        size = min(MAX_WEIGHTS, 100 * counts.total() + 10_000) + len(number)
        weights, sums, time = np.zeros(size, np.float32), np.zeros(size), 1
        random = np.random.RandomState(0)
        for _ in range(PASSES):
            for index in random.permutation(len(examples)):
                features, gold = examples[index]
                _tag(features, len(number), weights, gold, sums, time)
                time += len(gold)
        return cls(list(number), (weights - sums / time).astype(np.float32))

    def tag(self, sentence: Sentence, overwrite: bool = False) -> Sentence:
        """The sentence with its blank tags predicted, or all of them with `overwrite`."""
        chosen = _tag(
            _features(sentence), len(self.tags), self.weights, np.empty(0, np.int64), np.empty(0), 0
        )
        tokens = []
        for token, index in zip(sentence.tokens, chosen, strict=True):
            own = zip((token.upos, token.xpos), self.tags[index], strict=True)
            upos, xpos = (new if overwrite or old == BLANK else old for old, new in own)
            tokens.append(token._replace(upos=upos, xpos=xpos))
        return replace(sentence, tokens=tuple(tokens))
