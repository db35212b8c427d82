"""Context-free grammars in the notation of Briscoe (1987), example (8), read from a file and checked."""

import logging
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from deterministic_parsing.briscoe.source import entry, locate, quoted, statements
from deterministic_parsing.briscoe.vocabulary import Vocabulary
from pltag.errors import PltagError
from pltag.plumbing.files import StrPath, source_name

END = "$"
MAX_RULES = 2_000
MAX_DAUGHTERS = 50
log = logging.getLogger("pltag")
_ARROW = re.compile(r"-->|->|→|⟶|=>|::=")
_NUMBER = re.compile(r"^\(?\d+[.)]\s*")
_SYMBOL = re.compile(r"""'[^'\s]+'|"[^"\s]+"|‘[^’\s]+’|“[^”\s]+”|\||[^\s|]+""")
_QUOTES = {"'": "'", '"': '"', "‘": "’", "“": "”"}


class Rule(NamedTuple):
    mother: str
    daughters: tuple[str, ...]

    def __str__(self) -> str:
        return f"{self.mother} -> {' '.join(self.daughters) or 'ε'}"


@dataclass(frozen=True)
class Grammar:
    """Rule 0 is `SENT -> S $`. A word that a rule names directly is a terminal in single quotes."""

    rules: tuple[Rule, ...]
    expansions: dict[str, list[int]]  # the numbers of each non-terminal's rules
    nullable: set[str]
    vocabulary: Vocabulary[str]


def is_word(symbol: str) -> bool:
    """Whether a rule names this word directly."""
    return symbol.startswith("'")


def _symbol(text: str) -> str:
    if text[0] in _QUOTES:
        if len(text) < 3 or text[-1] != _QUOTES[text[0]]:
            raise PltagError(f"the quotes of {text[:60]} must enclose exactly one word")
        return f"'{text[1:-1]}'"
    if re.fullmatch(r"\[[\d.]+\]", text):
        raise PltagError(f"{quoted(text)} looks like a probability, which this parser does not use")
    return text


def _deriving(rules: Iterable[Rule], given: set[str]) -> set[str]:
    """The symbols that derive some string of the given ones."""
    found, waiting = set(given), list(rules)
    while ready := {rule.mother for rule in waiting if found.issuperset(rule.daughters)}:
        found |= ready
        waiting = [rule for rule in waiting if rule.mother not in found]
    return found


