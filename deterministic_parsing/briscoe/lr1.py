"""The Shieber/Pereira parser of Briscoe (1987): LR(1), with conflicts resolved by two fixed preferences."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from deterministic_parsing.briscoe.charts import grammar_derives
from deterministic_parsing.briscoe.grammar import Rule, is_word, read_grammar
from deterministic_parsing.briscoe.results import Cell, Conflict, Outcome, Parse, Step, bracket, leaf
from deterministic_parsing.briscoe.source import quoted
from deterministic_parsing.briscoe.table import AT_END, Actions, State, Symbols, Table
from deterministic_parsing.briscoe.vocabulary import Sentence
from pltag.errors import PltagError
from pltag.plumbing.files import StrPath, decoding

MAX_OUTCOMES = 32
MAX_STEPS = 10_000  # of one outcome


class _Frame(NamedTuple):
    state: State
    cell: Cell
    tree: str | None  # None for a word, whose category the next reduction decides


@dataclass
class _Run:
    stack: list[_Frame]
    shifted: int = 0
    steps: list[Step] = field(default_factory=list)
    owed: Rule | None = None  # the side of a tie that this run is to take first
    seen: set[tuple[State, ...]] = field(default_factory=set)  # the stacks since the last shift

    def fork(self, rule: Rule | None) -> "_Run":
        return _Run(list(self.stack), self.shifted, list(self.steps), rule, set(self.seen))

    def reduce(self, rule: Rule, table: Table) -> None:
        height = len(self.stack) - len(rule.daughters)
        children = []
        for symbol, frame in zip(rule.daughters, self.stack[height:], strict=True):
            word = leaf(frame.cell.text)
            children.append(frame.tree or (word if is_word(symbol) else bracket(symbol, word)))
        text = " ".join(frame.cell.text for frame in self.stack[height:] if frame.cell.text)
        state = table.goto(self.stack[height - 1].state, frozenset([rule.mother]))
        self.stack[height:] = [_Frame(state, Cell((rule.mother,), text), bracket(rule.mother, *children))]

    def loops(self) -> bool:
        """Whether reductions have come round to the same stack, or pile up empty phrases for ever."""
        states = tuple(frame.state for frame in self.stack)
        if states in self.seen:
            return True
        self.seen.add(states)
        for frame in reversed(self.stack[1:-1]):
            if frame.cell.text or self.stack[-1].cell.text:
                break
            if frame.state is states[-1]:
                return True
        return False


def _name(symbols: Symbols) -> str:
    return "|".join(sorted(symbols))


class LR1Parser:
    """Parses with a grammar file, or with the bundled fragment "paper" or "extended".

    >>> parse = LR1Parser().parse("Who do you want to succeed?")
    >>> parse.verdict, parse.first_conflict.kind, len(parse.outcomes)
    ('unresolved', 'reduce/reduce', 2)
    """

    def __init__(self, grammar: StrPath = "extended", *, encoding: str | None = None) -> None:
        with decoding(encoding):
            self._grammar = read_grammar(grammar)
        self._table = Table(self._grammar)

    def parse(self, sentence: str | Sequence[str]) -> Parse:
        """Parse text or tokens. Punctuation that the grammar does not mention has no effect."""
        tokens = self._grammar.vocabulary.read(sentence)
        if self._table.half_full:
            self._table.forget()
        runs = [_Run([_Frame(self._table.start, Cell((), ""), None)])]
        outcomes: list[Outcome] = []
        while runs and len(outcomes) < MAX_OUTCOMES:
            outcomes.append(self._finish(runs.pop(), tokens, runs))
        derivable = any(o.tree for o in outcomes) or grammar_derives(self._grammar, tokens.categories)
        return Parse(tokens.words, tuple(sorted(tokens.boundaries)), tuple(outcomes), derivable, bool(runs))

    def _finish(self, run: _Run, sentence: Sentence[str], later: list[_Run]) -> Outcome:
        """Take a run to its end, leaving the other sides of each tie in `later`."""
        while len(run.steps) < MAX_STEPS:
            word, symbols = None, AT_END
            if run.shifted < len(sentence.words):
                symbols = frozenset(sentence.categories[run.shifted])
                word = Cell(tuple(sorted(symbols)), sentence.words[run.shifted])
            cells = tuple(frame.cell for frame in run.stack[1:])
            actions = run.stack[-1].state.actions(symbols)
            failure = None
            if not actions.preferred:
                failure = f"no action for {quoted(word.text) if word else 'the end of the sentence'}"
            elif not actions.shift and run.owed is None and run.loops():
                failure = "the preferred reductions go on without end"
            if failure:
                return Outcome((*run.steps, Step(run.shifted, cells, word, "fail")), failure=failure)
            rule, *others = (run.owed,) if run.owed else actions.preferred
            later.extend(run.fork(other) for other in reversed(others))
            del later[: -MAX_OUTCOMES - 1]  # these would never be reached
            run.owed = None
            conflict = Conflict(run.shifted, actions.kind, actions.options, actions.resolution)
            action = f"reduce {rule}" if rule else "shift" if word else "accept"
            run.steps.append(Step(run.shifted, cells, word, action, conflict if actions.clash else None))
            if rule:
                run.reduce(rule, self._table)
            elif word:
                run.stack.append(_Frame(self._table.goto(run.stack[-1].state, symbols), word, None))
                run.shifted += 1
                run.seen.clear()
            else:
                return Outcome(tuple(run.steps), tree=run.stack[-1].tree)
        raise PltagError(f"the parse takes more than {MAX_STEPS:,} steps")

    def table(self) -> list[dict[str, Any]]:
        """Every entry of the table: `state`, `symbol`, `action`, and whether the parser is to take it."""
        entries = []
        for state, row in enumerate(self._table.rows()):
            moves: list[tuple[Symbols, str, bool]] = []
            for symbols, cell in row.actions.items():
                if cell.shift:
                    moves.append(
                        (symbols, "accept" if symbols == AT_END else f"shift {row.targets[symbols]}", True)
                    )
                moves += [(symbols, f"reduce {rule}", rule in cell.preferred) for rule in cell.reductions]
            moves += [
                (s, f"goto {target}", True) for s, target in row.targets.items() if s not in row.actions
            ]
            entries += [
                {"state": state, "symbol": _name(symbols), "action": action, "preferred": preferred}
                for symbols, action, preferred in moves
            ]
        return entries

    def conflicts(self) -> list[dict[str, Any]]:
        """The table's conflicts, each with the states that have it and a shortest stack that meets it."""
        found: dict[tuple[Symbols, Actions], dict[str, Any]] = {}
        for state, row in enumerate(self._table.rows()):
            for symbols, cell in row.actions.items():
                if cell.clash:
                    conflict = {
                        "kind": cell.kind,
                        "stack": " ".join(map(_name, row.stack)),
                        "lookahead": _name(symbols),
                        "options": list(cell.options),
                        "resolution": cell.resolution,
                        "states": [],
                    }
                    found.setdefault((symbols, cell), conflict)["states"].append(state)
        return list(found.values())
