"""A treebank as derivations, and the lexicon and compiled tables that they add up to."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

import numpy as np

from lexicon_induction.connection import Derivation
from lexicon_induction.styles.rules import PENN, Rules, shipped_rules
from pltag.errors import PltagError
from pltag.formalism import notation
from pltag.formalism.derivation import Action
from pltag.formalism.trees import Node, anchor, with_word
from pltag.lexicon import Lexicon, Trees
from pltag.search.compiler import Compiler, Move
from pltag.search.tables import Tables
from pltag.tokens import Token, given

# A site can prefer one function word to another only if it has a template of its own.
OWN_TEMPLATE = 12  # the uses in one tree that earn a function word its own template
LARGE = 100_000  # tokens; in a treebank this large, the parser does without trees that were seen only once

Key = TypeVar("Key", bound=Hashable)


class Sentence(NamedTuple):
    """A derivation in numbers: for each word the sites passed, its prediction's move or -1, and its own."""

    tokens: list[Token]
    passed: np.ndarray  # one more, for the end of the sentence
    prediction: np.ndarray
    canonical: np.ndarray


def _ranked(counts: Counter[Key]) -> dict[Key, int]:
    return {key: rank for rank, (key, _) in enumerate(counts.most_common())}


@dataclass
class Corpus:
    """Collects derivations, keeping each distinct tree and move once."""

    trees: dict[Node, int] = field(default_factory=dict)
    moves: dict[Move, int] = field(default_factory=dict)
    sentences: list[Sentence] = field(default_factory=list)
    ends: Counter[str] = field(default_factory=Counter)
    style: str = PENN
    rules: Rules = field(default_factory=shipped_rules)
    tokens: Callable[[Sequence[str]], list[Token]] = given  # from the treebank's words

    def _move(self, action: Action | None, inner: int, verifies: Node | None = None) -> int:
        if action is None:
            return -1
        tree = self.trees.get(action.tree)
        if tree is None:
            if notation.read(notation.write(action.tree)) != action.tree:
                raise PltagError(f"a lexicon cannot hold the tree {notation.write(action.tree)}")
            tree = self.trees[action.tree] = len(self.trees)
        return self.moves.setdefault(Move(tree, action.how, inner, verifies), len(self.moves))

    def add(self, derivation: Derivation) -> None:
        """Add one sentence."""
        steps = derivation.steps
        passed = [(step.prediction or step.canonical).passed for step in steps]
        predictions = [self._move(step.prediction, step.canonical.passed) for step in steps]
        own = [self._move(step.canonical, -1, v) for step, v in zip(steps, derivation.verified, strict=True)]
        arrays = (np.array(values, np.int32) for values in ([*passed, derivation.passed], predictions, own))
        self.sentences.append(Sentence(self.tokens([step.word for step in steps]), *arrays))
        self.ends[derivation.category] += 1


class Grammar:
    """The lexicon of a corpus, compiled. `number` restates any corpus's derivations in its moves."""

    def __init__(self, corpus: Corpus) -> None:
        trees, moves = list(corpus.trees), list(corpus.moves)
        pairs = Counter((moves[move].source, form) for move, form in _uses(corpus.sentences))
        anchors = {tree: anchor(trees[tree]) for tree in {tree for tree, _ in pairs}}
        entries: Counter[tuple[str, Node]] = Counter()
        templates: Counter[Node] = Counter()
        words: Counter[str] = Counter()
        self._own: dict[tuple[Node, str], Node] = {}
        fixed = {(with_word(trees[tree], None), form) for tree, form in pairs if anchors[tree].word}
        for (tree, form), count in pairs.items():
            template = trees[tree]
            function_word = (
                anchors[tree].category in corpus.rules.function_tags or form in corpus.rules.function_words
            )
            if (function_word and count >= OWN_TEMPLATE) or (template, form) in fixed:
                template = self._own[trees[tree], form] = with_word(template, form)
            entries[form, template] += count
            templates[template] += count
            words[form] += count
        uses = Counter(move for s in corpus.sentences for move in s.prediction.tolist() if move >= 0)
        least = 2 if words.total() >= LARGE else 1
        predictions: Counter[Node] = Counter()
        for move, count in uses.most_common():
            predictions[trees[moves[move].source]] += count
        self._templates, self._predictions, index = _ranked(templates), _ranked(predictions), _ranked(words)
        rows = sorted((index[form], self._templates[tree], count) for (form, tree), count in entries.items())
        entry_word, entry_template, entry_count = np.array(rows, np.int32).T.copy()
        self.lexicon = Lexicon(
            list(index),
            Trees(list(map(notation.write, self._templates))),
            Trees(list(map(notation.write, self._predictions))),
            dict(corpus.ends.most_common()),
            entry_word,
            entry_template,
            entry_count,
            np.array([predictions[tree] for tree in self._predictions], np.int32),
        )
        # In other styles a determiner adjoins, so most sentences open with a tree that has a foot.
        self._feet = corpus.style != PENN
        self._known = list(self._templates), list(self._predictions)
        offered = [
            moves[move]._replace(source=self._predictions[trees[moves[move].source]])
            for move, count in uses.most_common()
            if count >= least
        ]
        common = sum(count >= least for count in templates.values())
        self._compiler = Compiler(*self._known, common, offered, corpus.ends)

    def _source(self, tree: Node, prediction: bool) -> int:
        """A tree's number. One that only held-out data has is numbered too, but never offered."""
        numbers = self._predictions if prediction else self._templates
        if tree not in numbers:
            numbers[tree] = len(numbers)
            self._known[prediction].append(tree)
        return numbers[tree]

    def number(self, corpus: Corpus) -> list[Sentence]:
        """The corpus's sentences with the numbers of compiled moves."""
        trees, moves = list(corpus.trees), list(corpus.moves)
        found = {(-1, ""): -1}

        def compiled(number: int, form: str = "") -> int:
            if (number, form) not in found:
                move, tree = moves[number], trees[moves[number].source]
                source = self._source(self._own.get((tree, form), tree), move.inner >= 0)
                found[number, form] = self._compiler.move(move._replace(source=source))
            return found[number, form]

        return [
            sentence._replace(
                prediction=np.array([compiled(move) for move in sentence.prediction.tolist()], np.int32),
                canonical=np.array([compiled(*use) for use in _uses([sentence])], np.int32),
            )
            for sentence in corpus.sentences
        ]

    def tables(self) -> Tables:
        """The tables, with every move that has been numbered."""
        return self._compiler.tables(feet=self._feet)


def _uses(sentences: Iterable[Sentence]) -> Iterable[tuple[int, str]]:
    for sentence in sentences:
        yield from zip(sentence.canonical.tolist(), (token.form for token in sentence.tokens), strict=True)
