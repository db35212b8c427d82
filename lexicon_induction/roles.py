"""A treebank node with its role, and the rules that tell arguments from modifiers and give clauses a form."""

from dataclasses import dataclass, field

from lexicon_induction.heads import PUNCTUATION
from lexicon_induction.styles.rules import Rules
from lexicon_induction.treebank import Node
from pltag.dependencies import relation_form

_VERB_FORMS = dict.fromkeys(("VBD", "VBZ", "VBP", "MD"), "fin") | {
    "TO": "to", "VBG": "ing", "VBN": "perf", "VB": "bare",
}  # fmt: skip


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


def _is(child: Phrase, description: str, rules: Rules) -> bool:
    """Whether a child is as a rule describes it."""
    match description:
        case "phrase":
            return bool(child.children)
        case "empty":
            return child.empty
        case "possessor":
            return is_possessor(child)
        case "adverbial":
            return not rules.adverbials.isdisjoint(child.source.tags)
    category, _, tag = description.partition("-")
    return category in ("", child.category) and (not tag or tag in child.source.tags)


def find_arguments(phrase: Phrase, rules: Rules) -> list[int]:
    """Which children of a phrase with a known head are its arguments."""
    children, head = phrase.children, phrase.head
    others = [i for i, child in enumerate(children) if i != head and child.category not in PUNCTUATION]
    found: list[int] = []

    def holds(condition: str) -> bool:
        if condition.startswith("no-"):
            return not any(condition[3:] in children[i].source.tags for i in others)
        lexical = children[head].word is not None
        return not found if condition == "none-yet" else lexical == (condition == "lexical-head")

    parent = "=" if children[head].category == phrase.category else phrase.category
    for rule in rules.arguments_of(parent) if others else ():
        fitting = [
            i
            for i in others
            if rule.side != ("left" if i > head else "right")
            and any(_is(children[i], wanted, rules) for wanted in rule.wanted)
            and not any(_is(children[i], unwanted, rules) for unwanted in rule.unwanted)
        ]
        if fitting and all(map(holds, rule.conditions)):
            fitting.sort(key=lambda i: abs(i - head))
            found += {"all": fitting, "nearest": fitting[:1], "farthest": fitting[-1:]}[rule.which]
    return found


def find_form(phrase: Phrase, rules: Rules) -> str:
    """What a site for this phrase asks for besides its category."""
    tags = next((tags for categories, tags in rules.forms if phrase.category in categories), None)
    own, head = phrase.source.tags, phrase.children[phrase.head]
    if tags is None:
        return ""
    if tags == ["verb"]:
        return _verb_form(phrase)
    if tags == ["relation"]:
        return relation_form(max(sorted(own), key=len, default=""))
    if head.category == phrase.category:
        return head.form
    return relation_form(
        next((tag for node in (own, head.source.tags) for tag in tags if tag in node), "")
    ).lower()


def _verb_form(phrase: Phrase) -> str:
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
