"""The outputs of a large batch that are computed only when they are read."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import Error
from ._fit import Source

RANGE = -9


class Deferred:
    """`solve` repeats the call for the outputs that it is given, or for those of `results` if that is None."""

    def __init__(self, results: Source, solve: Callable[[tuple[str, ...] | None], Source]) -> None:
        self._results, self._solve = results, solve
        self._later: dict[str, NDArray[Any] | None] = {}

    def get(self, name: str) -> NDArray[Any] | None:
        known = self._results.get(name)
        if known is None and name not in self._later:
            self._later[name] = self._computed(name)
        return self._later[name] if known is None else known

    def _computed(self, name: str) -> NDArray[Any] | None:
        status = np.asarray(self._results.get("status"))
        if name == "matrix":
            return _native.matrices(np.reshape(np.asarray(self._results.get("quat")), (-1, 4))).reshape(
                *status.shape, 3, 3
            )
        if name in ("translation", "scale"):
            # Only vectors leave these out.
            values = np.where(status < 0, np.nan, float(name == "scale"))
            return values if name == "scale" else np.stack([values] * 3, axis=-1)
        # The same input gives the same bits. Users may flip the signs of quaternions in place.
        again = self._solve(None)
        for output in ("quat", "translation", "rssd"):
            then, now = self._results.get(output), again.get(output)
            if then is not None and now is not None and not np.array_equal(abs(then), abs(now), equal_nan=True):
                raise Error(
                    f"the input has changed since the fit, so {name} is lost. Name it in outputs to get it at once"
                )
        results = self._solve((name, "scale"))
        if (np.asarray(results.get("status"))[status >= 0] == RANGE).any():
            raise Error(f"{name} is too large for a double", RANGE)
        return results.get(name)
