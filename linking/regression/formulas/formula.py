"""lme4's formulas, expanded into terms (Bates, Mächler, Bolker & Walker 2015, section 2)."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from linking.regression.formulas.syntax import Node, parse
from pltag.errors import PltagError

MAX_TERMS = 200
Term = tuple[Node, ...]  # the variables of an interaction; the intercept has none


def _label(term: Term) -> str:
    return ":".join(map(str, term))


def _sum(terms: tuple[Term, ...]) -> list[str]:
    return ["1" if () in terms else "0", *(_label(term) for term in terms if term)]


@dataclass(frozen=True)
class RandomTerm:
    """Effects that vary, correlated with each other, over the levels of a group."""

    terms: tuple[Term, ...]
    group: Term

    def __str__(self) -> str:
        return f"({' + '.join(_sum(self.terms))} | {_label(self.group)})"


@dataclass(frozen=True)
class Formula:
    """A model. It prints with `*`, `/` and `||` written out, in a form that lme4 reads."""

    response: Node
    fixed: tuple[Term, ...]
    random: tuple[RandomTerm, ...]
    offsets: tuple[Node, ...] = ()

    def __str__(self) -> str:
        fixed = [*_sum(self.fixed), *map(str, self.offsets)]
        if fixed[0] == "1" and fixed[1:]:
            del fixed[0]
        return f"{self.response} ~ {' + '.join([*fixed, *map(str, self.random)])}"

    def variables(self) -> list[Node]:
        """The expressions in its fixed and random effects."""
        terms = [*self.fixed, *(term for part in self.random for term in part.terms)]
        return list(dict.fromkeys(node for term in terms for node in term))

    def measured(self) -> list[str]:
        """The columns that it reads, other than as groups."""
        nodes = [self.response, *self.variables(), *self.offsets]
        return list(dict.fromkeys(name for node in nodes for name in node.names()))

    def names(self) -> list[str]:
        """All the columns that it reads."""
        groups = [name for part in self.random for node in part.group for name in node.names()]
        return list(dict.fromkeys(self.measured() + groups))

    def without(self, names: Iterable[str], *, slopes: Iterable[str] = ()) -> "Formula":
        """Less the fixed effects that read any of `names`, and the random ones that read any of `slopes`."""

        def kept(terms: tuple[Term, ...], gone: set[str]) -> tuple[Term, ...]:
            return tuple(term for term in terms if not any(gone.intersection(n.names()) for n in term))

        slopes = set(slopes)  # a factor's are the groups that it splits others into
        parts = (part for part in self.random if not any(node.text in slopes for node in part.group[1:]))
        random = (replace(part, terms=kept(part.terms, slopes)) for part in parts)
        return replace(self, fixed=kept(self.fixed, set(names)), random=tuple(p for p in random if p.terms))


def _distinct(terms: Iterable[Term]) -> list[Term]:
    found: dict[frozenset[Node], Term] = {}
    for term in terms:
        found.setdefault(frozenset(term), tuple(dict.fromkeys(term)))
        if len(found) > MAX_TERMS:
            raise PltagError(f"the formula expands to more than {MAX_TERMS} terms")
    return list(found.values())


def _less(terms: list[Term], others: list[Term]) -> list[Term]:
    return [term for term in terms if all(set(term) != set(other) for other in others)]


def _expand(node: Node) -> list[Term]:
    if node.kind in ("name", "call"):
        return [(node,)]
    if node.kind == "brackets":
        return _expand(node.parts[0])
    if node.kind == "operator" and node.text in ("|", "||"):
        raise PltagError(f"a random effect is added in brackets of its own, as in + ({node})")
    if len(node.parts) != 2 or node.text not in ("+", "-", "*", "/", ":", "^"):
        raise PltagError(f"{node} is not a term of a formula; put arithmetic inside I()")
    left = _expand(node.parts[0])
    if node.text == "^":
        if not str(node.parts[1]).isdecimal():
            raise PltagError(f"the power in {node} must be a whole number; put arithmetic inside I()")
        terms = left
        for _ in range(1, min(int(node.parts[1].text), len(left))):
            terms = _distinct(terms + [a + b for a in terms for b in left])
        return terms
    right = _expand(node.parts[1])
    if node.text == "-":
        return _less(left, right)
    if node.text == "/":
        return _distinct(left + [sum(left, ()) + term for term in right])
    crossed = [a + b for a in left for b in right]
    return _distinct({"+": left + right, ":": crossed, "*": left + right + crossed}[node.text])


def _summands(node: Node, added: bool = True) -> list[tuple[bool, Node]]:
    if node.kind == "operator" and node.text in ("+", "-"):
        before = _summands(node.parts[0], added) if len(node.parts) == 2 else []
        return before + _summands(node.parts[-1], added == (node.text == "+"))
    return [(added, node)]


def _terms(summands: list[tuple[bool, Node]]) -> tuple[Term, ...]:
    """In R's order: by degree, and within an interaction by first mention."""
    terms: list[Term] = [()]
    for added, node in summands:
        constant = node.kind == "number" and node.text in ("0", "1")
        these: list[Term] = [()] if constant else _expand(node)
        adds = added != (constant and node.text == "0")
        terms = _distinct(terms + these) if adds else _less(terms, these)
    order = [node for term in terms for node in term]
    return tuple(tuple(sorted(term, key=order.index)) for term in sorted(terms, key=len))


def _random(bar: Node) -> list[RandomTerm]:
    terms = _terms(_summands(bar.parts[0]))
    groups = _expand(bar.parts[1])
    if not terms or any(node.kind != "name" for group in groups for node in group):
        raise PltagError(f"({bar}) needs an effect before the bar and a column after it")
    blocks = [(term,) for term in terms] if bar.text == "||" else [terms]
    return [RandomTerm(block, group) for group in groups for block in blocks]


def read_formula(source: str) -> Formula:
    """Read a formula such as `log(rt) ~ a * b + (1 + a | subject) + (1 | item)`."""
    tree = parse(source)
    if (tree.kind, tree.text) != ("operator", "~") or not tree.parts[0].names():
        raise PltagError(
            f"the formula {source!r} needs a response and a ~, as in rt ~ length + (1 | subject)"
        )
    fixed, random, offsets = [], [], []
    for added, node in _summands(tree.parts[1]):
        inner = node.parts[0] if node.kind == "brackets" else node
        if added and inner is not node and inner.kind == "operator" and inner.text in ("|", "||"):
            random += _random(inner)
        elif added and node.function == "offset":
            offsets.append(node)
        else:
            fixed.append((added, node))
    return Formula(tree.parts[0], _terms(fixed), tuple(dict.fromkeys(random)), tuple(dict.fromkeys(offsets)))
