"""The lexicon as text, which people can read, write and parse with; docs/formats.md describes it."""

import logging
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import takewhile

import numpy as np

from pltag.errors import PltagError
from pltag.formalism import notation
from pltag.formalism import operations as op
from pltag.formalism.fringe import AFTER, BEFORE, OBLIGATORY, ROOT, WORD, Site, accessible, sites_within, tour
from pltag.formalism.trees import ANCHOR, FOOT, SUBSTITUTION, Node, anchor, anchor_path, with_word
from pltag.formalism.validation import elementary
from pltag.lexicon import Lexicon, Trees
from pltag.scorers.priors import Priors, in_groups
from pltag.scorers.weighted import WeightedScorer
from pltag.search.compiler import Compiler, Move
from pltag.tokens import normalise

VERSION = 2
PASSING = 0.8  # the probability that nothing adjoins at a node, unless a `pass` line says otherwise
_MANY = 5000  # trees; compiling more takes long enough to say so
_USAGE = {"format": "VERSION", "end": "CATEGORY [WEIGHT]", "pass": "[CATEGORY] PROBABILITY"}
log = logging.getLogger("pltag")


def write(lexicon: Lexicon) -> Iterator[str]:
    """The lines of a lexicon: every tree with its count."""
    yield f"format {VERSION}"
    for category, count in lexicon.ends.items():
        yield f"end {category} {count:.9g}"
    for text, count in zip(lexicon.predictions.texts, lexicon.prediction_count, strict=True):
        yield f"{count:.9g}\t{text if text.startswith('(') else f'({text})'}"
    for word in sorted(lexicon.words):
        for tree, count in sorted(lexicon.trees(word), key=lambda entry: -entry[1]):
            yield f"{count:.9g}\t{notation.write(tree)}"


def _weight(text: str) -> float:
    try:
        weight = float(text if re.fullmatch(r"[1-9]\d*,\d{3}", text) else text.replace(",", "."))
    except ValueError:
        weight = math.nan
    if not 1e-12 <= weight <= 1e12:
        raise PltagError(f"expected a probability or count between 1e-12 and 1e12, not {text[:40]!r}")
    return weight


def _mapped(node: Node, adjoinable: set[str]) -> Node:
    """The tree with its words normalised, and open to adjunction at words where some tree could adjoin."""
    if node.kind == ANCHOR:
        return node._replace(word=normalise(node.word or "")[0], closed=node.category not in adjoinable)
    return node._replace(children=tuple(_mapped(child, adjoinable) for child in node.children))


class _Text:
    """The content of a lexicon file."""

    def __init__(self, lines: Iterable[str], path: str) -> None:
        self.trees: dict[Node, float] = defaultdict(float)
        self.ends: dict[str, float] = {}
        self.passing = {"": PASSING}
        for number, line in enumerate(lines, 1):
            try:
                self._take(line.strip())
            except PltagError as error:
                raise PltagError(error.reason, path, number) from None
        if all(anchor_path(tree) is None for tree in self.trees):
            raise PltagError("this is neither a model file nor a lexicon with a word in it", path)
        self.ends = self.ends or {"S": 1.0}
        categories = {"", *(node.category for tree in self.trees for _, node in tree.walk())}
        for keyword, named in (("end", self.ends), ("pass", self.passing)):
            for category in sorted(named.keys() - categories):
                log.warning(
                    "%s: `%s %s` has no effect, as no tree has that category", path, keyword, category
                )

    def _take(self, line: str) -> None:
        if not line or line.startswith("#"):
            return
        keyword, *fields = line.split()
        if keyword.lower() in ("format", "end", "pass"):
            # `#` begins a comment, except right after the keyword, where it is the tag of the pound sign.
            self._set(keyword.lower(), fields[:1] + list(takewhile(lambda text: text[0] != "#", fields[1:])))
        elif found := re.fullmatch(r"([^\s(]*)\s*(\(.*)", line):
            self.trees[elementary(notation.read(found[2]))] += _weight(found[1]) if found[1] else 1.0
        else:
            raise PltagError(
                "this is no model file, and a lexicon's line is a weight and a tree, `end` or `pass`"
            )

    def _set(self, keyword: str, fields: list[str]) -> None:
        if len(fields) not in (1, 2) or (
            keyword == "format" and not re.fullmatch(r"\d{1,9}", " ".join(fields))
        ):
            raise PltagError(f"expected `{keyword} {_USAGE[keyword]}`")
        if keyword == "end":
            self.ends[fields[0]] = _weight(fields[1]) if fields[1:] else 1.0
        elif keyword == "pass":
            if _weight(fields[-1]) > 1:
                raise PltagError("the probability of passing a node is at most 1")
            self.passing["".join(fields[:-1])] = _weight(fields[-1])
        elif int(fields[0]) > VERSION:
            raise PltagError(
                f"format {fields[0]} is newer than this release reads ({VERSION}); upgrade pltag"
            )


