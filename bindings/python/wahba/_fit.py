"""The result of a fit."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _native
from ._errors import Error

if TYPE_CHECKING:
    from scipy.spatial.transform import Rotation

Array = NDArray[np.float64]
T = TypeVar("T")


class Source(Protocol):
    def get(self, name: str, /) -> NDArray[Any] | None: ...


class Output(Generic[T]):
    """An attribute that reads the output of its own name."""

    def __init__(self, doc: str) -> None:
        self.__doc__ = doc

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, fit: Fit | None, owner: type) -> T:
        value: Any = self if fit is None else fit._source.get(self.name)
        if value is None:
            raise AttributeError(f"{self.name} was not computed: it is not among outputs, or needs the rows")
        result: T = value.item() if isinstance(value, np.ndarray) and value.ndim == 0 else value
        return result


class Fit:
    """The best fit a ≈ scale * matrix @ b + translation.

    Each output has the leading dimensions of the problems, followed by its own. One that is a single
    number is a Python number for a single problem.
    """

    __slots__ = ("_source",)

    quat = Output[Array]("The rotation as a unit quaternion x, y, z, w, with w >= 0.")
    matrix = Output[Array]("The rotation as a 3x3 matrix, without the scale.")
    translation = Output[Array]("0 for vectors.")
    scale = Output[Any]("1 unless it is fitted, and negated for a mirror image.")
    rssd = Output[Any]("The root of the weighted sum of squared residuals, as in SciPy. It is no mean.")
    rmsd = Output[Any]("rssd / sqrt(sum of the weights).")
    sensitivity = Output[Array]("The covariance times the mean weight, as in SciPy.")
    covariance = Output[Array]("For weights 1 / sigma**2, that of the rotation's error as a small rotation vector.")
    pose_covariance = Output[Array]("Likewise 7x7, for the rotation, the translation and the scale.")
    distances = Output[Array]("For each row, counted or not, how far a lies from where the fit puts b.")
    inliers = Output[NDArray[np.bool_]]("For each row, whether it counted in the fit.")
    chance = Output[Any]("How many fits with as many inliers wrong matches alone would give. NaN without a threshold.")
    status = Output[Any]("0, 1 for a tie, 2 if a sensitivity in outputs is NaN, 3 for no consensus, or an error.")

    def __init__(self, source: Source) -> None:
        self._source = source

    def apply(self, vectors: ArrayLike) -> Array:
        """Moves vectors of the shape (3,) or (..., n, 3) from frame B to frame A, into a new array.

        Their leading dimensions broadcast against those of the fit. Masked rows become NaN.
        """
        rows, _ = _arrays.vectors("vectors", vectors)
        try:
            leading = np.broadcast_shapes(self.quat.shape[:-1], rows.shape[:-2])
        except ValueError:
            raise Error(f"vectors of the shape {rows.shape} do not go with {self.quat.shape[:-1]} fits") from None
        moved = np.array(np.broadcast_to(rows, leading + rows.shape[-2:]), dtype=np.float64, order="C")
        count = int(np.prod(leading))
        quat, translation, scale = (
            np.ascontiguousarray(np.broadcast_to(values, leading + own)).reshape(count, *own)
            for values, own in ((self.quat, (4,)), (self.translation, (3,)), (self.scale, ()))
        )
        _native.apply(quat, translation, scale, moved.reshape(count, *rows.shape[-2:]))
        return moved[..., 0, :] if np.ndim(vectors) == 1 else moved

    def as_transform(self) -> Array:
        """The 4x4 matrix for homogeneous column vectors, with the scale in it."""
        transform = np.zeros((*self.matrix.shape[:-2], 4, 4))
        transform[..., :3, :3] = np.asarray(self.scale)[..., None, None] * self.matrix
        transform[..., :3, 3] = self.translation
        transform[..., 3, 3] = 1
        return transform

    def as_rotation(self) -> Rotation:
        """The rotation as SciPy's `Rotation`. This alone needs SciPy."""
        from scipy.spatial.transform import Rotation

        return Rotation.from_quat(self.quat)

    def __repr__(self) -> str:
        status = np.asarray(self.status)
        if status.ndim:
            return f"<Fit of {status.shape} problems, {np.count_nonzero(status < 0)} of them bad>"
        shown = [
            f"{name}={np.array2string(value, precision=6, separator=', ', suppress_small=value.ndim > 0)}"
            for name in ("quat", "translation", "scale", "rssd", "rmsd")
            if (value := self._source.get(name)) is not None
        ]
        return f"Fit({', '.join([*shown, f'status={status}'])})"

    def __reduce__(self) -> tuple[type[Fit], tuple[Source]]:
        names = [name for kind in type(self).__mro__ for name, value in vars(kind).items() if isinstance(value, Output)]
        return type(self), ({name: self._source.get(name) for name in names},)
