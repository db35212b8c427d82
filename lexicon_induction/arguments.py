"""Heads, arguments, modifiers, traces and gaps: what must be known before a tree is cut up."""

from collections.abc import Mapping

from lexicon_induction.heads import HeadRules, is_empty
from lexicon_induction.roles import Phrase, find_arguments, find_form
from lexicon_induction.styles.rules import Rules, shipped_rules
from lexicon_induction.treebank import EMPTY, ROOT, Node

# For each annotated predicate (a preterminal), whether a constituent is an argument of it or a modifier.
Propositions = Mapping[Node, Mapping[Node, bool]]

NOT_SYNTAX = frozenset({"CODE", "EDITED"})


def _copy(node: Node, rules: Rules) -> Phrase | None:
    """Without markup, disfluencies and the empty elements that no entry records."""
    if node.category in NOT_SYNTAX:
        return None
    if node.category == EMPTY:
        found = rules.trace.fullmatch(node.word or "")
        if not found:
            return None
        link = int(found[2] or -1) if found[1] == "*T*" else None
        return Phrase(EMPTY, node, word=rules.traces[found[1]], empty=True, link=link)
    if node.word is not None:
        return Phrase(node.category, node, word=node.word)
    children = [copy for child in node.children if (copy := _copy(child, rules))]
    if not children:
        return None
    phrase = Phrase(node.category, node, children, empty=all(child.empty for child in children))
    if len(children) == 1 and children[0].word and children[0].link is not None:
        phrase.link = node.index if children[0].link < 0 else children[0].link  # CRAFT indexes the parent
    return phrase


def _head(phrase: Phrase, heads: HeadRules, rules: Rules) -> int:
    children = phrase.children
    stand_ins = [Node(EMPTY if c.empty else c.category, word="", tags=c.source.tags) for c in children]
    head = heads.head(Node(phrase.category, stand_ins))
    if phrase.category == "UCP":
        # Unlike conjuncts share no head, so what joins them is the head.
        joints = [i for i in range(head + 1, len(children) - 1) if children[i].category in ("CC", ",", ":")]
        return next((i for i in joints if children[i].category == "CC"), joints[0] if joints else head)
    if children[head].category in rules.nouns and any(
        c.category in rules.conjunctions for c in children[:head]
    ):
        for i in range(head):
            joint = children[i + 1].category
            if children[i].category in rules.nouns and (joint in rules.conjunctions or joint == ","):
                return i  # the first conjunct, to which the others adjoin
    return head


def _mark(phrase: Phrase, heads: HeadRules, rules: Rules, propositions: Propositions) -> None:
    if phrase.word is not None or phrase.empty:
        return
    for child in phrase.children:
        _mark(child, heads, rules, propositions)
    phrase.head = _head(phrase, heads, rules)
    arguments, head = find_arguments(phrase, rules), phrase.children[phrase.head]
    roles = propositions.get(phrase.head_word().source, {}) if propositions else {}
    for i, child in enumerate(phrase.children):
        annotated = roles.get(child.source) if child.children else None
        if phrase.category == "S" and i in arguments:
            annotated = None  # a subject is an argument of the clause, whatever its role
        child.argument = child is not head and (i in arguments if annotated is None else annotated)
    phrase.children = [child for child in phrase.children if child.argument or not child.empty]
    phrase.head = phrase.children.index(head)
    phrase.form = find_form(phrase, rules)


def _thread(phrase: Phrase, link: int, category: str) -> int:
    """Put the gap feature on the path to each trace with this index; gives the number of traces."""
    if phrase.empty:
        found = int(phrase.link == link and phrase.category == category)
    else:
        found = sum(_thread(child, link, category) for child in phrase.children)
    phrase.gap |= bool(found)
    return found


def _finish(phrase: Phrase, start: int, rules: Rules) -> int:
    """Set spans and thread gaps, from the top down."""
    for gap in rules.gaps:
        for i, filler in enumerate(
            phrase.children if phrase.category in gap.clauses and not phrase.empty else ()
        ):
            if filler.category == gap.filler and filler.source.index is not None:
                for clause in phrase.children[i + 1 :]:
                    clause.traces = _thread(clause, filler.source.index, gap.trace)
    end = start + (phrase.word is not None and not phrase.empty)
    for child in phrase.children:
        end = _finish(child, end, rules)
    phrase.start, phrase.end = start, end
    return end


def analyse(
    root: Node, heads: HeadRules, propositions: Propositions | None = None, rules: Rules | None = None
) -> Phrase | None:
    """The tree that a derivation has to give back, with its roles; None if it has no words.

    It lacks CODE and EDITED nodes, and the empty elements that are not arguments. Without `rules`,
    those for the Penn Treebank hold.
    """
    rules = rules or shipped_rules()
    phrase = None if is_empty(root) else _copy(root, rules)
    if phrase is None or phrase.empty:
        return None
    _mark(phrase, heads, rules, propositions or {})
    _finish(phrase, 0, rules)
    return phrase.children[0] if phrase.category == ROOT and len(phrase.children) == 1 else phrase
