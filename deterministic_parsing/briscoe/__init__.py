"""The two parsers of Briscoe (1987), "Deterministic parsing and unbounded dependencies"."""

from deterministic_parsing.briscoe.lexicat import LexicatParser
from deterministic_parsing.briscoe.lr1 import LR1Parser
from deterministic_parsing.briscoe.results import Parse

__all__ = ["LR1Parser", "LexicatParser", "Parse"]