@dataclass
class _Draft:
    """A file's statements, each with the line that it first stands on."""

    name: str
    rules: dict[Rule, int] = field(default_factory=dict)
    entries: dict[tuple[str, str], int] = field(default_factory=dict)
    start: tuple[str, int] | None = None

    def add(self, text: str, line: int) -> None:
        if text.split()[0] == "%start":
            if len(text.split()) != 2 or self.start:
                raise PltagError("give %start once, with one symbol")
            self.start = text.split()[1], line
        elif text.startswith("|") and self.rules:
            self._add_rules(next(reversed(self.rules)).mother, text[1:], line)
        elif len(sides := _ARROW.split(_NUMBER.sub("", text), maxsplit=1)) == 2:
            if len(sides[0].split()) != 1 or sides[0][0] in _QUOTES or sides[0].strip() == END:
                raise PltagError(f"a rule needs one non-terminal before its arrow: {quoted(text)}")
            self._add_rules(sides[0].strip(), sides[1], line)
        else:
            words, categories = entry(text, 'a rule like "S -> NP VP" or an entry like "Bill : N"')
            for word in words:
                for category in " ".join(categories).replace("|", " ").split():
                    self.entries.setdefault((word, category), line)

    def _add_rules(self, mother: str, right: str, line: int) -> None:
        alternatives: list[list[str]] = [[]]
        for text in _SYMBOL.findall(right):
            if text == "|":
                alternatives.append([])
            elif _ARROW.search(text) and text[0] not in _QUOTES:
                raise PltagError("two arrows on one line; give each rule a line of its own")
            else:
                alternatives[-1].append(_symbol(text))
        for daughters in alternatives:
            if not daughters:
                raise PltagError(f"a rule for {mother} has no daughters; write ε or %empty if you mean that")
            if len(daughters) > MAX_DAUGHTERS:
                raise PltagError(f"a rule for {mother} has more than {MAX_DAUGHTERS} daughters")
            self.add_rule(Rule(mother, tuple(d for d in daughters if d not in ("ε", "%empty"))), line)

    def add_rule(self, rule: Rule, line: int) -> None:
        self.rules[rule] = self.rules.pop(rule, line)  # last, for a continuation line to find
        if len(self.rules) > MAX_RULES:
            raise PltagError(f"the grammar has more than {MAX_RULES:,} rules", self.name, line)

    def take_top_rule(self) -> Rule:
        """Rule 0: the file's own if it has one, and otherwise one made for its start symbol."""
        first = min(self.rules, key=self.rules.__getitem__)
        own = first.daughters[1:] == (END,)
        start, line = self.start or (first.daughters[0] if own else first.mother, self.rules[first])
        if own:
            del self.rules[first]
        for rule, number in self.rules.items():
            if END in rule.daughters or (own and first.mother in (rule.mother, *rule.daughters)):
                reason = f'{END} and its rule\'s mother may stand only in a first rule like "SENT -> S {END}"'
                raise PltagError(reason, self.name, number)
        if all(rule.mother != start for rule in self.rules):
            raise PltagError(f"the start symbol {start} has no rule", self.name, line)
        return Rule(first.mother if own else "the sentence", (start, END))

    def words(self) -> list[tuple[str, str]]:
        """Every word with its terminal. An entry for a non-terminal becomes a rule that names the word."""
        mothers = {rule.mother for rule in self.rules}
        used = {symbol for rule in self.rules for symbol in rule.daughters}
        words = []
        for (word, category), line in self.entries.items():
            if category in mothers:
                self.add_rule(Rule(category, (f"'{word}'",)), line)
            elif category in used:
                words.append((word, category))
            else:
                reason = f"no rule uses {category}, the category of {quoted(word)}"
                raise PltagError(reason, self.name, line)
        has_words = bool(self.entries) or any(map(is_word, used))
        defined = mothers | {category for _, category in words}
        bare = []
        for rule, line in self.rules.items():
            for symbol in rule.daughters:
                if symbol in defined:
                    continue
                if has_words and symbol[0].isupper():
                    reason = f"{symbol} has no rule and no word; if it is a word itself, put it in quotes"
                    raise PltagError(reason, self.name, line)
                if not is_word(symbol) and (has_words or symbol[0].isupper()):
                    bare.append(symbol)
                defined.add(symbol)
                words.append((symbol[1:-1] if is_word(symbol) else symbol, symbol))
        if bare:
            log.warning("%s: read as words, since they have no rule or entry: %s", self.name, ", ".join(bare))
        return words

    def check_useful(self, start: str, terminals: set[str]) -> None:
        productive = _deriving(self.rules, terminals)
        if barren := [rule for rule in self.rules if rule.mother not in productive]:
            names = ", ".join(dict.fromkeys(rule.mother for rule in barren))
            reason = f"no string of words can be derived from {names}: the recursion never ends"
            raise PltagError(reason, self.name, self.rules[barren[-1]])
        reached = {start}
        while new := {d for rule in self.rules if rule.mother in reached for d in rule.daughters} - reached:
            reached |= new
        if unused := dict.fromkeys(rule.mother for rule in self.rules if rule.mother not in reached):
            log.warning("%s: the start symbol %s never leads to %s", self.name, start, ", ".join(unused))


def read_grammar(source: StrPath) -> Grammar:
    """The grammar in a file, or the bundled fragment "paper" or "extended"."""
    draft = _Draft(source_name(source))
    for line, text in statements(locate(source, ".cfg")):
        try:
            draft.add(text, line)
        except PltagError as error:
            raise PltagError(error.reason, draft.name, line) from None
    if not draft.rules:
        raise PltagError('the grammar has no rules; write them like "S -> NP VP"', draft.name)
    top = draft.take_top_rule()
    words = draft.words()
    draft.check_useful(top.daughters[0], {terminal for _, terminal in words})
    rules = (top, *sorted(draft.rules, key=draft.rules.__getitem__))
    expansions: dict[str, list[int]] = {}
    for number, rule in enumerate(rules):
        expansions.setdefault(rule.mother, []).append(number)
    vocabulary = Vocabulary(words, f"the grammar ({draft.name})")
    return Grammar(rules, expansions, _deriving(rules, set()), vocabulary)
