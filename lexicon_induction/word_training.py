"""Estimates the word model of `pltag.words.model`."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from importlib.metadata import version
from typing import Any

import numpy as np
from scipy import optimize, sparse, special

from lexicon_induction.corpus import Sentence
from pltag.formalism.trees import EMPTY, FOOT, SUBSTITUTION, Node, anchor, anchor_path, entry_of, with_word
from pltag.lexicon import Lexicon
from pltag.search.tables import Tables
from pltag.tokens import CASELESS, LOWER, UPPER
from pltag.words import forms, totals
from pltag.words.model import OpenWords
from pltag.words.morphology import fingerprint, is_alphabetic

# Chosen by likelihood on held-out text. The smoothing terms are pseudo-counts.
SETTINGS = {
    "general_weight": 0.65,
    "discount": 0.8,
    "tag_smoothing": 0.7,
    "entry_smoothing": 25.0,
    "frame_smoothing": 8.0,
}
_SUFFIXES = 150


def numbered(keys: Iterable[Hashable]) -> np.ndarray:
    """Numbers from 0, equal for equal keys, in order of first appearance."""
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int32)


def complements(template: Node) -> tuple[str, ...]:
    """What a template says about its word whatever the construction: for a verb, its complements alone."""
    path = anchor_path(template) or ()
    found, phrase = [], ""
    for depth in reversed(range(len(path))):
        node = template.at(path[:depth])
        found += [c.category for c in node.children[path[depth] + 1 :] if c.kind in (SUBSTITUTION, EMPTY)]
        if not node.virtual:
            phrase = node.category
            break
    tag = template.at(path).category
    if tag.startswith("VB") and phrase == "VP":
        return "VB", *found
    return tag, phrase, *found, *(node.category + "*" for _, node in template.walk() if node.kind == FOOT)


def _frame(template: Node) -> tuple[str, ...]:
    """Like `complements`, under any labels: the word class and its arguments, in whatever order."""
    sites = (n.category + n.form for _, n in template.walk() if n.kind in (SUBSTITUTION, EMPTY))
    tag = anchor(template).category
    return tag.partition("-")[0], *sorted(sites)


def _suffixes(lexicon: Lexicon) -> list[str]:
    """The endings that most different words have, and the empty one."""
    words = list(filter(is_alphabetic, lexicon.words))
    counts = Counter(word[-size:] for word in words for size in range(1, 5) if len(word) > size + (size > 1))
    return [ending for ending, count in counts.most_common(_SUFFIXES) if count >= 10] + [""]


def _entries(lexicon: Lexicon, english: bool) -> dict[str, Any]:
    """How templates fall into entries, frames and tags."""
    templates = list(lexicon.templates)
    anchors = list(map(anchor, templates))
    tag, pattern = (
        numbered(node.category for node in anchors),
        numbered(map(complements if english else _frame, templates)),
    )
    free = np.flatnonzero([node.word is None for node in anchors])
    entry = np.full(len(templates), -1, np.int32)
    entry[free] = numbered(entry_of(with_word(templates[i], None)) for i in free)
    example = free[np.unique(entry[free], return_index=True)[1]]
    frame = numbered(zip(tag[example], pattern[example], strict=True))
    example = example[np.unique(frame, return_index=True)[1]]
    # What a word has not been seen in is best told by how many different words have been.
    kinds = np.bincount(lexicon.entry_template, minlength=len(templates))
    by_entry = np.bincount(entry[free], kinds[free])
    by_frame = np.bincount(frame, by_entry)
    return {
        "tags": list(dict.fromkeys(node.category for node in anchors)),
        "template_tag": tag,
        "template_pattern": pattern,
        "template_entry": entry,
        "entry_frame": frame,
        "frame_tag": tag[example],
        "frame_pattern": pattern[example],
        "entry_given_frame": (by_entry / by_frame[frame]).astype(np.float32),
        "frame_given_tag": (by_frame / np.bincount(tag[example], by_frame)[tag[example]]).astype(np.float32),
    }


def _guesser(words: OpenWords) -> dict[str, Any]:
    """Logistic regression from clues to a tag new to a word, trained on the pairs seen just once."""
    examples = []
    for word in words.lexicon.words:
        counts = words.tag_counts(word)
        for tag in np.flatnonzero(counts == 1):
            examples.append((words.clues(word, counts * (np.arange(len(counts)) != tag)), tag))
    seen = Counter(clue for clues, _ in examples for clue in clues)
    index = {clue: i for i, clue in enumerate(clue for clue, count in seen.items() if count >= 4)}
    shape = len(index), len(words.tags)
    if not index:
        return {"clues": [], "clue_weights": np.zeros(shape, np.float32)}
    cells = np.array(
        [(row, index[c]) for row, (clues, _) in enumerate(examples) for c in clues if c in index]
    )
    design = sparse.csr_array((np.ones(len(cells)), cells.T), (len(examples), len(index)))
    answers = np.arange(len(examples)), np.array([tag for _, tag in examples])

    def loss(flat: np.ndarray) -> tuple[float, np.ndarray]:
        logarithms = special.log_softmax(design @ flat.reshape(shape), axis=1)
        errors = np.exp(logarithms)
        errors[answers] -= 1
        return flat @ flat / 2 - logarithms[answers].sum(), (design.T @ errors).ravel() + flat

    fit = optimize.minimize(
        loss, np.zeros(shape).ravel(), jac=True, method="L-BFGS-B", options={"maxiter": 80}
    )
    return {"clues": list(index), "clue_weights": fit.x.reshape(shape).astype(np.float32)}


def _spelled(words: OpenWords) -> np.ndarray:
    """P(shape, suffix, in no list | tag): a word seen once and unknown in general would have been such."""
    counts = np.zeros((len(forms.SHAPES), len(words.morphology.suffixes), len(words.tags)))
    for word, count in zip(words.lexicon.words, words.word_count, strict=True):
        if count == 1 and word not in words.general:
            counts[words.morphology.shape(word), words.morphology.suffix(word)] += words.tag_counts(word)
    overall = counts.sum(axis=2, keepdims=True) + 0.5
    prior = 0.01 + 0.05 * counts.sum(axis=(0, 1))
    return (counts + prior * overall / overall.sum()) / (
        np.bincount(words.template_tag, words.lexicon.template_count) * 1.05 + 1
    )


def _cases(words: OpenWords, tables: Tables, sentences: Sequence[Sentence]) -> dict[str, Any]:
    tag = words.template_tag[tables.move_source[np.concatenate([s.canonical for s in sentences])]]
    context = np.concatenate([forms.case_contexts(sentence.tokens) for sentence in sentences])
    case = np.array([token.case for sentence in sentences for token in sentence.tokens])
    word = np.array([words.lexicon.index[token.form] for sentence in sentences for token in sentence.tokens])
    counts = np.zeros((len(forms.CASE_CONTEXTS), len(words.tags), UPPER + 1))
    np.add.at(counts, (context, tag, case), 1)
    counts[forms.ALL_LOWER, :, LOWER] += 20  # text all in one case is typed more often than treebanks have it
    counts[forms.ALL_UPPER, :, UPPER] += 20
    counts[..., CASELESS] = 0
    overall = counts.sum(axis=1, keepdims=True) + (np.arange(UPPER + 1) != CASELESS)
    counts += 2 * overall / overall.sum(axis=2, keepdims=True)
    counts[..., CASELESS] = 1e-30
    running = (context == forms.RUNNING) & (case != CASELESS)
    pairs, which = np.unique(np.stack([word, tag], axis=1)[running], axis=0, return_inverse=True)
    own = np.zeros((len(pairs), UPPER + 1), np.int32)
    np.add.at(own, (which.ravel(), case[running]), 1)
    return {
        "case_given_tag": (counts / counts.sum(axis=2, keepdims=True)).astype(np.float32),
        "case_word": pairs[:, 0].astype(np.int32),
        "case_tag": pairs[:, 1].astype(np.int32),
        "case_count": own,
    }


def train_words(
    lexicon: Lexicon, tables: Tables, sentences: Sequence[Sentence], language: str, english: bool = True
) -> tuple[OpenWords, np.ndarray]:
    """The word model, and the `tag_masses` of its listed words. Outside English, suffixes are learned."""
    fields: dict[str, Any] = {**SETTINGS, "language": language, **_entries(lexicon, english)}
    if not english:
        fields["suffixes"] = _suffixes(lexicon)
    words = OpenWords(lexicon, fields)
    if not words.general:
        fields["general_weight"] = 0.0
    else:
        fields["word_list"] = {"wordfreq": version("wordfreq"), "checksum": fingerprint(words.general)}
    fields |= _guesser(words) | _cases(words, tables, sentences) | {"spelled": _spelled(words)}
    listed = totals.listed_words(words)
    masses = totals.tag_masses(words, listed)
    fields["listed_scale"] = (1 - fields["spelled"].sum(axis=(0, 1))) / masses.sum(axis=0)
    shares = np.bincount(
        list(map(words.morphology.suffix, listed)), masses.sum(axis=1), len(words.morphology.suffixes)
    )
    fields["suffix_shares"] = shares.tolist()
    return words, masses
