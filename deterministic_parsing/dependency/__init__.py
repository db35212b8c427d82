"""Deterministic dependency parsing, after Nivre (2004) and Nivre & Scholz (2004)."""

from pltag.plumbing.lazy import exports

_MODULES = {
    "Arc": "graph",
    "violations": "graph",
    "Sentence": "sentence",
    "Token": "sentence",
    "to_conllu": "conll",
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
__all__ = list(_MODULES)
__getattr__ = exports(__name__, _MODULES)
