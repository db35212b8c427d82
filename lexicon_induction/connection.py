"""Connection paths (Lombardo & Sturt 2002): from a sentence's elementary trees to its one derivation.

Whatever connects a word to the words before it, and belongs to none of their trees, is its prediction.
"""

from collections import Counter
from functools import lru_cache
from typing import NamedTuple

from lexicon_induction.elementary import Cutter
from lexicon_induction.pieces import Part, Piece
from lexicon_induction.roles import Phrase
from lexicon_induction.styles.rules import Rules, shipped_rules
from pltag.errors import PltagError
from pltag.formalism import operations as op
from pltag.formalism.derivation import Action, WordStep
from pltag.formalism.fringe import accessible, sites_within
from pltag.formalism.operations import Attachment
from pltag.formalism.trees import ANCHOR, EMPTY, FOOT, INNER, SUBSTITUTION, Node, Path, predicted, stamped
from pltag.tokens import normalise


class Derivation(NamedTuple):
    """A sentence's steps, and how it ends."""

    steps: list[WordStep]
    verified: list[Node | None]  # the prediction that each word verifies
    predicted: list[int]  # how many trees each word's prediction combines
    passed: int  # the sites passed after the last word
    category: str
    waiting: list[int]  # after each word, the predicted trees that await their own


def _empty(phrase: Phrase) -> Node:
    return Node(phrase.category, EMPTY, tuple(map(_empty, phrase.children)), phrase.word)


def _path(root: Part, target: Part | None) -> Path | None:
    if root is target:
        return ()
    for i, child in enumerate(root.children):
        if (below := _path(child, target)) is not None:
            return (i, *below)
    return None


def _spine(piece: Piece) -> tuple[Path, list[Part]]:
    path, parts = _path(piece.root, piece.anchor) or (), [piece.root]
    for step in path:
        parts.append(parts[-1].children[step])
    return path, parts


def _node(part: Part, children: tuple[Node, ...], word: str | None = None) -> Node:
    if part.trace:
        return _empty(part.trace)._replace(gap=part.gap)
    closed = part.closed and (bool(children) or part.kind == ANCHOR)
    return Node(
        part.category, part.kind, children, word, part.gap, part.virtual, part.flat, closed, form=part.form
    )


def _prediction(piece: Piece) -> tuple[Node, list[Part]]:
    """A tree's spine as far down as anything stands to its left, and the spine's nodes above the bottom."""
    path, parts = _spine(piece)
    depth = 0
    for level, (part, step) in enumerate(zip(parts, path, strict=False), 1):
        if step or parts[level].modified or any(child.lent or child.kind == FOOT for child in part.children):
            depth = level
    if piece.paired:
        return predicted(_template(piece)), parts[1:-1]
    tree = _node(parts[depth], ())._replace(kind=INNER, closed=False)
    for part, step in reversed(list(zip(parts[:depth], path, strict=False))):
        right = [_node(child, ()) for child in part.children[step + 1 :] if child.lent or child.kind == FOOT]
        children = (*(_node(child, ()) for child in part.children[:step]), tree, *right)
        tree = _node(part, children)._replace(closed=False)
    return predicted(tree), parts[:depth]


def _template(piece: Piece) -> Node:
    held = 0

    def convert(part: Part) -> Node:
        nonlocal held
        if part.lent:
            return Node(part.category, SUBSTITUTION)
        if part.held:
            held += 1
            return stamped(_prediction(part.held)[0], 0, held - 1)
        word = normalise(piece.word)[0] if piece.paired and part is piece.anchor else None
        return _node(part, tuple(map(convert, part.children)), word)

    if piece.partner:
        tree = _prediction(piece.partner)[0]
        return tree._replace(children=(_node(piece.anchor, (), normalise(piece.word)[0]), *tree.children))
    return convert(piece.root)


