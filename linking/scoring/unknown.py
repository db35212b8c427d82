"""A warning when a model knows far fewer of the words than it does in its own language."""

import logging
from typing import Any

from linking.theory.difficulty import FLAGS, Scored

USUAL = 0.1  # the share of unknown words to allow a model that does not record its own
EXCESS = 0.25  # the share of the other words that must be unknown as well
FEWEST = 5  # a few rare words in a sentence are no sign of anything
ENOUGH = 2000  # words, after which a long job is judged without waiting for its end


class UnknownWords:
    """Counts the words of one run, and warns at most once."""

    def __init__(self, model: Any) -> None:
        own = getattr(model, "about", {}).get("unknown share")
        usual = own if isinstance(own, int | float) else USUAL
        self.limit, self.warned = usual + EXCESS * (1 - usual), False
        self.words = self.unknown = 0
        self.examples: dict[str, None] = {}

    def add(self, scored: Scored) -> None:
        if self.warned or scored.problem:
            return
        for word, unknown in zip(scored.words, scored.flags[:, FLAGS.index("unknown")].tolist(), strict=True):
            if any(map(str.isalpha, word)):
                self.words, self.unknown = self.words + 1, self.unknown + unknown
                if unknown and len(self.examples) < 3:
                    self.examples[repr(word[:30])] = None
        if self.words >= ENOUGH:
            self.judge()

    def judge(self) -> None:
        if not self.warned and self.unknown >= FEWEST and self.unknown > self.limit * self.words:
            self.warned = True
            logging.getLogger("pltag").warning(
                "%d of %d words are unknown to the model, such as %s, so the values mean little; for another "
                "language name a model with --model (-m), and for garbled letters use --encoding",
                self.unknown, self.words, ", ".join(self.examples),
            )  # fmt: skip
