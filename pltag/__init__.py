"""Psycholinguistically Motivated Tree-Adjoining Grammar (Demberg & Keller 2008) and its incremental parser.

>>> import pltag
>>> steps = list(pltag.load("paper").parser().steps("the horse seldom"))
>>> steps[-1].best.tree
(S_1@3 (NP^1@3 (DT the) (N horse)) (VP (ADVP (ADV seldom)) VP^1_1@3))
"""

from typing import TYPE_CHECKING

from pltag.errors import PltagError
from pltag.plumbing.lazy import exports

if TYPE_CHECKING:
    from pltag.analysis import Analysis, Operation, PrefixTree
    from pltag.dependencies import Dependency
    from pltag.model import Model, load
    from pltag.parser import Expectation, Parser, Step
    from pltag.plumbing.files import decoding
    from pltag.record.token import Record
    from pltag.scorers import register_scorer

__all__ = [
    "Analysis",
    "Dependency",
    "Expectation",
    "Model",
    "Operation",
    "Parser",
    "PltagError",
    "PrefixTree",
    "Record",
    "Step",
    "decoding",
    "load",
    "register_scorer",
]
__getattr__ = exports(
    __name__,
    dict.fromkeys(("Analysis", "Operation", "PrefixTree"), "analysis")
    | dict.fromkeys(("Model", "load"), "model")
    | dict.fromkeys(("Expectation", "Parser", "Step"), "parser")
    | {"Dependency": "dependencies", "Record": "record.token", "register_scorer": "scorers"}
    | {"decoding": "plumbing.files"},
)
