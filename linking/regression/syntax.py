"""The part of R's expression syntax that model formulas use. A formula is parsed, never run as code."""

import re
from dataclasses import dataclass

from pltag.errors import PltagError

MAX_TOKENS = 400
_NAME = r"(?:[^\W\d_]|\.(?!\d))[\w.]*"
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_TOKEN = re.compile(rf"`(?:[^`\\]|\\.)+`|{_NAME}|{_NUMBER}|\|\||\S")
_BINDING = {"=": 1, "~": 2, "|": 3, "||": 3, "+": 4, "-": 4, "*": 5, "/": 5, ":": 6, "^": 8}
_SIGN = 7
_RESERVED = {
    "if",
    "else",
    "repeat",
    "while",
    "function",
    "for",
    "in",
    "next",
    "break",
    "NULL",
    "NA",
    "Inf",
    "NaN",
}


def quoted(name: str) -> str:
    """A column's name as a formula spells it."""
    if re.fullmatch(_NAME, name) and name not in _RESERVED:
        return name
    return "`" + re.sub(r"([`\\])", r"\\\1", name) + "`"


@dataclass(frozen=True)
class Node:
    """A `name`, a `number`, a `call`, an `operator` or `brackets`. It prints as R prints it."""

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
        return quoted(self.text) if self.kind == "name" else self.text

    def names(self) -> list[str]:
        """The columns that it reads."""
        if self.kind == "name":
            return [self.text]
        parts = self.parts[:1] if self.kind == "call" else self.parts  # later arguments are settings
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
        if token in ("+", "-"):
            return Node("operator", token, (expression(_SIGN),))
        if token == "(":
            return Node("brackets", "", bracketed(several=False))
        if re.fullmatch(_NUMBER, token):
            return Node("number", token)
        if len(token) > 2 and token[0] == "`":
            return Node("name", re.sub(r"\\(.)", r"\1", token[1:-1]))
        if re.fullmatch(_NAME, token):
            return Node("call", token, bracketed(several=True)) if take("(") else Node("name", token)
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
