"""Heads, arguments, modifiers, traces and gaps: what must be known before a tree is cut up."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from lexicon_induction.heads import PUNCTUATION, HeadRules, is_empty
from lexicon_induction.treebank import EMPTY, ROOT, Node

# For each annotated predicate (a preterminal), whether a constituent is an argument of it or a modifier.
Propositions = Mapping[Node, Mapping[Node, bool]]

NOUNS = frozenset({"NN", "NNS", "NNP", "NNPS"})
DETERMINERS = frozenset({"DT", "PRP$"})
CLAUSES = frozenset({"S", "SBAR", "SBARQ", "SINV", "SQ"})
NOT_SYNTAX = frozenset({"CODE", "EDITED"})
_ADVERBIAL = frozenset({"ADV", "BNF", "DIR", "EXT", "LOC", "MNR", "PRP", "TMP", "VOC", "ETC"})
_TRACE = re.compile(r"(\*T\*|\*PRO\*?|\*RNR\*|\*\?\*|\*0\*|\*|0)-?(\d{1,9})?")
_VERB_FORMS = dict.fromkeys(("VBD", "VBZ", "VBP", "MD"), "fin") | {
    "TO": "to", "VBG": "ing", "VBN": "perf", "VB": "bare",
}  # fmt: skip
_SPELLING = {"*PRO*": "*", "*PRO": "*", "*0*": "0"}


@dataclass(eq=False, slots=True)
class Phrase:
    """A treebank node with its role under its parent."""

    category: str
    source: Node
    children: list["Phrase"] = field(default_factory=list)
    word: str | None = None
    head: int = 0
    argument: bool = False
    empty: bool = False
    gap: bool = False
    traces: int = 0  # how many threaded traces this clause owes to its filler
    link: int | None = None  # the index that ties a wh-trace to its filler
    start: int = 0  # the span, in words
    end: int = 0
    form: str = ""  # of a clause or verb phrase

    def __str__(self) -> str:
        return f"({self.category} {self.word or ' '.join(map(str, self.children))})"

    def head_word(self) -> "Phrase":
        """The preterminal that heads it."""
        return self.children[self.head].head_word() if self.children else self


def is_possessor(node: Phrase) -> bool:
    """Whether this is a noun phrase that ends in the possessive marker."""
    return node.category == "NP" and len(node.children) > 1 and node.children[-1].category == "POS"


def _copy(node: Node) -> Phrase | None:
    """Without markup, disfluencies and the empty elements that no entry records."""
    if node.category in NOT_SYNTAX:
        return None
    if node.category == EMPTY:
        found = _TRACE.fullmatch(node.word or "")
        if not found:
            return None
        link = int(found[2] or -1) if found[1] == "*T*" else None
        return Phrase(EMPTY, node, word=_SPELLING.get(found[1], found[1]), empty=True, link=link)
    if node.word is not None:
        return Phrase(node.category, node, word=node.word)
    children = [child for child in map(_copy, node.children) if child]
    if not children:
        return None
    phrase = Phrase(node.category, node, children, empty=all(child.empty for child in children))
    if len(children) == 1 and children[0].word and children[0].link is not None:
        phrase.link = node.index if children[0].link < 0 else children[0].link  # CRAFT indexes the parent
    return phrase


def _head(phrase: Phrase, rules: HeadRules) -> int:
    children = phrase.children
    stand_ins = [Node(EMPTY if c.empty else c.category, word="", tags=c.source.tags) for c in children]
    head = rules.head(Node(phrase.category, stand_ins))
    if phrase.category == "UCP":
        # Unlike conjuncts share no head, so what joins them is the head.
        joints = [i for i in range(head + 1, len(children) - 1) if children[i].category in ("CC", ",", ":")]
        return next((i for i in joints if children[i].category == "CC"), joints[0] if joints else head)
    if children[head].category in NOUNS and any(child.category == "CC" for child in children[:head]):
        for i in range(head):
            if children[i].category in NOUNS and children[i + 1].category in ("CC", ","):
                return i  # the first conjunct, to which the others adjoin
    return head


def _arguments(phrase: Phrase) -> list[int]:
    """By function tags and, as far as those are missing, by category."""
    children, head, parent = phrase.children, phrase.head, phrase.category
    others = [i for i, child in enumerate(children) if i != head and child.category not in PUNCTUATION]
    left, right = [i for i in others if i < head], [i for i in others if i > head]
    bare = [i for i in others if not children[i].source.tags & _ADVERBIAL]
    lexical = children[head].word is not None

    def among(indices: list[int], *categories: str) -> list[int]:
        return [i for i in indices if children[i].category in categories]

    tagged = [i for i in others if children[i].source.tags & {"SBJ", "PRD", "DTV", "PUT"}]
    if children[head].category == parent:
        return [i for i in tagged if "SBJ" in children[i].source.tags]
    if parent == "VP":
        return tagged + among([i for i in bare if i > head], "NP", "VP", "ADJP", "FRAG", *CLAUSES)
    if parent in ("S", "SINV", "SQ"):
        found = tagged + among([i for i in bare if i < head], "S", "SQ", "SBARQ")
        if not any("SBJ" in children[i].source.tags for i in others):
            before, after = among([i for i in bare if i < head], "NP"), among(right, "NP")
            found += after[:1] if lexical or parent == "SINV" else before[-1:]
        return found + (among(right, "VP", "ADJP") if lexical else [])
    if parent in ("SBAR", "SBARQ"):
        nulls = [i for i in left if children[i].empty]
        return nulls + among(right, "S", "SQ", "SINV", "FRAG")[:1]
    if parent in ("PP", "WHPP") and lexical:
        phrases = [i for i in right if children[i].children]
        return ([i for i in phrases if children[i].category not in ("ADVP", "PRN", "INTJ")] or phrases)[:1]
    if parent == "NP":
        return [i for i in left if children[i].category in DETERMINERS or is_possessor(children[i])][-1:]
    if parent == "UCP" and lexical:
        return [i for i in left if children[i].children][:1] + [i for i in right if children[i].children][:1]
    return []


def _form(phrase: Phrase) -> str:
    """A clause's form and voice. One that is not finite also says whether it has a subject of its own."""
    head, others = phrase.children[phrase.head], [child for child in phrase.children if child.argument]
    if head.category == phrase.category:
        return head.form
    if phrase.category == "VP":
        # A passive has the trace of its subject, as its object or as the subject of its complement.
        if head.category == "VBN" and any(map(_opens_with_trace, phrase.children[phrase.head + 1 :])):
            return "pass"
        return _VERB_FORMS.get(head.category, "other")
    if phrase.category == "S":
        form = head.form if head.category == "VP" else "small"
        subject = any(not child.empty or child.link is not None for child in others)
        return f"np-{form}" if subject and form != "fin" else form
    if phrase.category == "SBAR":
        declarative = head.category == "S" or (head.word or "").lower() == "that"
        return "wh" if head.category.startswith("WH") else "that" if declarative else "sub"
    return ""


