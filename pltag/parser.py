"""The parser, for one sentence word by word or for many at once."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from pltag.analysis import Analysis
from pltag.dependencies import Dependency
from pltag.errors import PltagError
from pltag.formalism.derivation import Action, WordStep
from pltag.formalism.operations import BEGIN, Attachment
from pltag.formalism.trees import ANCHOR, Node
from pltag.lexicon import Lexicon
from pltag.search import expectations
from pltag.search.beam import Search, Transition
from pltag.search.lattice import Edge, Layer
from pltag.search.tables import OPERATIONS
from pltag.tokens import MAX_TOKENS, Token, tokenize

BEAM = 50
MAX_BEAM = 100_000
BATCH = 250  # sentences that are best given to the search at once
Sentence = str | Sequence[str] | Sequence[Token]
Tokenizer = Callable[[str, bool], list[Token]]  # like `pltag.tokens.tokenize`
_UNATTACHED = Action(Node("X", ANCHOR, closed=True), Attachment(BEGIN), 0)


class Expectation(NamedTuple):
    """An open substitution site, a predicted node or a gap, and the mass of the analyses that hold it."""

    kind: str
    category: str
    timestamp: int
    probability: float


class _Seen(NamedTuple):
    layer: Layer
    sentence: int
    surprisal: float
    failed: bool
    expectations: list[Expectation]


class Step:
    """The parser's state after one token, whose `position` counts from 1. `surprisal` is in bits."""

    def __init__(self, parser: "Parser", tokens: Sequence[Token], seen: _Seen, recovered: bool) -> None:
        self.word, self.position, self.surprisal = tokens[-1].text, len(tokens), seen.surprisal
        self.recovered, self.expectations = recovered, seen.expectations
        self._parser, self._tokens, self._seen = parser, tokens, seen

    def __repr__(self) -> str:
        return f"<Step {self.position} {self.word!r}: {self.surprisal:.2f} bits>"

    def analyses(self, n: int | None = 10) -> list[Analysis]:
        """The `n` most probable analyses; with None, all that the beam holds, which may be very many."""
        return list(islice(self._parser._analyses(self._tokens, self._seen, False), n))

    @cached_property
    def best(self) -> Analysis:
        """The most probable analysis."""
        return self.analyses(1)[0]

    @property
    def dependencies(self) -> list[Dependency]:
        """Those of the `best` analysis: one for each token so far, with predicted heads marked."""
        return self.best.dependencies


def checked(tokens: list[Token]) -> list[Token]:
    """The tokens, if they are within the parser's limits."""
    if not tokens:
        raise PltagError("the sentence is empty")
    if len(tokens) > MAX_TOKENS:
        raise PltagError(f"the sentence has {len(tokens):,} tokens, more than the limit of {MAX_TOKENS}")
    return tokens


def beam_width(beam: int | None) -> int:
    """A beam width that the user gave, or the default."""
    if beam is not None and not (isinstance(beam, int | np.integer) and 1 <= beam <= MAX_BEAM):
        raise PltagError(f"the beam must be a whole number from 1 to {MAX_BEAM:,}, not {beam!r}")
    return int(beam or BEAM)


