"""What an analysis found."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from linking.regression.fit import Fit
from pltag.errors import PltagError
from pltag.plumbing.files import StrPath, atomic_write

FORMAT_VERSION = 1


def _plain(value: Any) -> Any:
    """JSON has no NaN."""
    if isinstance(value, dict):
        return {key: _plain(part) for key, part in value.items()}
    if isinstance(value, list):
        return list(map(_plain, value))
    return None if isinstance(value, float) and not np.isfinite(value) else value


@dataclass(frozen=True, repr=False, eq=False)
class Regression:
    """The result of `regress`. It prints as tables, and shows itself as the report in a notebook.

    `models` are numbered from 1, which is the full model; `formula`, `log_likelihood`, `coefficients` and
    `random_effects` are that model's. `table` holds the rows that every model was fitted to.
    """

    table: pd.DataFrame
    models: dict[int, Fit]
    comparison: pd.DataFrame
    collinearity: pd.DataFrame
    exclusions: pd.DataFrame
    excluded: pd.DataFrame
    notes: list[str]
    warnings: list[str]
    files: list[str]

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
            names = ("formula", "log_likelihood", "aic", "parameters", "converged", "singular")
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

    def save(self, folder: StrPath) -> None:
        """Write report.html, results.json, merged.csv, excluded.csv and refit.R."""
        from linking.regression.output.html_report import page
        from linking.regression.output.r_script import r_script, write_csv

        texts = {"report.html": page(self), "results.json": self.to_json() + "\n", "refit.R": r_script(self)}
        read = {Path(name).resolve() for name in self.files}
        for name in (*texts, "merged.csv", "excluded.csv"):
            if Path(folder, name).resolve() in read:
                raise PltagError(
                    "the results would replace this input; choose another folder", Path(folder, name)
                )
        make_folder(folder)
        write_csv(self.table, Path(folder, "merged.csv"))
        write_csv(self.excluded, Path(folder, "excluded.csv"))
        for name, text in texts.items():
            with atomic_write(Path(folder, name)) as file:
                file.write(text)

    def __repr__(self) -> str:
        from linking.regression.output.summary import as_text

        return as_text(self)

    def _repr_html_(self) -> str:
        from linking.regression.output.html_report import article

        return article(self)


def make_folder(folder: StrPath) -> None:
    """Make sure that the folder for results exists."""
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise PltagError(
            f"cannot make the folder: {(error.strerror or str(error)).lower()}", folder
        ) from None
