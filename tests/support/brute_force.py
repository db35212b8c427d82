"""The probability model of a grammar written by hand, by enumerating derivations with the plain operations.

Nothing here is shared with the search: there are no tables, no merging of analyses and no pruning.
"""

from collections import Counter, defaultdict
from itertools import dropwhile
from typing import NamedTuple

from pltag.formalism import notation
from pltag.formalism import operations as op
from pltag.formalism.fringe import AFTER, BEFORE, OBLIGATORY, ROOT, VERIFY, Site, fringe
from pltag.formalism.trees import EMPTY, FOOT, SUBSTITUTION, Node, anchor, anchor_path, stamped, with_word
from pltag.formalism.validation import elementary

MARKS = 10  # indices set aside for each tree that enters a derivation


class Derivation(NamedTuple):
    """A prefix tree and its probability, with how its last word got there."""

    tree: Node | None = None
    probability: float = 1.0
    parent: "Derivation | None" = None
    site: Site | None = None
    operation: str = ""  # at that site: the prediction's, if there is one
    predicted: bool = False
    lexical: float = 1.0  # P(word | template)
    raised: int = 0  # the word at which the prefix last went up into a new tree
    choice: tuple = ()  # what was chosen at that site, whatever its word, and
    chance: float = 1.0  # the probability of reaching the site and choosing it


def timestamp(derivation, site):
    return max(site.node.time, derivation.raised) if site.kind == ROOT else site.node.time


def expectations(tree, number=None):
    """Each open site and predicted node as (kind, category, timestamp); with `number`, of one prediction."""
    found = []
    for _, node in tree.walk() if tree else ():
        if node.kind in (SUBSTITUTION, FOOT) and (not number or (node.kind != FOOT and node.mark(number))):
            found.append(("substitution", node.category, node.time))
        elif node.lower and (not number or node.on_spine(number)):
            found.append(("predicted", node.category, node.lower.time))
        elif node.kind == EMPTY and node.upper and (not number or node.mark(number)):
            found.append(("predicted", node.category, node.upper[-1].time))
    return found


def _open_words(node):
    return node._replace(
        closed=node.closed and not node.is_word(), children=tuple(map(_open_words, node.children))
    )


class Grammar:
    """Reads lines of the forms `WEIGHT TREE`, `end CATEGORY WEIGHT` and `pass [CATEGORY] PROBABILITY`."""

    def __init__(self, text):
        self.ends, self.passing, self.canonical, self.predictions = {}, {"": 0.8}, [], []
        for line in text.splitlines():
            first, *rest = line.split(" # ")[0].split() or ["#"]
            if first == "end":
                self.ends[rest[0]] = float(rest[1])
            elif first == "pass":
                self.passing["".join(rest[:-1])] = float(rest[-1])
            elif first[0].isdigit():
                tree = _open_words(elementary(notation.read(" ".join(rest))))
                (self.predictions if anchor_path(tree) is None else self.canonical).append(
                    (tree, float(first))
                )
        self.words = sorted({anchor(tree).word for tree, _ in self.canonical})
        foretold = {
            (n.category, n.word) for t, _ in self.canonical for _, n in t.walk() if n.lower and n.word
        }
        sharing = defaultdict(list)
        for tree, weight in self.canonical:
            own = anchor(tree)
            sharing[tree if (own.category, own.word) in foretold else with_word(tree, None)].append(
                (tree, weight)
            )
        self._template = {tree: template for template, entries in sharing.items() for tree, _ in entries}
        self._lexical = defaultdict(float)
        for entries in sharing.values():
            for tree, weight in entries:
                self._lexical[tree] += weight / sum(weight for _, weight in entries)

    def _fitting(self, site):
        return [(tree, how, weight) for tree, weight in self.canonical for how in op.attachments(site, tree)]

    def _predicting(self, prefix, site, time):
        """Each prediction that fits, attached, with each site inside it that a word can take."""
        for tree, weight in self.predictions:
            for how in op.attachments(site, tree):
                grown = op.attach(prefix, site, how, stamped(tree, time, 2 * MARKS * time))
                inside = list(dropwhile(lambda inner: inner.node.time != time, fringe(grown)))
                if inside[0].kind == BEFORE and how.operation != op.SUBSTITUTE_UP and site.kind != AFTER:
                    del inside[0]  # a tree that adjoins there can adjoin without the prediction
                usable = [inner for inner in inside if self._fitting(inner)]
                for number, inner in enumerate(usable):
                    yield grown, how, inner, (tree, how, number), weight / len(usable)

    def _ways(self, prefix, time):
        """(probability, site, first operation, tree so far, the word's site, tree and attachment, choice)."""
        reach = 1.0
        for site in fringe(prefix):
            direct, predicting = self._fitting(site), list(self._predicting(prefix, site, time))
            if site.kind == VERIFY:
                expected, how = op.prediction_in(prefix, site.number), op.Attachment(op.VERIFICATION)
                direct += [(tree, how, w) for tree, w in self.canonical if op.correspond(expected, tree)]
            end = self.ends.get(site.node.category, 0) if site.kind == ROOT else 0
            total = end + sum(way[-1] for way in direct + predicting)
            if not total:
                continue
            optional = site.kind not in (*OBLIGATORY, ROOT) and prefix is not None
            passing = self.passing.get(site.node.category, self.passing[""]) if optional else 0
            unit, reach = reach * (1 - passing) / total, reach * passing
            yield unit * end, site, "end", None, None, None, None, ()
            for tree, how, weight in direct:
                yield unit * weight, site, how.operation, prefix, site, tree, how, (self._template[tree], how)
            for grown, first, inner, choice, share in predicting:
                fitting = self._fitting(inner)
                for tree, how, weight in fitting:
                    probability = unit * share * weight / sum(way[-1] for way in fitting)
                    yield probability, site, first.operation, grown, inner, tree, how, choice

    def following(self, derivations, time):
        """For each word, the derivations that go on with it as word `time`; under None, those that end."""
        found = defaultdict(list)
        for old in derivations:
            ways, chances = list(self._ways(old.tree, time)), Counter()
            for probability, site, _, _, _, _, _, choice in ways:
                chances[site.kind, site.path, choice] += probability
            for probability, site, operation, grown, inner, tree, how, choice in ways:
                if tree is None:
                    found[None] += [old._replace(probability=old.probability * probability)] * (
                        probability > 0
                    )
                    continue
                new = op.attach(grown, inner, how, stamped(tree, time, (2 * time + 1) * MARKS))
                raised = time if operation in (op.SUBSTITUTE_UP, op.ADJOIN_UP) else old.raised
                record = old, site, operation, inner is not site, self._lexical[tree], raised
                record += choice, chances[site.kind, site.path, choice]
                found[anchor(tree).word].append(Derivation(new, old.probability * probability, *record))
        return found

    def beams(self, words):
        """All derivations of each prefix of the words, from the empty one on."""
        found = [[Derivation()]]
        for time, word in enumerate(words, 1):
            found.append(self.following(found[-1], time)[word])
        return found

    def sample(self, random, length, most=150):
        """Words that have derivations, but not more than `most`."""
        words, beam = [], [Derivation()]
        for time in range(1, length + 1):
            found = self.following(beam, time)
            possible = [word for word in self.words if 0 < len(found[word]) <= most]
            if not possible:
                break
            words.append(random.choice(possible))
            beam = found[words[-1]]
        return words


def mass(derivations):
    return sum(derivation.probability for derivation in derivations)
