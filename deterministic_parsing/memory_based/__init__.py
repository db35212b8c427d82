"""Memory-based learning with the settings of Nivre & Scholz (2004, section 3)."""

from deterministic_parsing.memory_based.classifier import Classifier

__all__ = ["Classifier"]