class Parser:
    """Strictly incremental and ranked parallel. A sentence is a string to tokenise, or a list of tokens."""

    def __init__(
        self,
        lexicon: Lexicon,
        search: Search,
        beam: int | None = None,
        tokenizer: Tokenizer = tokenize,
        relations: bool = False,
    ) -> None:
        self._lexicon, self._search, self.beam = lexicon, search, beam_width(beam)
        self._tokenizer, self._relations = tokenizer, relations  # whether the nodes' forms are relations

    def tokens(self, sentence: Sentence, tokenized: bool = False) -> list[Token]:
        """A sentence as the model cuts it up; with `tokenized`, at its spaces alone."""
        if isinstance(sentence, str):
            return checked(self._tokenizer(sentence, tokenized))
        items: list[Any] = list(sentence)
        if all(isinstance(item, Token) for item in items):
            return checked(items)
        if not all(isinstance(item, str) and item.split() == [item] for item in items):
            raise PltagError("every token must be a string, neither empty nor with a space in it")
        return checked(self._tokenizer(" ".join(items), True))

    def knows(self, form: str) -> bool:
        """Whether the model has met a token's `form` in training."""
        knows = getattr(self._search.scorer, "knows", None)
        return knows(form) if knows else form in self._lexicon.index

    def steps(self, sentence: Sentence) -> Iterator[Step]:
        """The state after each token. None depends on a later token."""
        tokens = self.tokens(sentence)
        (seen,) = self._search.observe([tokens], self.beam, lambda: self._recorder(True, True))
        return (Step(self, tokens[: i + 1], *item) for i, item in enumerate(seen))

    def parse(self, sentence: Sentence, n: int = 1) -> list[Analysis]:
        """The `n` most probable parses, each with a different tree.

        If no derivation ends with the sentence, these are the best unfinished ones, and not `complete`.
        """
        return self.parse_all([sentence], n)[0]

    def parse_all(self, sentences: Iterable[Sentence], n: int = 1) -> list[list[Analysis]]:
        """`parse` for each sentence, and much faster than one by one."""
        if n < 1:
            raise PltagError(f"the number of parses must be 1 or more, not {n}")
        batch, found = [self.tokens(sentence) for sentence in sentences], []
        observed = self._search.observe(batch, self.beam, lambda: self._recorder(n > 1, False), ends=True)
        for tokens, items in zip(batch, observed, strict=True):
            complete = not any(seen.failed for seen, _ in items)
            trees: dict[str, Analysis] = {}
            for analysis in islice(self._analyses(tokens, items[-1][0], complete), 20 * n if n > 1 else 1):
                # Derivations that differ only in what the printed tree hides count as one parse.
                first = trees.setdefault(analysis.penn() if n > 1 else "", analysis)
                first.probability += analysis.probability * (first is not analysis)
            found.append(sorted(trees.values(), key=lambda analysis: -analysis.probability)[:n])
        return found

    def _recorder(self, whole: bool, expecting: bool) -> Callable[[Transition], list[_Seen]]:
        layer: Layer | None = None

        def record(step: Transition) -> list[_Seen]:
            nonlocal layer
            layer, held = Layer(step, layer, whole), []
            if expecting:  # only ever asked of a single sentence
                names = self._search.tables.labels.names
                _, *columns = (column.tolist() for column in expectations.pending(step))
                held = [
                    Expectation._make((*names[label], time, p))
                    for label, time, p in zip(*columns, strict=True)
                ]
                held.sort(key=lambda expectation: -expectation.probability)
            values = zip(step.surprisal.tolist(), step.broken.tolist(), strict=True)
            return [_Seen(layer, sentence, *value, held) for sentence, value in enumerate(values)]

        return record

    def _action(self, move: int, passed: int) -> Action:
        tables, lexicon = self._search.tables, self._lexicon
        trees = lexicon.templates if tables.move_inner[move] < 0 else lexicon.predictions
        how = Attachment(OPERATIONS[tables.move_operation[move]], tuple(tables.move_path[move]))
        return Action(trees[int(tables.move_source[move])], how, passed)

    def _step(self, token: Token, edge: Edge) -> WordStep:
        if edge.prediction < 0:
            return WordStep(
                token.text, None, self._action(edge.move, edge.passed) if edge.move else _UNATTACHED
            )
        inner = int(self._search.tables.move_inner[edge.prediction])
        return WordStep(
            token.text, self._action(edge.prediction, edge.passed), self._action(edge.move, inner)
        )

    def _analyses(self, tokens: Sequence[Token], seen: _Seen, complete: bool) -> Iterator[Analysis]:
        ended = seen.layer.time > len(tokens)
        unfinished = seen.failed and seen.layer.previous and ended
        layer = seen.layer.previous if unfinished else seen.layer
        assert layer is not None
        for probability, edges in layer.derivations(seen.sentence):
            steps = list(map(self._step, tokens, edges))
            yield Analysis(probability, steps, complete, ended=ended, relations=self._relations)
