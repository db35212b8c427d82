"""The probability models behind the search, found by the name that a model file gives.

A scorer's class restores it from the file's sections, as `Class(priors, words, fields)`. `words` is the word
model, or the lexicon if the vocabulary is closed, and `fields` is what the scorer's own `fields` held.
"""

from importlib import import_module
from typing import Any, TypeVar

from pltag.errors import PltagError

ENTRY_POINTS = "pltag.scorers"  # the group in which an installed package names its scorers
_BUILT_IN = {
    "counts": "pltag.scorers.counts:CountsScorer",
    "neural": "pltag.scorers.neural:NeuralScorer",
    "pretrained": "pltag.scorers.pretrained:PretrainedScorer",
    "weighted": "pltag.scorers.weighted:WeightedScorer",
}
_registered: dict[str, Any] = {}

Kind = TypeVar("Kind", bound=type)


def register_scorer(kind: Kind) -> Kind:
    """Make a scorer's class known by its `name`, so that models with it open. Serves as a decorator."""
    name = getattr(kind, "name", None)
    if not isinstance(name, str) or not name or not hasattr(kind, "read"):
        raise PltagError("a scorer is a class with a `name` and a method `read`")
    if name in _BUILT_IN and kind is not find_scorer(name):
        raise PltagError(f"{name!r} is a built-in scorer; give yours another `name`")
    _registered[name] = kind
    return kind


def find_scorer(name: str) -> Any:
    """The class with this name: built in, registered, or named by an installed package."""
    if name in _BUILT_IN:
        module, _, kind = _BUILT_IN[name].partition(":")
        return getattr(import_module(module), kind)
    if name in _registered:
        return _registered[name]
    from importlib.metadata import entry_points

    for point in entry_points(group=ENTRY_POINTS, name=name):
        return point.load()
    known = ", ".join(sorted(_BUILT_IN | _registered))
    raise PltagError(
        f"the scorer {name[:60]!r} is unknown here, where there are {known}; "
        "install the package that has it, or call pltag.register_scorer first"
    )
