"""Short reports of named figures."""

import json
from collections.abc import Mapping
from typing import Any

from pltag.plumbing.files import StrPath, atomic_write


def show(figures: Mapping[str, Any], as_json: bool, decimal: str, output: StrPath | None = None) -> None:
    """Write one name and value a line, separated by a tab; `decimal` formats the fractions."""
    known = {name: value if value == value else None for name, value in figures.items()}
    with atomic_write(output) as file:
        if as_json:
            print(json.dumps(known, indent=2), file=file)
            return
        for name, value in known.items():
            text = "NA" if value is None else decimal.format(value) if isinstance(value, float) else value
            print(f"{name.replace('_', ' ')}\t{text}", file=file)
