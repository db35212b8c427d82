"""What an analysis found, as data. `output/` turns it into text, and `result.py` joins the two."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from linking.regression.fitting.fit import Fit

FORMAT_VERSION = 1


def _plain(value: Any) -> Any:
    """JSON has no NaN."""
    if isinstance(value, dict):
        return {key: _plain(part) for key, part in value.items()}
    if isinstance(value, list):
        return list(map(_plain, value))
    return None if isinstance(value, float) and not np.isfinite(value) else value


@dataclass(frozen=True, repr=False, eq=False)
class Findings:
    """The fields of a `Regression`."""

    table: pd.DataFrame
    models: dict[int, Fit]
    comparison: pd.DataFrame
    collinearity: pd.DataFrame
    exclusions: pd.DataFrame
    excluded: pd.DataFrame
    notes: list[str]
    warnings: list[str]
    files: list[str]
    correlated: tuple[str, ...] = ()  # the predictors whose F is read as Hotelling's T²

    @property
    def rows(self) -> int:
        return len(self.table)

    @property
    def formula(self) -> str:
        return self.models[1].formula

    @property
    def log_likelihood(self) -> float:
        return self.models[1].log_likelihood

    @property
    def coefficients(self) -> pd.DataFrame:
        return self.models[1].coefficients

    @property
    def random_effects(self) -> pd.DataFrame:
        return self.models[1].random_effects

    def to_json(self) -> str:
        """What `--json` prints."""

        def described(fit: Fit) -> dict[str, Any]:
            names = (
                "formula",
                "log_likelihood",
                "aic",
                "parameters",
                "converged",
                "singular",
                "family",
                "reml",
            )
            return {name: getattr(fit, name) for name in names} | {
                "coefficients": fit.coefficients.to_dict("index"),
                "random_effects": fit.random_effects.to_dict("records"),
            }

        found = {"format_version": FORMAT_VERSION, "rows": self.rows} | described(self.models[1])
        found |= {
            "comparison": self.comparison.to_dict("records"),
            "collinearity": self.collinearity.to_dict("index"),
            "exclusions": self.exclusions.to_dict("records"),
            "models": {number: described(fit) for number, fit in self.models.items()},
            "notes": self.notes,
            "warnings": self.warnings,
        }
        return json.dumps(_plain(found), indent=2, ensure_ascii=False)
