"""Trees, outcomes and slots as sums of parts, so that a rare one learns from those that are like it."""

from collections.abc import Hashable, Sequence

from lexicon_induction.word_training import numbered
from pltag.formalism.trees import Node, anchor_path
from pltag.scorers.priors import Priors
from pltag.words.model import OpenWords


def _skeleton(tree: Node) -> Node:
    """A template without its tag and word."""
    path = anchor_path(tree)
    return tree if path is None else tree.put(path, Node(""))


class Symbols:
    """Each of the three has a row for each thing: the numbers of the parts whose vectors add up to it."""

    def __init__(self, priors: Priors, words: OpenWords) -> None:
        tables, lexicon = priors.tables, words.lexicon

        def describe(number: int) -> list[Hashable]:
            if number >= tables.trees:
                return [number] * 6
            if number >= tables.templates:
                tree = lexicon.predictions[number - tables.templates]
                leaves = [node for _, node in tree.walk() if not node.children]
                lowest = next(node.category for node in leaves if node.lower)
                return [
                    number,
                    (tree.category, len(leaves)),
                    lowest,
                    leaves[0][:2],
                    tree.category,
                    leaves[-1][:2],
                ]
            tree = lexicon.templates[number]
            word = tree.at(anchor_path(tree) or ())
            pattern = words.fields["template_pattern"][number]
            return [
                number,
                _skeleton(tree),
                word.category,
                (word.category, word.word),
                pattern,
                tree[:2] + (len(tree.children), tree.gap, tree.virtual, tree.form),
            ]

        described = [describe(number) for number in range(tables.trees + 2)]
        self.tree_parts = numbered(part for row in described for part in enumerate(row)).reshape(-1, 6)
        moves = tables.prediction_move
        uses = [[("use", m), tables.move_inner_group[m], *described[tables.move_tree[m]][:4]] for m in moves]
        outcomes: list[Sequence[Hashable]] = [
            *described[: tables.templates],
            *[[("in", part) for part in use] for use in uses],
            ["end"] * 6,
        ]
        self.outcome_parts = numbered(part for row in outcomes for part in enumerate(row)).reshape(-1, 6)
        slots = zip(tables.slot_kind, tables.slot_category, tables.slot_role, strict=True)
        rows = (
            [i, (kind, category), category, (kind, role)] for i, (kind, category, role) in enumerate(slots)
        )
        self.slot_parts = numbered(part for row in rows for part in enumerate(row)).reshape(-1, 4)
