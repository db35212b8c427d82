"""Labelled bracket scores, with the conventions of evalb's COLLINS.prm, over all sentences.

A treebank of dependencies gets the scores of `attachment`.
"""

import logging
from collections import Counter
from functools import partial
from itertools import accumulate, pairwise
from typing import NamedTuple

from lexicon_induction.arguments import NOT_SYNTAX
from lexicon_induction.attachment import Attachment, attachment
from lexicon_induction.styles.reading import read_treebank
from lexicon_induction.styles.rules import DEPENDENCIES
from lexicon_induction.treebank import EMPTY, ROOT, Node, Treebanks, from_text
from pltag.errors import PltagError
from pltag.model import Model, load
from pltag.parser import BATCH
from pltag.plumbing.files import StrPath
from pltag.plumbing.parallel import batched, map_batches
from pltag.plumbing.progress import track
from pltag.tokens import MAX_TOKENS

_PUNCTUATION = frozenset({",", ".", ":", "``", "''", '"', "PU"})
_UNSCORED = frozenset({ROOT, "TOP", "NML", "NX", "NAC"})  # treebanks differ on brackets inside noun phrases
log = logging.getLogger("pltag")


class Evaluation(NamedTuple):
    """Percentages. `coverage` is the share of sentences with a complete parse, found without fragments."""

    sentences: int
    precision: float
    recall: float
    f1: float
    tagging: float
    coverage: float


def _spoken(node: Node) -> Node | None:
    if node.category == EMPTY or node.category in NOT_SYNTAX:
        return None
    children = [child for child in map(_spoken, node.children) if child]
    return Node(node.category, children, node.word) if children or node.word else None


def brackets(tree: Node, counted: list[bool]) -> Counter[tuple[str, int, int]]:
    """The tree's labelled spans, over the words that are `counted`."""
    found: Counter[tuple[str, int, int]] = Counter()
    spans = dict(zip(tree.words(), pairwise(accumulate(counted, initial=0)), strict=True))
    for node in reversed([node for node in tree.walk() if node.children]):
        start, end = spans[node] = spans[node.children[0]][0], spans[node.children[-1]][1]
        if end > start and node.category not in _UNSCORED:
            found["ADVP" if node.category == "PRT" else node.category, start, end] += 1
    return found


def _compare(model: Model, trees: list[Node], beam: int | None) -> Counter[str]:
    totals: Counter[str] = Counter()
    words = [[leaf.word or "" for leaf in tree.words()] for tree in trees]
    parses = iter(model.parser(beam).parse_all(tokens for tokens in words if len(tokens) <= MAX_TOKENS))
    for tree in trees:
        tags = [leaf.category for leaf in tree.words()]
        counted = [tag not in _PUNCTUATION for tag in tags]
        gold = brackets(tree, counted)
        totals.update(sentences=1, gold=gold.total(), words=sum(counted))
        if len(tags) > MAX_TOKENS:
            continue
        (parse,) = next(parses)
        guess = from_text(parse.penn())
        found = brackets(guess, counted)
        pairs = zip(tags, guess.words(), counted, strict=True)
        totals.update(found=found.total(), matched=(gold & found).total(), complete=parse.complete)
        totals.update(tagged=sum(tag == leaf.category and count for tag, leaf, count in pairs))
    return totals


def evaluate(
    treebanks: Treebanks, model: Model | StrPath | None = None, *, beam: int | None = None, jobs: int = 1
) -> Evaluation | Attachment:
    """Parse the treebank's tokens, without its tags, and compare the brackets or heads with its own.

    `model` is a `pltag.Model`, a path, or None for the bundled one.
    """
    model = model if isinstance(model, Model) else load(model)
    bank, trees = read_treebank(treebanks), []
    if (bank.style == DEPENDENCIES) != (model.about.get("style") == DEPENDENCIES):
        log.warning(
            "Only one of the model and the treebank is of dependencies, so the scores compare two schemes"
        )
    for source in bank.trees:
        if tree := _spoken(source.root):
            trees.append(tree)
            if len(tree.words()) > MAX_TOKENS:
                reason = f"more than {MAX_TOKENS} tokens, so it counts as a sentence with no parse"
                log.warning("%s, line %d: %s", source.path, source.line, reason)
    for error in bank.skipped:
        log.warning("Skipped %s", error)
    if not trees:
        raise PltagError("the treebank has no tree with a word in it")
    if bank.style == DEPENDENCIES:
        return attachment(bank.sentences, model, beam, jobs)
    parts = map_batches(
        partial(_compare, beam=beam), model, batched(track(trees, "sentences"), BATCH), jobs=jobs
    )
    n = sum(parts, Counter[str]())
    shares = (
        (n["matched"], n["found"]),
        (n["matched"], n["gold"]),
        (2 * n["matched"], n["found"] + n["gold"]),
        (n["tagged"], n["words"]),
        (n["complete"], n["sentences"]),
    )
    return Evaluation(
        n["sentences"], *(100 * part / whole if whole else float("nan") for part, whole in shares)
    )
