"""Surprisal from a causal language model, to set beside the parser's values."""

from linking.language_model.surprisal import word_surprisals

__all__ = ["word_surprisals"]
