"""The random effects' equations, in the notation of Bates, Mächler, Bolker & Walker (2015).

The effects b have covariance ΛΛ', the rows have weights W, and V = W⁻¹ + ZΛΛ'Z'. In reading data every
reader meets every word, so a sparse Cholesky factor fills in. Instead the group with most effects (1) is
eliminated level by level, and the others (2) are solved as one dense system.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy import linalg, sparse

_CELLS = 4_000_000  # in a temporary matrix
_DENSE = 0.1  # the share of cells above which dense products are quicker


@dataclass(frozen=True)
class Block:
    """Effects that vary over a group: their columns, and each row's level counted from 0."""

    columns: np.ndarray
    levels: np.ndarray

    @property
    def count(self) -> int:
        return int(self.levels.max()) + 1

    @property
    def width(self) -> int:
        return self.columns.shape[1]


@cache
def lower_cells(width: int) -> tuple[np.ndarray, ...]:
    """The cells of a block's Λ that are parameters, row by row."""
    return np.tril_indices(width)


def _each(squares: np.ndarray, matrix: Any) -> Any:
    """The block-diagonal matrix of `squares`, times `matrix`."""
    if sparse.issparse(matrix):
        at = np.arange(len(squares) + 1)
        return sparse.bsr_array((np.ascontiguousarray(squares), at[:-1], at)).tocsr() @ matrix
    parts = matrix.reshape(*squares.shape[:2], -1)
    return (squares * parts if squares.shape[1] == 1 else squares @ parts).reshape(matrix.shape)


