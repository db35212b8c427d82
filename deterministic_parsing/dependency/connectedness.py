"""How incremental parsing is: connected components on the stack (Nivre 2004, section 5, Tables 1 and 2)."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from deterministic_parsing.dependency.transitions import Configuration
from lexicon_induction.dependencies.sentence import Sentence


@dataclass
class Incrementality:
    """The number of configurations, initial and final ones included, with each number of components."""

    sentences: int = 0
    configurations: Counter[int] = field(default_factory=Counter)

    def add(self, derivation: Configuration) -> None:
        """Count the configurations that led to this one."""
        self.sentences += 1
        self.configurations.update(derivation.components)

    def summary(self) -> dict[str, Any]:
        """The paper's table: rows for `exactly` each number, and for `at_most` 1, 2, 3 and the largest."""
        counts = self.configurations
        sizes = range(max(counts, default=-1) + 1)

        def row(size: int, count: int) -> dict[str, float]:
            return {"components": size, "configurations": count, "percent": 100 * count / counts.total()}

        limits = [size for size in sizes[1:] if size <= 3 or size == sizes[-1]]
        return {
            "sentences": self.sentences,
            "exactly": [row(size, counts[size]) for size in sizes],
            "at_most": [row(limit, sum(counts[size] for size in range(limit + 1))) for limit in limits],
        }


def incrementality(
    parses: Iterable[tuple[Sentence, Configuration]],
) -> tuple[Incrementality, Incrementality]:
    """Table 1, over all the parsed sentences with their derivations, and Table 2, over the well-formed."""
    every, well_formed = Incrementality(), Incrementality()
    for sentence, derivation in parses:
        every.add(derivation)
        if sentence.heads().count(0) == 1 and sentence.is_projective():
            well_formed.add(derivation)
    return every, well_formed


def components_by_word(
    parses: Iterable[tuple[Sentence, Configuration]],
) -> Iterator[tuple[int, int, str, int]]:
    """Rows of sentence_id, word_id, displayed word, and the components once its last token is shifted."""
    for sentence_id, (sentence, derivation) in enumerate(parses, 1):
        for word_id, (word, last) in enumerate(sentence.displayed_words(), 1):
            yield sentence_id, word_id, word, derivation.components_at_shift[last - 1]
