"""From the parser's beams to people: difficulty, stimuli, reading times and regression."""

from pltag.lazy import exports

_MODULES: dict[str, str] = {}
__all__ = list(_MODULES)
__getattr__ = exports(__name__, _MODULES)