class Effects:
    """Z, with the blocks of one group side by side, level by level, and the largest group first."""

    def __init__(self, blocks: list[Block]) -> None:
        members: dict[bytes, list[int]] = {}
        for at, block in enumerate(blocks):
            members.setdefault(block.levels.tobytes(), []).append(at)
        self._members = sorted(
            members.values(), key=lambda group: -sum(blocks[at].count * blocks[at].width for at in group)
        )
        self._widths = [block.width for block in blocks]
        self.shapes = [(blocks[g[0]].count, sum(self._widths[at] for at in g)) for g in self._members]
        ends = np.cumsum([0, *(count * width for count, width in self.shapes)])
        self.spans = [slice(start, end) for start, end in zip(ends, ends[1:], strict=False)]
        self.first, self.rest = int(ends[1]), int(ends[-1] - ends[1])
        self.values = np.hstack([blocks[at].columns for group in self._members for at in group])
        self.places = np.hstack(
            [
                span.start + width * blocks[group[0]].levels[:, None] + np.arange(width)
                for group, span, (_, width) in zip(self._members, self.spans, self.shapes, strict=True)
            ]
        ).astype(np.int32)
        starts = np.arange(0, self.values.size + 1, self.values.shape[1], dtype=np.int32)
        self.z = sparse.csr_array((self.values.ravel(), self.places.ravel(), starts))

    def by_group(self, factors: list[np.ndarray]) -> list[np.ndarray]:
        """Λ for one level of each group, from that of each block."""
        squares = [np.zeros((width, width)) for _, width in self.shapes]
        for group, square in zip(self._members, squares, strict=True):
            for at in group:
                width = self._widths[at]
                square[:width, :width], square = factors[at], square[width:, width:]
        return squares

    def by_block(self, squares: list[np.ndarray]) -> np.ndarray:
        """The cells of each group's square that are parameters, in the order of the blocks."""
        cells = {}
        for group, square in zip(self._members, squares, strict=True):
            for at in group:
                cells[at] = square[lower_cells(width := self._widths[at])]
                square = square[width:, width:]
        return np.concatenate([cells[at] for at in sorted(cells)])

    def on_rest(self, factors: list[np.ndarray], matrix: np.ndarray) -> np.ndarray:
        """Λ₂ · matrix."""
        parts = np.split(matrix, [span.start - self.first for span in self.spans[2:]])
        groups = zip(factors[1:], parts, self.shapes[1:], strict=True)
        return np.concatenate(
            [(f @ part.reshape(*shape, -1)).reshape(part.shape) for f, part, shape in groups]
        )

    def outer(self, left: np.ndarray, right: np.ndarray) -> list[np.ndarray]:
        """For each group, the sum over its levels of left · right'. Both have a row for each effect."""
        return [
            np.einsum("lap,lbp->ab", left[span].reshape(*shape, -1), right[span].reshape(*shape, -1))
            for span, shape in zip(self.spans, self.shapes, strict=True)
        ]

    def products(self, weights: np.ndarray) -> "Products":
        """Z'WZ."""
        count, width = self.shapes[0]
        weighted = sparse.csr_array(((self.values * weights[:, None]).ravel(), self.z.indices, self.z.indptr))
        whole = sparse.csr_array(self.z.T @ weighted)
        own = whole[: self.first, : self.first].tocoo()
        squares = np.zeros((count, width, width))
        squares[own.row // width, own.row % width, own.col % width] = own.data
        cross = whole[: self.first, self.first :]
        cross = cross.toarray() if cross.nnz >= _DENSE * self.first * self.rest else cross
        return Products(squares, cross, whole[self.first :, self.first :].toarray())


@dataclass(frozen=True)
class Products:
    """Z₁'WZ₁ as a square for each level, Z₁'WZ₂ and Z₂'WZ₂."""

    first: np.ndarray
    cross: Any
    rest: np.ndarray

    def times(self, b: np.ndarray) -> np.ndarray:
        """Z'WZb."""
        b1, b2 = np.split(b, [self.cross.shape[0]])
        return np.concatenate([_each(self.first, b1) + self.cross @ b2, self.cross.T @ b1 + self.rest @ b2])


class Posterior:
    """Σ = Λ(I + Λ'Z'WZΛ)⁻¹Λ', the covariance of the effects given the rows. Λ may be singular."""

    def __init__(self, effects: Effects, products: Products, factors: list[np.ndarray]) -> None:
        self._effects, self._products, self._factors = effects, products, factors
        lower = np.linalg.cholesky(np.eye(len(factors[0])) + factors[0].T @ products.first @ factors[0])
        root = np.linalg.inv(lower) @ factors[0].T
        self._own = root.mT @ root  # Σ₁₁ if the other effects were known
        self.log_determinant = 2 * np.log(lower.diagonal(0, 1, 2)).sum()
        self._scaled = self._inverse = self._rest = products.rest
        if not effects.rest:
            return
        explained = _each(root, products.cross)
        transposed = [factor.T for factor in factors]
        self._scaled = effects.on_rest(transposed, products.rest - explained.T @ explained)
        upper = linalg.cholesky(np.eye(effects.rest) + effects.on_rest(transposed, self._scaled.T))
        self.log_determinant += 2 * np.log(upper.diagonal()).sum()
        half = linalg.lapack.dpotri(upper, overwrite_c=True)[0]
        self._inverse = half + np.triu(half, 1).T
        self._rest = effects.on_rest(factors, effects.on_rest(factors, self._inverse).T)  # Σ₂₂

    def times(self, vectors: np.ndarray) -> np.ndarray:
        """Σ · vectors."""
        own, cross = self._own, self._products.cross
        first, rest = np.split(vectors, [self._effects.first])
        rest = self._rest @ (rest - cross.T @ _each(own, first))
        return np.concatenate([_each(own, first - cross @ rest), rest])

    def _spread(self) -> Iterator[tuple[slice, np.ndarray, np.ndarray]]:
        """For some levels at a time, their rows of BΣ₂₂ and their squares of BΣ₂₂B', with B = Z₁'WZ₂."""
        (count, width), rest = self._effects.shapes[0], self._effects.rest
        step = max(1, _CELLS // (width * max(rest, 1)))
        for start in range(0, count, step):
            cross = self._products.cross[start * width : min(start + step, count) * width]
            shape = cross.shape[0] // width, width, rest
            spread = (cross @ self._rest).reshape(shape)
            cross = cross.toarray() if sparse.issparse(cross) else cross
            yield slice(start, start + shape[0]), spread, spread @ cross.reshape(shape).mT

    def determinant_slopes(self) -> list[np.ndarray]:
        """For each group, half the derivative of `log_determinant` by its Λ: Z'V⁻¹ZΛ over its levels."""
        first, effects = self._products.first, self._effects
        left = np.eye(first.shape[1]) - first @ self._own
        through_rest = np.concatenate([squares for _, _, squares in self._spread()])
        slopes = [(left @ first - left @ through_rest @ left.mT).sum(0) @ self._factors[0]]
        for span, shape in zip(effects.spans[1:], effects.shapes[1:], strict=True):
            at = slice(span.start - effects.first, span.stop - effects.first)
            parts = self._scaled.T[at].reshape(*shape, -1), self._inverse[at].reshape(*shape, -1)
            slopes.append(np.einsum("lap,lbp->ab", *parts))
        return slopes

    def leverages(self) -> np.ndarray:
        """The diagonal of ZΣZ'."""
        effects, width = self._effects, self._effects.shapes[0][1]
        z1, z2 = np.split(effects.values, [width], axis=1)
        level, others = effects.places[:, 0] // width, effects.places[:, width:] - effects.first
        own = np.einsum("nab,nb->na", self._own[level], z1)
        found = (own * z1).sum(1)
        for z, place in zip(z2.T, others.T, strict=True):
            found += z * (self._rest[place[:, None], others] * z2).sum(1)
        for span, spread, squares in self._spread():
            rows = np.flatnonzero((span.start <= level) & (level < span.stop))
            at = level[rows] - span.start
            found[rows] += np.einsum("na,nab,nb->n", own[rows], squares[at], own[rows])
            found[rows] -= 2 * np.einsum(
                "nc,nca,na->n", z2[rows], spread[at[:, None], :, others[rows]], own[rows]
            )
        return found
