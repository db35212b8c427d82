"""A style's rules for arguments, gaps and correlatives, read from a file as docs/formats.md describes."""

import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import NamedTuple

from lexicon_induction.heads import HeadRules
from pltag.errors import PltagError
from pltag.plumbing.files import StrPath, read_lines
from pltag.tokens import normalise

PENN, HISTORICAL, DEPENDENCIES = "penn", "historical", "dependencies"
_LISTS = "nouns determiners conjunctions separators function-tags function-words adverbials features".split()
_USAGE = {
    "argument": "PARENTS left|right|both all|nearest|farthest CHILD... [if CONDITION...]",
    "class": "NAME TAG...",
    "traces": "TRACE...",
    "gap": "CLAUSES FILLER TRACE",
    "relative": "PARENT PRONOUN CLAUSE",
    "correlative": "FIRST SECOND",
    "form": "CATEGORIES TAG...",
} | dict.fromkeys(_LISTS, "LABEL...")
_CONDITION = re.compile(r"lexical-head|phrasal-head|none-yet|no-\S+")


class Labels:
    """A set of labels, in which `VB*` stands for all that begin with VB."""

    def __init__(self, labels: Iterable[str] = ()) -> None:
        self.labels = frozenset(labels)
        self._starts = tuple(label[:-1] for label in self.labels if label.endswith("*"))

    def __contains__(self, label: str) -> bool:
        return label in self.labels or label.startswith(self._starts)


class ArgumentRule(NamedTuple):
    """Which children of some parents are arguments."""

    parents: Labels
    side: str
    which: str
    wanted: list[str]
    unwanted: list[str]
    conditions: list[str]


class Gap(NamedTuple):
    """In these clauses, a filler's gap is threaded down to its traces of one category."""

    clauses: Labels
    filler: str
    trace: str


class Rules:
    """The content of a rules file."""

    def __init__(self, path: StrPath) -> None:
        self.arguments: list[ArgumentRule] = []
        self.classes: list[tuple[str, Labels]] = []
        self.traces: dict[str, str] = {}  # each empty element that is kept, and how it is written
        self.gaps: list[Gap] = []
        self.relatives: set[tuple[str, ...]] = set()
        self.correlatives: set[tuple[str, ...]] = set()
        self.forms: list[tuple[Labels, list[str]]] = []
        self._lists: dict[str, list[str]] = {name: [] for name in _LISTS}
        lines = [(n, line.split()) for n, line in enumerate(read_lines(path), 1)]
        lines = [(n, fields) for n, fields in lines if fields and not fields[0].startswith("#")]
        if not lines:
            raise PltagError("it holds no rule", path)
        for number, (keyword, *fields) in lines:
            keyword = keyword.lower()
            if keyword not in _USAGE:
                raise PltagError(f"a rule begins with one of {', '.join(_USAGE)}", path, number)
            if not fields or not self._take(keyword, fields):
                raise PltagError(f"expected `{keyword} {_USAGE[keyword]}`", path, number)
        self.nouns, self.determiners = Labels(self._lists["nouns"]), Labels(self._lists["determiners"])
        self.conjunctions = Labels(self._lists["conjunctions"])
        self.separators = Labels(self._lists["separators"])
        self.function_tags = Labels(self._lists["function-tags"])
        self.function_words = frozenset(normalise(word)[0] for word in self._lists["function-words"])
        self.adverbials = frozenset(self._lists["adverbials"])
        self.features = self._lists["features"]
        self.trace = re.compile(rf"({'|'.join(map(re.escape, self.traces)) or '(?!)'})-?(\d{{1,9}})?")
        self.word_class, self.arguments_of = cache(self._word_class), cache(self._arguments_of)

    def _take(self, keyword: str, fields: list[str]) -> bool:
        """Whether the line is well formed."""
        first, rest = fields[0], fields[1:]
        if keyword in self._lists:
            self._lists[keyword] += fields
        elif keyword == "traces":
            self.traces |= {field.partition("=")[0]: field.rpartition("=")[2] for field in fields}
            return all(self.traces) and all(self.traces.values())
        elif keyword == "class" and rest:
            self.classes.append((first, Labels(rest)))
        elif keyword == "form" and rest:
            self.forms.append((Labels(first.split(",")), rest))
        elif keyword == "gap" and len(fields) == 3:
            self.gaps.append(Gap(Labels(first.split(",")), *rest))
        elif keyword == "relative" and len(fields) == 3:
            self.relatives.add(tuple(fields))
        elif keyword == "correlative" and len(fields) == 2:
            self.correlatives.add(tuple(normalise(word)[0] for word in fields))
        else:
            return keyword == "argument" and len(fields) > 3 and self._argument(*fields)
        return True

    def _argument(self, parents: str, side: str, which: str, *rest: str) -> bool:
        end = rest.index("if") if "if" in rest else len(rest)
        wanted = [child for child in rest[:end] if not child.startswith("!")]
        unwanted = [child[1:] for child in rest[:end] if child.startswith("!")]
        rule = ArgumentRule(Labels(parents.split(",")), side, which, wanted, unwanted, [*rest[end + 1 :]])
        self.arguments.append(rule)
        known = side in ("left", "right", "both") and which in ("all", "nearest", "farthest")
        return known and bool(wanted) and all(map(_CONDITION.fullmatch, rule.conditions))

    def _word_class(self, tag: str) -> str:
        """The category of the level just above a word."""
        return next((name for name, tags in self.classes if tag in tags), tag + "'")

    def _arguments_of(self, parent: str) -> list[ArgumentRule]:
        return [rule for rule in self.arguments if parent in rule.parents]


@cache
def shipped_rules(style: str = PENN) -> Rules:
    """The rules that come with pltag for a style."""
    return Rules(Path(__file__).with_name(f"{style}.rules"))


def shipped_heads(style: str) -> HeadRules:
    """The head rules that come with pltag for a style."""
    return HeadRules.read(None if style == PENN else Path(__file__).with_name(f"{style}.heads"))
