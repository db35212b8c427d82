"""Everything that a user can set for an analysis. docs/commands/regress.md explains each."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from linking.reading_times.files import Source, sources
from pltag.errors import PltagError
from pltag.plumbing.files import StrPath

MAX_SPILLOVER = 9
MAX_PREDICTORS = 20
FAMILIES = ("gaussian", "binomial")


@dataclass
class Options:
    """`None` is the default, which depends on the format and on whether there is a formula."""

    predictors: str | Sequence[str] = ()
    formula: str | None = None
    text: Source | None = None
    scores: Source | Iterable[Source] = ()

    subject: str | None = None
    item: str | None = None
    condition: str | None = None
    position: str | None = None
    word: str | None = None
    rt: str | None = None
    measure: str | None = None
    unit: str | None = None
    shift: int = 0
    encoding: str | None = None

    keep: str | Sequence[str] = ()
    practice: bool = False
    min_correct: float | None = None
    min_rt: float | None = None
    max_rt: float | None = None
    max_sd: float | None = None
    edges: bool | None = None

    log: bool | None = None
    baseline: str | Sequence[str] | None = None
    spillover: int | None = None
    slopes: bool | None = None
    means: bool = False
    family: str | None = None
    reml: bool = False
    language: str | None = None

    linking: str | Callable[..., Any] = "information"
    decay: float | None = None
    f: str | Callable[..., Any] = "log"
    beam: int | None = None
    jobs: int = 1
    add: str | Sequence[str] = ()
    order: float | None = None
    lm: StrPath | None = None
    lm_leading_space: bool = False

    def __post_init__(self) -> None:
        self.predictors = _names(self.predictors)
        self.baseline = None if self.baseline is None else [n for n in _names(self.baseline) if n != "none"]
        self.keep = [self.keep] if isinstance(self.keep, str) else list(self.keep)
        self.scores = [] if self.scores is None else sources(self.scores)
        if len(self.predictors) > MAX_PREDICTORS:
            raise PltagError(f"at most {MAX_PREDICTORS} predictors can be compared at once")
        if not 0 <= (self.spillover or 0) <= MAX_SPILLOVER:
            raise PltagError(f"--spillover is from 0 to {MAX_SPILLOVER} words")
        if self.max_sd is not None and not self.max_sd > 0:
            raise PltagError("--max-sd must be above 0")
        if self.family not in (None, *FAMILIES):
            raise PltagError(f"--family is {' or '.join(FAMILIES)}, not {self.family!r}")
        for name in ("log", "baseline", "slopes"):
            if self.formula is not None and getattr(self, name) is not None:
                raise PltagError(
                    f"--{name} shapes the default model; with --formula, write it in the formula"
                )
        if self.formula is not None and self.spillover and not self.predictors:
            raise PltagError("in a formula, spillover is written NAME_prev1, NAME_prev2 and so on")


def _names(given: str | Sequence[str]) -> list[str]:
    parts = [given] if isinstance(given, str) else given
    return list(dict.fromkeys(name.strip() for part in parts for name in part.split(",") if name.strip()))