@lru_cache(maxsize=20_000)
def _combine(trees: tuple[Node, ...], paths: tuple[Path, ...], how: Attachment) -> tuple[Node, int]:
    """One entry of predictions, each attached at its path in the last; and where the word attaches in it."""
    combined, path = trees[0], paths[0]
    for number, (tree, below) in enumerate(zip(trees[1:], paths[1:], strict=True), 1):
        auxiliary = any(node.kind == FOOT for _, node in tree.walk())
        combined = (op.adjoin if auxiliary else op.substitute)(combined, path, stamped(tree, 0, number))
        path += below
    inside = [
        site.path for site in accessible(sites_within(combined, how.operation == op.SUBSTITUTE_UP, how.path))
    ]
    if path not in inside:
        raise PltagError("a word attaches where its prediction is not accessible")
    return combined, inside.index(path)


class _Connector:
    def __init__(self, cutter: Cutter) -> None:
        self.passed: Counter[int] = cutter.ends
        self.known: set[Piece] = set()
        self.top = cutter.pieces[0]
        self.waiting = [0] * len(cutter.pieces)

    def _predict(self, piece: Piece, position: int) -> Node:
        tree, upper = _prediction(piece)
        self.known.add(piece)
        for word in range(position, piece.position):
            self.waiting[word] += 1
        for part in upper:
            self.passed[part.start] += part.start > position  # its left side is one more site
        return tree

    def _target(self, piece: Piece) -> tuple[Piece | None, Part | None]:
        """Where a tree attaches. A left modifier of an unseen tree adjoins at the site that awaits it."""
        host, site = piece.host, piece.site
        if piece.side == "left" == self.top.side and site is self.top.site:
            return self.top, None  # at the prefix tree's open foot
        unseen = host not in self.known and host is not self.top.host
        if piece.side == "left" and unseen and host and site is host.root:
            return host.host, host.site
        return host, site

    def step(self, piece: Piece) -> tuple[WordStep, Node | None, int]:
        position, prediction, verified, paths = piece.position, None, None, list[Path]()
        template, passed = _template(piece), self.passed[piece.position]
        if position == 0:
            action = Action(template, Attachment(op.BEGIN), 0)
        elif piece in self.known:
            action, verified = Action(template, Attachment(op.VERIFICATION), passed), _prediction(piece)[0]
        else:
            chain = [piece]
            while chain[0] is not self.top.host:
                host, site = self._target(chain[0])
                if host is None:
                    raise PltagError("a word has no connection path")
                if host in self.known:
                    break
                chain.insert(0, host)
                paths.insert(0, _path(host.root, site) or ())
            first = chain[0]
            if first is self.top.host:
                up = op.ADJOIN_UP if self.top.side else op.SUBSTITUTE_UP
                how, self.top = Attachment(up, _path(first.root, self.top.site) or ()), first
            else:
                how, passed = _down(first), passed - (first.side == "right")
            action = Action(template, how, passed)
            if paths:
                trees = tuple(self._predict(link, position) for link in chain[:-1])
                combined, inside = _combine(trees, tuple(paths), how)
                prediction, action = Action(combined, how, passed), Action(template, _down(piece), inside)
        self.known.add(piece)
        stack = [piece.root]
        while stack:
            part = stack.pop()
            stack += part.children
            if part.held:
                self._predict(part.held, position)
        if piece.partner:
            self._predict(piece.partner, position)
        return WordStep(piece.word, prediction, action), verified, len(paths)


def _down(piece: Piece) -> Attachment:
    return Attachment(op.ADJOIN_DOWN if piece.side else op.SUBSTITUTE_DOWN)


def derive(tree: Phrase, rules: Rules | None = None) -> Derivation:
    """The one incremental derivation of a tree, under the `rules` by which it was analysed."""
    cutter = Cutter(tree, rules or shipped_rules())
    connector = _Connector(cutter)
    steps, verified, sizes = zip(*map(connector.step, cutter.pieces), strict=True)
    return Derivation(
        list(steps), list(verified), list(sizes), cutter.ends[tree.end], tree.category, connector.waiting
    )
