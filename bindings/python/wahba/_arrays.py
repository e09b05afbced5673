"""From whatever the caller has to arrays that the library can read in place."""

from __future__ import annotations

import numbers
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import Error

Array = NDArray[Any]


def real(name: str, given: object) -> tuple[Array, Array | None]:
    """An aligned array of float64 or float32, with NaN where `given` is masked, and that mask."""
    try:
        # A plain asarray would drop the masks of a list of masked rows.
        masked: Any = np.ma.asarray(given) if isinstance(given, list | tuple) else given
        array = np.asarray(masked)
    except ValueError as failure:
        raise Error(f"{name} is no array of numbers: {failure}", argument=name) from None
    mask = np.ma.getmaskarray(masked) if np.ma.is_masked(masked) else None
    if array.dtype == object:
        array = array if mask is None else np.where(mask, 0, array)
        for value in array.flat:
            if not isinstance(value, numbers.Real | Decimal):
                raise Error(f"{name} must hold real numbers, and holds {value!r}", argument=name)
    elif array.dtype.kind not in "biuf":
        kind = {"c": "complex ones", "U": "text", "S": "text"}.get(array.dtype.kind, array.dtype)
        raise Error(f"{name} must hold real numbers, not {kind}", argument=name)
    array = array.astype(np.float32 if array.dtype.char == "f" else np.float64, copy=False)
    if mask is not None:
        return np.where(mask, array.dtype.type("nan"), array), mask
    is_aligned = array.flags.aligned and all(stride % array.itemsize == 0 for stride in array.strides)
    return (array if is_aligned else array.copy()), None


def vectors(name: str, given: ArrayLike) -> tuple[Array, Array | None]:
    """The same with the shape (..., n, 3), and the rows that are masked."""
    array, mask = real(name, given)
    if array.shape[-1:] != (3,):
        hint = ""
        if array.shape[-1:] == (2,):
            hint = ". For planar data, add a column of zeros and pass about='z'"
        elif array.shape[-2:-1] == (3,):
            hint = ". Each row is a vector, so pass its transpose"
        raise Error(f"{name} must have the shape (..., n, 3), not {array.shape}{hint}", argument=name)
    return np.atleast_2d(array), None if mask is None else np.asarray(np.atleast_2d(mask).any(axis=-1))


def weights(name: str, given: ArrayLike, rows: int) -> Array:
    """Doubles of the shape (..., rows), with 0 where they are masked."""
    array, mask = real(name, given)
    if np.atleast_1d(array).shape[-1] != rows:
        raise Error(f"{name} must have the shape (..., {rows}), not {array.shape}", argument=name)
    return np.ascontiguousarray(array if mask is None else np.where(mask, 0, array), dtype=np.float64)


def problems(a: ArrayLike, b: ArrayLike, *given: ArrayLike | None) -> tuple[Array, Array, list[Array | None]]:
    """a, b, the weights and the measure weights, broadcast against each other. Masked rows get weight 0."""
    (p, masked_a), (q, masked_b) = vectors("a", a), vectors("b", b)
    rows, names = p.shape[-2], ("weights", "measure_weights")
    if q.shape[-2] != rows:
        raise Error(f"b has {q.shape[-2]} rows, and a has {rows}", argument="b")
    sets = [None if values is None else weights(name, values, rows) for name, values in zip(names, given)]
    shapes = {"a": p.shape[:-2], "b": q.shape[:-2]}
    shapes |= {name: values.shape[:-1] for name, values in zip(names, sets) if values is not None}
    try:
        leading = np.broadcast_shapes(*shapes.values())
    except ValueError:
        raise Error(f"the leading dimensions do not broadcast: {shapes}") from None

    for mask in (masked_a, masked_b):
        if mask is not None:
            sets[0] = np.ones(rows) if sets[0] is None else sets[0]
            sets = [None if values is None else np.where(mask, 0.0, values) for values in sets]
    for k, values in enumerate(sets):
        if values is not None and values.ndim > 1:
            sets[k] = np.ascontiguousarray(np.broadcast_to(values, (*leading, rows)))
    return np.broadcast_to(p, (*leading, rows, 3)), np.broadcast_to(q, (*leading, rows, 3)), sets
