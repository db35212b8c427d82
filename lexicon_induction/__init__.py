"""From a treebank to a model, and how well a model parses a treebank."""

from typing import TYPE_CHECKING

from pltag.plumbing.lazy import exports

if TYPE_CHECKING:
    from lexicon_induction.attachment import Attachment
    from lexicon_induction.evaluation import Evaluation, evaluate
    from lexicon_induction.induction import induce

__all__ = ["Attachment", "Evaluation", "evaluate", "induce"]
__getattr__ = exports(
    __name__,
    {"Attachment": "attachment", "Evaluation": "evaluation", "evaluate": "evaluation", "induce": "induction"},
)
