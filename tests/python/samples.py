"""Seeded problems, and comparing results."""

import numpy as np
from scipy.spatial.transform import Rotation

OUTPUTS = ["quat", "matrix", "translation", "scale", "rssd", "rmsd", "sensitivity", "covariance"]
OUTPUTS += ["pose_covariance", "distances", "inliers", "chance", "status"]


def noisy(*shape, seed=0, noise=0.05):
    """a and b of the shape (*shape, 3), a turn and a shift apart."""
    random = np.random.default_rng(seed)
    b = random.normal(size=(*shape, 3))
    return b @ Rotation.random(rng=random).as_matrix().T + [0.1, 0.2, 0.3] + noise * random.normal(size=b.shape), b


def assert_same(fit, other, index=(), tolerance=0.0):
    """Problem `index` of `fit` has every output of `other`."""
    for name in OUTPUTS:
        own = np.asarray(getattr(fit, name), dtype=float)[index]
        right = np.asarray(getattr(other, name), dtype=float)
        np.testing.assert_allclose(own, right, rtol=tolerance, atol=tolerance, err_msg=name, strict=True)
