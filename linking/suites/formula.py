"""SyntaxGym's language of predictions, such as `[(5;%a%) - (5;%b%)] > 0 & (*;%a%) = (*;%c%)`."""

import math
import operator
import re
from collections.abc import Callable, Mapping
from typing import Any

from pltag.errors import PltagError

MAX_DEPTH = 50
_ROUNDING = 1e-4  # the same words in two conditions must tie, whichever batch they were scored in
_TOKEN = re.compile(
    r"\s*(?:(?P<region>\(\s*(?P<number>[0-9]{1,9}|\*)\s*;\s*%(?P<condition>[^%]+)%\s*\))"
    r"|(?P<constant>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<symbol>[<>=]=|\S))"
)


def _equal(a: float, b: float) -> bool:
    return abs(a - b) <= 1e-3 + 1e-5 * abs(b)


_ORDER: dict[str, Callable[[float, float], bool]] = {
    "<": lambda a, b: a < b - _ROUNDING,
    ">": lambda a, b: a > b + _ROUNDING,
    "<=": lambda a, b: a <= b + _ROUNDING,
    ">=": lambda a, b: a >= b - _ROUNDING,
}
# From the loosest binding to the tightest: the operators, what they take, and what they give.
_LEVELS: list[tuple[dict[str, Callable[[Any, Any], Any]], type, type]] = [
    ({"|": operator.or_, "&": operator.and_}, bool, bool),  # one level, left to right, as in SyntaxGym
    (_ORDER | {"=": _equal, "==": _equal}, float, bool),
    ({"+": operator.add, "-": operator.sub}, float, float),
    ({"*": operator.mul}, float, float),
]

Region = tuple[str, int | None]  # a condition and a region's number; None is the whole sentence


class Formula:
    """A prediction, checked and compiled to postfix steps. `regions` are those that it mentions."""

    def __init__(self, text: str) -> None:
        self.text = " ".join(text.split())
        self._tokens = list(_TOKEN.finditer(self.text))[::-1]
        self._steps: list[Any] = []
        kind = self._expression(0, 0)
        if self._tokens:
            raise self._error("an operator")
        if kind is not bool:
            raise PltagError("the formula compares nothing; it needs <, > or =")
        self.regions: list[Region] = [step for step in self._steps if isinstance(step, tuple)]

    def holds(self, values: Mapping[Region, float]) -> bool | None:
        """Whether the prediction is met; None if a value that it needs is missing."""
        if any(math.isnan(values[region]) for region in self.regions):
            return None
        stack: list[Any] = []
        for step in self._steps:
            if callable(step):
                stack[-2:] = [step(*stack[-2:])]
            else:
                stack.append(values[step] if isinstance(step, tuple) else step)
        return bool(stack[0])

    def _error(self, wanted: str) -> PltagError:
        if not self._tokens:
            return PltagError(f"the formula ends where it needs {wanted}")
        return PltagError(
            f"the formula needs {wanted} at {self.text[self._tokens[-1].start() :][:30].strip()!r}"
        )

    def _take(self, *symbols: str) -> str | None:
        return (
            self._tokens.pop()["symbol"] if self._tokens and self._tokens[-1]["symbol"] in symbols else None
        )

    def _expression(self, level: int, depth: int) -> type:
        if level == len(_LEVELS):
            return self._operand(depth)
        operators, takes, gives = _LEVELS[level]
        kind = self._expression(level + 1, depth)
        while symbol := self._take(*operators):
            if kind is not takes or self._expression(level + 1, depth) is not takes:
                sides = "comparison" if takes is bool else "number"
                raise PltagError(f"{symbol} in the formula needs a {sides} on each side")
            self._steps.append(operators[symbol])
            kind = gives
        return kind

    def _operand(self, depth: int) -> type:
        if depth > MAX_DEPTH:
            raise PltagError(f"the formula is nested more than {MAX_DEPTH} deep")
        if opening := self._take("(", "["):
            kind, closing = self._expression(0, depth + 1), ")" if opening == "(" else "]"
            if not self._take(closing):
                raise self._error(closing)
            return kind
        if sign := self._take("-", "+"):
            if self._operand(depth + 1) is not float:
                raise PltagError(f"{sign} in the formula needs a number after it")
            self._steps += [float(sign + "1"), operator.mul]
        elif not self._tokens or self._tokens[-1]["symbol"]:
            raise self._error("a number or a region like (3;%condition%)")
        elif (token := self._tokens.pop())["region"]:
            self._steps.append((token["condition"], None if token["number"] == "*" else int(token["number"])))
        else:
            self._steps.append(float(token["constant"]))
        return float
