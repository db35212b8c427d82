"""Deterministic dependency parsing, after Nivre (2004) and Nivre & Scholz (2004)."""

from lexicon_induction.dependencies.conll import to_conllu
from lexicon_induction.dependencies.graph import Arc, violations
from lexicon_induction.dependencies.sentence import Sentence, Token
from pltag.plumbing.lazy import exports

_MODULES = {
    "from_text": "corpus",
    "read_sentences": "corpus",
    "ArcEager": "transitions",
    "BottomUp": "transitions",
    "Transition": "transitions",
    "instances": "features",
    "Parser": "parser",
    "evaluate": "evaluation",
    "components_by_word": "connectedness",
    "incrementality": "connectedness",
}
__all__ = ["Arc", "Sentence", "Token", "to_conllu", "violations", *_MODULES]
__getattr__ = exports(__name__, _MODULES)
