"""The scores of Nivre & Scholz (2004, section 4), which leave punctuation out, and McNemar's test."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from deterministic_parsing.dependency.penn import g_label, label_set
from lexicon_induction.dependencies.sentence import Sentence
from pltag.errors import PltagError
from pltag.tokens import normalise

LENGTHS = {"1-10": (1, 10), "11-20": (11, 20), "21-30": (21, 30), "31-40": (31, 40), "41+": (41, np.inf)}
log = logging.getLogger("pltag")


class McNemar(NamedTuple):
    """The words that only one of two parsers got right, and the exact two-sided p."""

    only_first: int
    only_second: int
    p: float


def _percent(right: np.ndarray) -> float | None:
    return 100 * int(right.sum()) / len(right) if len(right) else None


@dataclass(frozen=True)
class Evaluation:
    """What a parser got right. `lengths` has an entry for each sentence, the rest for each scored word."""

    lengths: np.ndarray
    sentence: np.ndarray
    is_root: np.ndarray
    right: dict[str, np.ndarray]  # under "UAS", "LAS" and, for the B labels, "LAS_BG"
    labels: str | None  # the set that LAS compares, "B" or "G", if the trees come from a Penn treebank

    def scores(self, shortest: int = 1, longest: float = np.inf) -> dict[str, float | None]:
        """Counts, and percentages (None of nothing), for sentences of these lengths, punctuation included."""
        sentences = (shortest <= self.lengths) & (self.lengths <= longest)
        words, attached = sentences[self.sentence], self.right["UAS"]
        errors = np.bincount(self.sentence[~attached], minlength=len(self.lengths))
        return {
            "sentences": int(sentences.sum()),
            "words": int(words.sum()),
            **{name: _percent(right[words]) for name, right in self.right.items()},
            "DA": _percent(attached[words & ~self.is_root]),
            "RA": _percent(attached[words & self.is_root]),
            "CM": _percent(errors[sentences] == 0),
        }

    def by_length(self) -> dict[str, dict[str, float | None]]:
        """The scores in the bands of the paper's Table 3."""
        return {band: self.scores(*limits) for band, limits in LENGTHS.items()}

    def mcnemar(self, other: "Evaluation", score: str = "UAS") -> McNemar:
        """Test whether this parser and another differ in a score. Against G labels, B labels count as BG."""
        from scipy.special import bdtr

        if not np.array_equal(self.sentence, other.sentence):
            raise PltagError("McNemar's test needs two evaluations of the same sentences")
        mixed = score == "LAS" and self.labels != other.labels
        mine, theirs = (e.right["LAS_BG" if mixed and e.labels == "B" else score] for e in (self, other))
        first, second = int((mine & ~theirs).sum()), int((theirs & ~mine).sum())
        return McNemar(first, second, min(1.0, 2 * float(bdtr(min(first, second), first + second, 0.5))))


def _check_words(gold: Sentence, parsed: Sentence) -> None:
    place = f" ({gold.path}, line {gold.line})" if gold.path else ""
    for word, (due, found) in enumerate(zip(gold.tokens, parsed.tokens, strict=False), 1):
        if normalise(due.form) != normalise(found.form):
            raise parsed.error(f"has {found.form!r} as word {word}, but the gold one{place} has {due.form!r}")
    if len(gold.tokens) != len(parsed.tokens):
        raise parsed.error(f"has {len(parsed.tokens)} words, but the gold one{place} has {len(gold.tokens)}")


def evaluate(gold: Sequence[Sentence], parsed: Sequence[Sentence]) -> Evaluation:
    """Score parses against gold trees over the same words. A root's label is not scored.

    If one side has the B labels and the other the G labels, LAS compares G labels.
    """
    rows = []
    for number, (due, found) in enumerate(zip(gold, parsed, strict=False)):
        _check_words(due, found)
        for token, head, guess, guessed_head in zip(
            due.tokens, due.heads(), found.tokens, found.heads(), strict=True
        ):
            if not token.is_punctuation:
                attached, root = head == guessed_head, head == 0
                labelled = attached and (root or token.label == guess.label)
                same_role = attached and (root or g_label(token.label) == g_label(guess.label))
                rows.append((number, root, attached, labelled, same_role))
    if len(gold) != len(parsed):
        reason = f"{len(parsed)} sentences are parsed, but the gold standard has {len(gold)}"
        raise PltagError(reason, parsed[0].path if parsed else None)
    sentence, *flags = np.array(rows, np.int64).reshape(-1, 5).T
    is_root, uas, las, las_g = (flag.astype(bool) for flag in flags)
    due_labels, found_labels = ({arc.label for s in side for arc in s.arcs()} for side in (gold, parsed))
    sets = {label_set(due_labels), label_set(found_labels)}
    labels = None if None in sets else "G" if "G" in sets else "B"
    if not labels and due_labels and found_labels and due_labels.isdisjoint(found_labels):
        log.warning(
            "the parses share no label with the gold trees; do they follow another annotation scheme?"
        )
    right = {"UAS": uas, "LAS": las_g if labels == "G" else las} | (
        {"LAS_BG": las_g} if labels == "B" else {}
    )
    return Evaluation(np.array([len(s.tokens) for s in gold]), sentence, is_root, right, labels)
