"""Recognising a treebank's style, and reading it into trees of one kind."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import chain, islice

from lexicon_induction.dependencies import phrases
from lexicon_induction.dependencies.conll import is_word_line, read_conll
from lexicon_induction.dependencies.sentence import BLANK, UNIVERSAL_TAGS, Sentence
from lexicon_induction.styles.historical import is_historical, restate
from lexicon_induction.styles.rules import DEPENDENCIES, HISTORICAL, PENN
from lexicon_induction.treebank import CONLL_SUFFIXES, SourceTree, Treebanks, read_trees, texts_of
from pltag.errors import PltagError

NAMES = {PENN: "Penn Treebank", HISTORICAL: "Penn historical", DEPENDENCIES: "CoNLL-U"}
log = logging.getLogger("pltag")


@dataclass
class Treebank:
    """The well-formed trees of some files, all of one style."""

    style: str = ""
    trees: list[SourceTree] = field(default_factory=list)
    skipped: list[PltagError] = field(default_factory=list)
    sizes: dict[str, int] = field(default_factory=dict)  # the trees of each file, malformed ones included
    multiwords: list[tuple[str, list[str]]] = field(default_factory=list)  # written words, and their tokens
    sentences: list[Sentence] = field(default_factory=list)  # the dependencies, as the files have them
    relations: set[str] = field(default_factory=set)
    lifted: int = 0

    def words(self) -> list[str]:
        """All its tokens, in order."""
        return [leaf.word or "" for tree in self.trees for leaf in tree.root.words()]

    def _dependencies(self, lines: Iterable[str], path: str) -> str:
        for number, sentence in enumerate(read_conll(lines, path)):
            try:
                if isinstance(sentence, PltagError):
                    raise sentence
                if all(token.form == BLANK for token in sentence.tokens):
                    raise sentence.error("has no words; some treebanks leave their text to be licensed apart")
                heads = phrases.projective_heads(sentence)
                root = phrases.to_phrases(sentence, heads)
            except PltagError as error:
                self.skipped.append(error)
                continue
            self.trees.append(SourceTree(root, path, sentence.line or 0, number))
            self.sentences.append(sentence)
            self.multiwords += phrases.multiwords(sentence)
            self.relations.update(map(phrases.relation_of, sentence.tokens, heads))
            self.lifted += sum(token.head != head for token, head in zip(sentence.tokens, heads, strict=True))
        return DEPENDENCIES

    def _brackets(self, lines: Iterable[str], path: str) -> str:
        trees = list(read_trees(lines, path, self.skipped))
        self.trees += trees
        if 2 * sum(is_historical(tree.root) for tree in trees[:100]) < max(len(trees[:100]), 1):
            return PENN
        self.multiwords += restate([tree.root for tree in trees])
        return HISTORICAL


def _is_conll(path: str, start: list[str]) -> bool:
    lines = [line[:2000] for line in start if line.strip() and not line.lstrip().startswith("#")]
    bracketed = any(line.lstrip().startswith("(") for line in lines)
    return not bracketed and (path.lower().endswith(CONLL_SUFFIXES) or any(map(is_word_line, lines)))


def _check_tags(sentences: list[Sentence]) -> None:
    """A slip such as `Noun` among universal tags would become a category of its own."""
    tags = [(token.upos, sentence) for sentence in sentences for token in sentence.tokens]
    odd = [(tag, sentence) for tag, sentence in tags if tag not in UNIVERSAL_TAGS]
    if 0 < len(odd) < len(tags) / 10:
        tag, sentence = odd[0]
        reason = f"has the tag {tag[:30]!r}, which is not a universal one (such tags in all: {len(odd):,})"
        log.warning("%s", sentence.error(reason))


def read_treebank(sources: Treebanks) -> Treebank:
    """The trees of files, folders or NLTK's. Finding none is an error, and so is finding several styles."""
    bank = Treebank()
    for path, text in texts_of(sources).items():
        lines, trees, skipped = iter(text), len(bank.trees), len(bank.skipped)
        start = list(islice(lines, 500))
        style = (bank._dependencies if _is_conll(path, start) else bank._brackets)(chain(start, lines), path)
        bank.sizes[path] = len(bank.trees) - trees + len(bank.skipped) - skipped
        if not bank.sizes[path]:
            bank.skipped.append(PltagError("it holds no bracketed tree and no CoNLL-U", path))
        if len(bank.trees) > trees:
            if bank.style not in ("", style):
                other = f"{bank.trees[0].path} is in the {NAMES[bank.style]} style"
                raise PltagError(f"it is in the {NAMES[style]} style, but {other}; give one style", path)
            bank.style = style
    if not bank.trees:
        raise bank.skipped[0] if bank.skipped else PltagError("no treebank was given")
    _check_tags(bank.sentences)
    if bank.style != PENN:
        files = list(bank.sizes)  # a treebank's folder often holds its test set too
        shown = ", ".join(files[:3]) + f" and {len(files) - 3} more" * (len(files) > 3)
        log.info("Read in the %s style: %s", NAMES[bank.style], shown)
    return bank
