"""The part of R's expression syntax that model formulas use. A formula is parsed, never run as code."""

import re
from dataclasses import dataclass

from pltag.errors import PltagError

MAX_TOKENS = 400
_NAME = r"(?:[^\W\d_]|\.(?!\d))[\w.]*"
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_STRING = "|".join(rf"{mark}(?:[^{mark}\\]|\\.)*{mark}" for mark in "\"'")
_TOKEN = re.compile(
    rf"`(?:[^`\\]|\\.)+`|{_STRING}|(?:splines|stats|base)::{_NAME}|{_NAME}|{_NUMBER}|\|\||[<>=!]=|%in%|\S"
)
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
_BINDING = {
    "=": 1, "~": 2, "|": 3, "||": 3, "&": 4, **dict.fromkeys(COMPARISONS, 6), "+": 7, "-": 7, "*": 8, "/": 8,
    "%in%": 9, ":": 10, "^": 12,
}  # fmt: skip
_PREFIXES = {"!": 5, "+": 11, "-": 11}
_RESERVED = set("if else repeat while function for in next break NULL NA Inf NaN TRUE FALSE".split())
# The later arguments of these are settings, in which a name such as `sum` or `F` is no column.
_ONE_COLUMN = {"scale", "poly", "ns", "C", "relevel", "factor"}


def quoted(name: str) -> str:
    """A column's name as a formula spells it."""
    if re.fullmatch(_NAME, name) and name not in _RESERVED:
        return name
    return "`" + re.sub(r"([`\\])", r"\\\1", name) + "`"


@dataclass(frozen=True)
class Node:
    """A `name`, `number`, `string`, `logical`, `call`, `operator` or `brackets`. It prints as in R."""

    kind: str
    text: str = ""
    parts: tuple["Node", ...] = ()

    def __str__(self) -> str:
        parts = [str(part) for part in self.parts]
        if self.kind in ("call", "brackets"):
            return f"{self.text}({', '.join(parts)})"
        if self.kind == "operator":
            joint = self.text if self.text in "/:^" else f" {self.text} "
            return joint.join(parts) if len(parts) == 2 else self.text + parts[0]
        if self.kind == "string":
            return '"' + re.sub(r'(["\\])', r"\\\1", self.text) + '"'
        return quoted(self.text) if self.kind == "name" else self.text

    @property
    def function(self) -> str | None:
        """The function that it calls, without its package."""
        return self.text.split("::")[-1] if self.kind == "call" else None

    @property
    def key(self) -> str | None:
        """The name of a named argument."""
        return self.parts[0].text if (self.kind, self.text) == ("operator", "=") else None

    def names(self) -> list[str]:
        """The columns that it reads."""
        if self.kind == "name":
            return [self.text]
        parts = self.parts[1:] if self.key else self.parts
        if self.function in _ONE_COLUMN:
            parts = tuple([p for p in parts if p.key == "x"] or [p for p in parts if not p.key])[:1]
        return [name for part in parts for name in part.names()]


def parse(source: str) -> Node:
    """Precedence climbing, with R's precedences."""
    tokens = _TOKEN.findall(source)[::-1]
    if len(tokens) > MAX_TOKENS:
        raise PltagError(f"the formula has more than {MAX_TOKENS} names and signs")

    def unexpected(token: str) -> PltagError:
        fault = f"{token!r} is out of place" if token else "it ends too soon"
        return PltagError(f"cannot read the formula {source!r}: {fault}")

    def take(token: str) -> bool:
        return tokens[-1:] == [token] and bool(tokens.pop())

    def bracketed(*, several: bool) -> tuple[Node, ...]:
        parts = [expression(0 if several else _BINDING["~"])]
        while several and take(","):
            parts.append(expression(0))
        if not take(")"):
            raise unexpected(tokens[-1] if tokens else "")
        return tuple(parts)

    def operand() -> Node:
        token = tokens.pop() if tokens else ""
        if token in _PREFIXES:
            return Node("operator", token, (expression(_PREFIXES[token]),))
        if token in ("TRUE", "FALSE"):
            return Node("logical", token)
        if re.fullmatch(_STRING, token):
            return Node("string", re.sub(r"\\(.)", r"\1", token[1:-1]))
        if token == "(":
            return Node("brackets", "", bracketed(several=False))
        if re.fullmatch(_NUMBER, token):
            return Node("number", token)
        if len(token) > 2 and token[0] == "`":
            return Node("name", re.sub(r"\\(.)", r"\1", token[1:-1]))
        if re.fullmatch(rf"(\w+::)?{_NAME}", token) and take("("):
            return Node("call", token, bracketed(several=True))
        if re.fullmatch(_NAME, token):
            return Node("name", token)
        raise unexpected(token)

    def expression(floor: int) -> Node:
        left = operand()
        while tokens and _BINDING.get(tokens[-1], 0) > floor:
            sign = tokens.pop()
            left = Node("operator", sign, (left, expression(_BINDING[sign] - (sign == "^"))))
        return left

    try:
        tree = expression(_BINDING["="])
    except RecursionError:
        raise PltagError("the formula's brackets are nested too deeply") from None
    if tokens:
        raise unexpected(tokens[-1])
    return tree
