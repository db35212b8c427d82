"""From a treebank to a model, and how well a model parses a treebank."""

from typing import TYPE_CHECKING

from pltag.plumbing.lazy import exports

if TYPE_CHECKING:
    from lexicon_induction.evaluation import Evaluation, evaluate
    from lexicon_induction.induction import induce

__all__ = ["Evaluation", "evaluate", "induce"]
__getattr__ = exports(__name__, {"Evaluation": "evaluation", "evaluate": "evaluation", "induce": "induction"})
