"""From dependencies to phrases: each word projects one, which holds it and the phrases of its dependents."""

import re
from collections.abc import Sequence

from lexicon_induction.dependencies.graph import projectivize
from lexicon_induction.dependencies.sentence import BLANK, Sentence, Token
from lexicon_induction.treebank import MAX_DEPTH, ROOT, Node

_PHRASES = dict.fromkeys(("NOUN", "PROPN", "PRON"), "NP") | {"VERB": "S"}
_CLAUSAL = frozenset({"nsubj", "nsubjpass", "csubj", "csubjpass", "cop"})
_FEATURES = ("VerbForm", "Case")


def main_type(relation: str) -> str:
    """A relation without its subtype: nsubj for nsubj:pass."""
    return relation.partition(":")[0]


def word_tag(token: Token) -> str:
    """The universal tag, or the treebank's own where that is missing."""
    tag = next((tag for tag in (token.upos, token.xpos) if tag != BLANK), "X")
    return re.sub(r"[\s()-]", "_", tag)  # a tree has no room for brackets, and a hyphen opens the features


def _anchor(token: Token) -> str:
    """The tag with the features that say most about where a word can stand, as in VERB-Fin."""
    features = dict(feature.partition("=")[::2] for feature in token.feats.split("|"))
    values = [features[name] for name in _FEATURES if features.get(name, "").isalnum()]
    return "-".join([word_tag(token), *values])


def _category(token: Token, dependents: Sequence[Token]) -> str:
    relations = {main_type(dependent.label) for dependent in dependents}
    category = "S" if relations & _CLAUSAL else _PHRASES.get(word_tag(token), word_tag(token) + "P")
    return "PP" if category != "S" and "case" in relations else category


def projective_heads(sentence: Sentence) -> list[int]:
    """The heads once arcs that cross have been lifted, and any further root hung from the first."""
    heads = sentence.heads()
    root = heads.index(0) + 1
    return projectivize([head or root * (word != root) for word, head in enumerate(heads, 1)])


def to_phrases(sentence: Sentence, heads: Sequence[int]) -> Node:
    """The tree for projective `heads`. A phrase's function tags are its relation and that one's main type."""
    tokens = sentence.tokens
    below: list[list[int]] = [[] for _ in range(len(tokens) + 1)]
    for word, head in enumerate(heads, 1):
        below[head].append(word)

    def phrase(word: int, depth: int) -> Node:
        if depth >= MAX_DEPTH:
            raise sentence.error(f"is nested more than {MAX_DEPTH} deep")
        token = tokens[word - 1]
        own = Node(_anchor(token), word=token.form, tags=frozenset({"HEAD"}))
        children = [own if i == word else phrase(i, depth + 1) for i in sorted([word, *below[word]])]
        relation = relation_of(token, heads[word - 1])
        tags = frozenset({relation, main_type(relation)})
        return Node(_category(token, [tokens[i - 1] for i in below[word]]), children, tags=tags)

    return Node(ROOT, [phrase(below[0][0], 1)])


def relation_of(token: Token, head: int) -> str:
    """A word's relation to `head`; "dep" where the treebank names none."""
    return "root" if not head else "dep" if token.label == BLANK or not token.head else token.label


def multiwords(sentence: Sentence) -> list[tuple[str, list[str]]]:
    """Each multiword token, with the words that it stands for."""
    return [
        (extra.token.form, [t.form for t in sentence.tokens[extra.position : int(extra.id.split("-")[1])]])
        for extra in sentence.extras
        if "-" in extra.id
    ]
