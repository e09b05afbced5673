"""Running sums."""

from __future__ import annotations

from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _errors, _native
from ._fit import Array, Fit
from ._options import Model, Wanted


class Sums:
    """Sums of rows that arrive over time or lie on many machines, in fixed memory.

    Solving them gives the result of one call on all the rows. They can be pickled, and every later
    release reads what was stored. A call that fails leaves them as they were.
    """

    def __init__(self, stored: ArrayLike | None = None) -> None:
        """Empty sums, or those that `to_array` gave, in any language."""
        values = np.zeros(64) if stored is None else _arrays.real("stored", stored)[0]
        if values.size != 64:
            raise _errors.Error(f"stored sums are 64 doubles, not {values.size}")
        self._sums = _native.Sums(values.ravel().tolist())

    def add(self, a: ArrayLike, b: ArrayLike, weights: ArrayLike | None = None) -> Sums:
        """Adds rows of the shape (n, 3) or (3,) with finite weights, and returns these sums."""
        p, q, (given,) = _arrays.problems(a, b, weights)
        if p.ndim > 2:
            raise _errors.Error(f"sums take rows of the shape (n, 3), not {p.shape}")
        added = _native.Sums.of_rows(p, q, given)
        self._sums = self._sums.merged(added)
        return self

    def merge(self, other: Sums) -> Sums:
        """Adds the rows of other sums, and returns these."""
        self._sums = self._sums.merged(other._sums)
        return self

    def fade(self, factor: float) -> Sums:
        """Multiplies the weight of every row so far by a factor from 0 to 1, and returns these sums."""
        self._sums = self._sums.faded(factor)
        return self

    def solve(self, model: Model, **options: Unpack[Wanted]) -> Fit:
        """The fit of all rows so far. It takes `about`, `allow_mirror` and `outputs`."""
        results, warns = self._sums.solve(model, options)
        if warns:
            _errors.warn(np.array(1), stacklevel=2)
        return Fit(results)

    def to_array(self) -> Array:
        """The 64 doubles of the C interface's wahba_sums."""
        return np.array(self._sums.stored())

    def __reduce__(self) -> tuple[type[Sums], tuple[list[float]]]:
        return Sums, (self._sums.stored(),)

    def __repr__(self) -> str:
        return f"<Sums of {self._sums.stored()[1]:.0f} rows>"


# Pickles name a class by its module, so they name the public one.
Sums.__module__ = "wahba"
