"""Numbers as people type them: decimal commas, grouped thousands, and many spellings of a missing value."""

import re

import numpy as np
import pandas as pd

from linking.text.cells import NUMBER, is_number
from pltag.errors import PltagError
from pltag.plumbing.files import StrPath, source_name

MISSING = frozenset({"", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", ".", "-", "–", "—"})


def numbers(column: pd.Series, path: StrPath | None) -> pd.Series:
    """A column of `read_table` as floats, with NaN for what is missing. Decimal commas are understood."""
    codes, kinds = pd.factorize(column.fillna("").astype(str))
    texts = [re.sub(r"(?<=\d)[\s'](?=\d{3})", "", kind.strip().replace("−", "-")) for kind in kinds]

    def refuse(kind: int, reason: str) -> PltagError:
        line = column.index[int(np.argmax(codes == kind))]
        return PltagError(f"{kinds[kind][:40]!r} in column {column.name!r} {reason}", source_name(path), line)

    def grouped(text: str, mark: str) -> bool:
        return bool(re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}([{mark}]\d{{3}})+((?![{mark}])[.,]\d*)?", text))

    commas = [at for at, text in enumerate(texts) if "," in text and is_number(re.sub("[.,]", "", text))]
    if any(not grouped(texts[at], ",") for at in commas):
        for at, text in enumerate(texts):
            texts[at] = (text.replace(".", "") if grouped(text, ".") else text).replace(",", ".")
    elif commas:
        if not any(text.count(",") > 1 or ("." in text and text != ".") for text in texts):
            raise refuse(commas[0], "could have a decimal comma or a thousands comma; write it without one")
        texts = [text.replace(",", "") for text in texts]
    values = np.full(len(texts), np.nan)
    for at, text in enumerate(texts):
        if text.lower() not in MISSING:
            if not NUMBER.fullmatch(text) or not np.isfinite(float(text)):
                raise refuse(at, "is not a number")
            values[at] = float(text)
    return pd.Series(values[codes], column.index, name=column.name)