def _uses(source: int, tree: Node, templates: dict[str, list[Node]]) -> Iterator[list[Move]]:
    """For each way to attach a prediction, its moves: one for each site inside it that some word can take."""
    kinds = (AFTER, BEFORE, SUBSTITUTION, FOOT, ROOT)
    sites = [Site(kind, (), node) for _, node in tree.walk() for kind in kinds]
    for how in dict.fromkeys(how for site in sites for how in op.attachments(site, tree)):
        inside = accessible(sites_within(tree, how.operation == op.SUBSTITUTE_UP, how.path))
        yield [
            Move(source, how, inner)
            for inner, site in enumerate(inside)
            # What adjoins at the prediction's top can adjoin at the open site, and needs no prediction.
            if site.kind != BEFORE or site.path != how.path or how.operation == op.SUBSTITUTE_UP
            if any(any(op.attachments(site, template)) for template in templates[site.node.category])
        ]


def _lexicon(text: _Text) -> Lexicon:
    edges = ((tree, next(s for s in tour(tree) if s.kind in (*OBLIGATORY, WORD))) for tree in text.trees)
    adjoinable = {tree.category for tree, first in edges if first.kind == FOOT}
    trees = [(_mapped(tree, adjoinable), weight) for tree, weight in text.trees.items()]
    expected = {(n.category, n.word) for tree, _ in trees for _, n in tree.walk() if n.lower and n.word}
    templates: dict[Node, int] = {}
    words: dict[str, int] = {}
    entries: dict[tuple[int, int], float] = defaultdict(float)
    predictions: dict[Node, float] = defaultdict(float)
    for tree, weight in trees:
        if anchor_path(tree) is None:
            predictions[tree] += weight
            continue
        own = anchor(tree)
        template = tree if (own.category, own.word) in expected else with_word(tree, None)
        word = words.setdefault(own.word or "", len(words))
        entries[word, templates.setdefault(template, len(templates))] += weight
    entry_word, entry_template = np.array(sorted(entries), np.int32).T.copy()
    return Lexicon(
        list(words),
        Trees(list(map(notation.write, templates))),
        Trees(list(map(notation.write, predictions))),
        text.ends,
        entry_word,
        entry_template,
        np.array([entries[key] for key in sorted(entries)]),
        np.array(list(predictions.values())),
    )


def read(lines: Iterable[str], path: str) -> tuple[Lexicon, Priors, WeightedScorer]:
    """The parts of a model that parses with the lexicon in these lines."""
    text = _Text(lines, path)
    if len(text.trees) > _MANY:
        log.info("Compiling the %s trees of %s, which takes a while", f"{len(text.trees):,}", path)
    lexicon = _lexicon(text)
    templates, predictions = list(lexicon.templates), list(lexicon.predictions)
    rooted = defaultdict(list)
    for template in templates:
        rooted[template.category].append(template)
    uses = {
        move: weight / len(moves)
        for source, (tree, weight) in enumerate(zip(predictions, lexicon.prediction_count, strict=True))
        for moves in _uses(source, tree, rooted)
        for move in moves
    }
    tables = Compiler(templates, predictions, len(templates), list(uses), text.ends).tables(prune=False)
    weights = np.array([*lexicon.template_count, *uses.values(), 0.0])[tables.option_outcome]
    category = dict(zip(tables.slot_group.tolist(), tables.slot_category, strict=True))
    for end in np.flatnonzero(tables.option_move == 0):
        weights[end] = text.ends[category[tables.option_group[end]]]
    option, inner = (
        in_groups(tables, w).astype(np.float32) for w in (weights, weights * tables.option_is_inner)
    )
    nothing = np.zeros(0, np.int32)
    priors = Priors(tables, option, inner, np.ones(len(uses), np.float32), nothing, nothing, np.zeros(0))
    passing = np.array([text.passing.get(name, text.passing[""]) for name in tables.slot_category])
    return lexicon, priors, WeightedScorer(priors, lexicon, {"slot_passing": passing})
