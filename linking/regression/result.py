"""What `regress` returns: the findings, with the ways to show and save them."""

from pathlib import Path

from linking.regression.findings import Findings
from linking.regression.output.r_script import r_script, write_csv
from linking.regression.output.summary import as_text
from pltag.errors import PltagError
from pltag.plumbing.files import StrPath, atomic_write


class Regression(Findings):
    """The result of `regress`. It prints as tables, and shows itself as the report in a notebook.

    `models` are numbered from 1, which is the full model; `formula`, `log_likelihood`, `coefficients` and
    `random_effects` are that model's. `table` holds the rows that every model was fitted to.
    """

    def save(self, folder: StrPath) -> None:
        """Write report.html, results.json, merged.csv, excluded.csv and refit.R."""
        from linking.regression.output.html_report import page  # matplotlib is slow to import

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
