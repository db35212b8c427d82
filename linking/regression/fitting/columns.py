"""Linear algebra on tall matrices, a few thousand rows at a time so that none is copied."""

import numpy as np

_ROWS = 8192


def triangle(*parts: np.ndarray) -> np.ndarray:
    """R of the QR decomposition of the columns of `parts`, side by side."""
    found = np.column_stack([part[:0] for part in parts])
    for start in range(0, len(parts[0]), _ROWS):
        rows = np.column_stack([part[start : start + _ROWS] for part in parts])
        found = np.asarray(np.linalg.qr(np.vstack([found, rows]), mode="r"))
    return found


def independent(*parts: np.ndarray) -> list[int]:
    """The columns that are not combinations of earlier ones, by R's tolerance."""
    columns = triangle(*parts)
    basis, kept = np.empty((len(columns), 0)), []
    for at, column in enumerate(columns.T):
        rest = column - basis @ (basis.T @ column)
        rest -= basis @ (basis.T @ rest)
        if np.linalg.norm(rest) > 1e-7 * np.linalg.norm(column):
            basis = np.column_stack([basis, rest / np.linalg.norm(rest)])
            kept.append(at)
    return kept


def whitener(columns: np.ndarray) -> np.ndarray:
    """The triangular matrix that makes independent columns orthogonal, each with a mean square of 1."""
    return np.linalg.inv(triangle(columns)) * np.sqrt(len(columns))
