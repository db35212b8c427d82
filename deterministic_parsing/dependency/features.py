"""The parser states of Nivre & Scholz (2004, Figure 2): Models 1 and 2."""

from collections.abc import Iterable, Iterator

from deterministic_parsing.dependency.transitions import ArcEager, Transition
from lexicon_induction.dependencies.sentence import Sentence
from pltag.tokens import normalise

LOOKAHEAD = 3
_MODEL_2 = (
    "T.LEX",
    "T.POS",
    "T.DEP",
    "TL.DEP",
    "TR.DEP",
    "N.LEX",
    "N.POS",
    "NL.DEP",
    "L1.POS",
    "L2.POS",
    "L3.POS",
)
FEATURES = {1: (*_MODEL_2, "TH.POS", "TL.POS", "TR.POS", "NL.POS"), 2: _MODEL_2}


class States:
    """Describes the configurations of one sentence. A feature of a word that is not there is empty."""

    def __init__(self, sentence: Sentence, features: int, tags: str) -> None:
        self._words = ["", *(normalise(token.form)[0] for token in sentence.tokens)]
        self._tags = ["", *(getattr(token, tags) for token in sentence.tokens), *[""] * LOOKAHEAD]
        self._width = len(FEATURES[features])

    def of(self, configuration: ArcEager) -> tuple[str, ...]:
        """The feature values, in the order of `FEATURES`. Neither stack nor input may be empty."""
        words, tags, label = self._words, self._tags, configuration.label
        t, n = configuration.stack[-1], configuration.next
        tl, tr, nl = configuration.leftmost[t], configuration.rightmost[t], configuration.leftmost[n]
        return (
            words[t], tags[t], label[t], label[tl], label[tr],
            words[n], tags[n], label[nl], *tags[n + 1 : n + 1 + LOOKAHEAD],
            tags[configuration.head[t]], tags[tl], tags[tr], tags[nl],
        )[: self._width]  # fmt: skip


def transition_of(decision: str) -> Transition:
    """The transition that a class of `instances` stands for."""
    return Transition(*decision.split(":", 1))


def instances(
    sentences: Iterable[Sentence], features: int, tags: str
) -> Iterator[tuple[tuple[str, ...], str]]:
    """The oracle's decisions, like `Left-Arc:det`, each after its state. An empty stack leaves no choice."""
    for sentence in sentences:
        states, configuration = States(sentence, features, tags), ArcEager(len(sentence.tokens))
        for move, label in configuration.oracle(sentence):
            if configuration.stack:
                yield states.of(configuration), f"{move}:{label}" if label else move
