"""Mends Penn-style English trees before training, so that slips and omissions do not become entries.

Trees without traces would teach that *who* needs no gap and that any participle heads a reduced relative.
Where the treebank has traces elsewhere, they are restored by rule.
"""

from collections.abc import Container, Iterator
from itertools import count, pairwise

from lexicon_induction.elementary import CORRELATIVES
from lexicon_induction.heads import is_empty
from lexicon_induction.roles import Phrase
from lexicon_induction.treebank import EMPTY, ROOT, Node

_HAVE = frozenset("have has had having 've 'd ’ve ’d rsquove rsquod".split())
_IS_OR_HAS = frozenset({"'s", "’s", "rsquos"})
_BE = frozenset("be is are was were am been being 're 'm ’re ’m rsquore rsquom".split())
_NOT_OBJECTS = frozenset({"TMP", "ADV", "EXT", "LOC", "DIR", "MNR", "VOC"})
_FIRST_LINK = 1000  # above the indices that a treebank has


def has_traces(root: Node) -> bool:
    """Whether the tree has any empty element."""
    return any(node.category == EMPTY for node in root.walk())


def _trace(word: str, *tags: str) -> Node:
    return Node("NP", [Node(EMPTY, word=word)], tags=frozenset(tags))


def _child(node: Node, *categories: str) -> Node | None:
    """The first child of these categories that is no adverbial."""
    return next((c for c in node.children if c.category in categories and not c.tags & _NOT_OBJECTS), None)


def _verb(phrase: Node) -> Node | None:
    return next((c for c in phrase.children if c.word and c.category[:2] in ("VB", "MD", "TO")), None)


def _subject(clause: Node) -> Node | None:
    return next((child for child in clause.children if "SBJ" in child.tags), None)


def _stranded(phrase: Node) -> Node | None:
    return next((c for c in phrase.children if c.category == "PP" and all(w.word for w in c.children)), None)


def _add_object(phrase: Node, verb: Node, trace: Node) -> None:
    """Put a trace after a stranded preposition, or else after the verb and its particle."""
    if stranded := _stranded(phrase):
        stranded.children.append(trace)
        return
    place = phrase.children.index(verb) + 1
    place += [child.category for child in phrase.children[place : place + 1]] in (["PRT"], ["RB"])
    phrase.children.insert(place, trace)


def _ends_in_trace(node: Node) -> bool:
    return is_empty(node.children[-1] if node.category == "PP" and node.children else node)


def _verbs(node: Node, governor: str, traced: bool, parent: str = ROOT) -> None:
    """Give each verb the tag that its place demands, and a passive its trace."""
    verb = _verb(node) if node.category == "VP" else None
    if verb:
        word, complement = (verb.word or "").lower(), _child(node, "S")
        if verb.category == "VBD" and governor in ("have", "be", "'s", "NP"):
            verb.category = "VBN"
        elif verb.category == "VBN" and governor == "finite" and not any(map(is_empty, node.children)):
            verb.category = "VBD"
        elif verb.category == "VBP" and governor == "modal":
            verb.category = "VB"
        passive = governor in ("be", "NP", "bare") or (
            governor == "'s" and not _child(node, "NP", "S", "SBAR")
        )
        lacking = not any(map(_ends_in_trace, node.children))
        raising = complement and is_empty(_subject(complement) or Node("NP"))
        if traced and verb.category == "VBN" and passive and word != "been" and lacking and not raising:
            _add_object(node, verb, _trace("*"))
        governor = "modal" if verb.category in ("MD", "TO") else ""
        governor = (
            "have" if word in _HAVE else "be" if word in _BE else "'s" if word in _IS_OR_HAS else governor
        )
    elif node.category == "S":
        subject = _subject(node)
        spoken = subject is not None and not is_empty(subject)
        governor = "finite" if spoken and parent in (ROOT, "SBAR") else "" if subject else "bare"
    elif node.category != "VP":
        governor = "NP" if node.category == "NP" else ""
    for child in node.children:
        _verbs(child, governor, traced, node.category)


def _gap(node: Node, trace: Node) -> bool:
    """Put the trace in the first place down the clause that lacks a noun phrase, if there is one."""
    inner = [child for child in node.children if child.category == node.category]
    if len(inner) > 1 or (inner and not _verb(node)):  # conjuncts share the gap
        return all([_gap(child, _trace(trace.children[0].word or "")) for child in inner])  # noqa: C419
    predicate, verb = _child(node, "VP"), _verb(node)
    finite = (
        predicate and (first := _verb(predicate) or _verb(predicate.children[0])) and first.category != "TO"
    )
    if node.category in ("S", "SQ") and predicate and finite and not _subject(node):
        node.children.insert(0, Node("NP", trace.children, tags=frozenset({"SBJ"})))
        return True
    if below := predicate or (not _stranded(node) and _child(node, "S", "SBAR")):
        return _gap(below, trace)
    if verb and (_stranded(node) or not _child(node, "NP", "ADJP") or node.category == "SQ"):
        _add_object(node, verb, trace)
        return True
    return False


