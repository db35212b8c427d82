"""A line or cell of several sentences: each is parsed afresh, and the results are joined again."""

from collections.abc import Callable, Sized
from dataclasses import replace

import numpy as np

from linking.theory.difficulty import TABLES, Scored


def joined(pieces: list[Scored], tokenize: Callable[[str], Sized]) -> Scored:
    """The results of consecutive sentences as those of one, with its words and tokens counted through."""
    if len(pieces) == 1:
        return pieces[0]
    tables: dict[str, list[tuple]] = {name: [] for name in pieces[0].tables}
    words = tokens = 0
    for piece in pieces if tables else ():
        offsets = {"word_id": words, "token_id": tokens, "timestamp": tokens}
        for name, rows in tables.items():
            shifts = [offsets.get(column) for column in TABLES[name]]
            rows += (
                tuple(cell + shift if shift else cell for cell, shift in zip(row, shifts, strict=True))
                for row in piece.tables[name]
            )
        words += len(piece.words)
        tokens += len(piece.words if piece.problem else tokenize(" ".join(piece.words)))
    return replace(
        pieces[0],
        words=[word for piece in pieces for word in piece.words],
        values=np.concatenate([piece.values for piece in pieces]),
        flags=np.concatenate([piece.flags for piece in pieces]),
        problem=next((piece.problem for piece in pieces if piece.problem), None),
        tables=tables,
    )