def _opens_with_trace(phrase: Phrase) -> bool:
    """Whether this is the trace of a passive's subject, or a phrase that has nothing before it."""
    if phrase.category == "PP" and phrase.children:
        return phrase.children[-1].category == "NP" and _opens_with_trace(phrase.children[-1])
    if phrase.category == "S" and phrase.children and not phrase.empty:
        return phrase.argument and _opens_with_trace(phrase.children[0])
    return phrase.category == "NP" and phrase.empty and phrase.link is None


def _mark(phrase: Phrase, rules: HeadRules, propositions: Propositions) -> None:
    if phrase.word is not None or phrase.empty:
        return
    for child in phrase.children:
        _mark(child, rules, propositions)
    phrase.head = _head(phrase, rules)
    arguments, head = _arguments(phrase), phrase.children[phrase.head]
    roles = propositions.get(phrase.head_word().source, {}) if propositions else {}
    for i, child in enumerate(phrase.children):
        annotated = roles.get(child.source) if child.children else None
        if phrase.category == "S" and i in arguments:
            annotated = None  # a subject is an argument of the clause, whatever its role
        child.argument = child is not head and (i in arguments if annotated is None else annotated)
    phrase.children = [child for child in phrase.children if child.argument or not child.empty]
    phrase.head = phrase.children.index(head)
    phrase.form = _form(phrase)


def _thread(phrase: Phrase, link: int) -> int:
    """Put the gap feature on the path to each trace with this index; gives the number of traces."""
    if phrase.empty:
        found = int(phrase.link == link and phrase.category == "NP")
    else:
        found = sum(_thread(child, link) for child in phrase.children)
    phrase.gap |= bool(found)
    return found


def _finish(phrase: Phrase, start: int) -> int:
    """Set spans and thread gaps, from the top down."""
    if phrase.category in ("SBAR", "SBARQ") and not phrase.empty:
        for i, filler in enumerate(phrase.children):
            if filler.category == "WHNP" and filler.source.index is not None:
                for clause in phrase.children[i + 1 :]:
                    clause.traces = _thread(clause, filler.source.index)
    end = start + (phrase.word is not None and not phrase.empty)
    for child in phrase.children:
        end = _finish(child, end)
    phrase.start, phrase.end = start, end
    return end


def analyse(root: Node, rules: HeadRules, propositions: Propositions | None = None) -> Phrase | None:
    """The tree that a derivation has to give back, with its roles; None if it has no words.

    It lacks CODE and EDITED nodes, and the empty elements that are not arguments.
    """
    phrase = None if is_empty(root) else _copy(root)
    if phrase is None or phrase.empty:
        return None
    _mark(phrase, rules, propositions or {})
    _finish(phrase, 0)
    return phrase.children[0] if phrase.category == ROOT and len(phrase.children) == 1 else phrase
