"""The keywords that the calls share. `align_vectors` describes them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal, TypedDict

from numpy.typing import ArrayLike

Model = Literal["rotation", "rigid", "similarity"]


class Family(TypedDict, total=False):
    about: Literal["x", "y", "z"] | None
    allow_mirror: bool


class ForRows(Family, total=False):
    measure_weights: ArrayLike | None
    skip_nan: bool
    threshold: float | None
    threads: int
    keep_going: bool


class Wanted(Family, total=False):
    outputs: Iterable[str] | None


class Options(ForRows, Wanted, total=False):
    pass