def _restore(root: Node) -> None:
    """Add the null complementisers, wh-traces and understood subjects."""
    links = count(_FIRST_LINK)
    for parent in root.walk():
        for node in parent.children:
            clause = _child(node, "S", "SQ") if node.category in ("SBAR", "SBARQ") else None
            if clause is None:
                continue
            if node.category == "SBAR" and clause is node.children[0]:
                null = Node(EMPTY, word="0")
                node.children.insert(0, Node("WHNP", [null]) if parent.category == "NP" else null)
            if filler := _child(node, "WHNP"):
                filler.index = next(links)
                if not _gap(clause, _trace(f"*T*-{filler.index}")) and is_empty(filler):
                    node.children[0] = filler.children[0]  # as in *the day he left*
    for node in root.walk():
        if node.category == "S" and not _subject(node) and _child(node, "VP") and not _child(node, "NP", "S"):
            node.children.insert(0, _trace("*", "SBJ"))


def _pair(phrase: Node, first: Node) -> Node | None:
    """The conjunction among the phrase's children that the word `first` announces."""
    second = CORRELATIVES.get((first.word or "").lower())
    return next((c for c in phrase.children if second and (c.word or "").lower() == second), None)


def _lower_correlatives(root: Node) -> None:
    """*Neither* before a coordinated verb phrase belongs in it, though some trees have it as an adverb."""
    for node in root.walk():
        for before, phrase in pairwise(list(node.children)):
            words = before.words()
            if phrase.category == "VP" and len(words) == 1 and _pair(phrase, words[0]):
                node.children.remove(before)
                phrase.children.insert(0, Node("CC", word=words[0].word))


def other_correlatives(root: Node, known: Container[str]) -> Iterator[None]:
    """Changes *either* VP *or* VP to each other `known` pair in turn, pausing after each.

    A treebank has a handful of these, so one pair or another would predict nothing before a verb.
    """
    for phrase in root.walk():
        first = phrase.children[0] if phrase.category == "VP" and _child(phrase, "VP") else None
        if first and (second := _pair(phrase, first)):
            for pair in sorted(
                CORRELATIVES.items() - {((first.word or "").lower(), (second.word or "").lower())}
            ):
                if pair[0] in known and pair[1] in known:
                    first.word, second.word = pair
                    yield


def _expletives(root: Node) -> None:
    """By its usual tags, *the hell* in *who the hell* would let any noun phrase be an interjection."""
    for node in root.walk():
        if node.category == "INTJ" and node.children and node.children[0].category == "DT":
            for word in node.words():
                word.category = "UH"


def repair(root: Node, traced: bool, restore: bool) -> None:
    """Mend a tree of a treebank that has traces, if `traced`; with `restore`, one of a file that has none."""
    _verbs(root, "", traced)
    _lower_correlatives(root)
    _expletives(root)
    if restore:
        _restore(root)


def lacks_gap(phrase: Phrase) -> bool:
    """Whether some spoken wh-noun phrase has a clause after it, and no trace in that clause."""
    if phrase.category in ("SBAR", "SBARQ"):
        clauses = [child for child in phrase.children if child.category in ("S", "SQ") and not child.empty]
        spoken = any(child.category == "WHNP" and not child.empty for child in phrase.children)
        if spoken and clauses and not any(clause.traces for clause in clauses):
            return True
    return any(map(lacks_gap, phrase.children))


def join_hyphens(node: Node) -> None:
    """Make one word of each compound that the treebank splits at its hyphens, as it is typed."""
    for child in node.children:
        join_hyphens(child)
    children: list[Node] = []
    for child in node.children:
        children.append(child)
        first, hyphen, last = [node, node, *children][-3:]
        if hyphen.category == "HYPH" and all(n.word and n.category != EMPTY for n in (first, hyphen, last)):
            children[-3:] = [Node(last.category, word=f"{first.word}-{last.word}")]
    joined = len(children) < len(node.children)
    node.children = children
    if joined and len(children) == 1 and node.category in ("NML", "ADJP", "QP"):
        (word,) = children
        adjective = word.category not in ("CD", "NNP", "NNPS")
        word.category = "JJ" if adjective else word.category
        if not node.tags:  # a lone word before a noun has no phrase of its own
            node.category, node.word, node.children = word.category, word.word, []
