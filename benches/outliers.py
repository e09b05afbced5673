"""Rejecting outliers, beside COLMAP's LO-RANSAC: `python3 outliers.py CHART`."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pycolmap
import wahba
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

Array = NDArray[np.float64]
NOISE, THRESHOLD, SUCCESS = 0.01, 0.04, np.radians(5)
SHARES = (0.1, 0.5, 0.9, 0.95, 0.99)


@dataclass
class Result:
    success: float
    seconds: float


def scene(rng: np.random.Generator, n: int, share: float, scaled: bool) -> tuple[Array, Array, Array]:
    """Points on a lumpy surface in a unit cube. An outlier is matched to another point of that surface."""

    def on_surface() -> Array:
        v = rng.normal(size=(n, 3))
        v /= np.linalg.norm(v, axis=1, keepdims=True)
        return np.asarray(v * (0.4 + 0.1 * np.sin(3 * v[:, :1]) * np.cos(4 * v[:, 1:2] + v[:, 2:])))

    b, is_right = on_surface(), rng.permutation(n) >= round(share * n)
    a = Rotation.random(rng=rng).apply(np.where(is_right[:, None], b, on_surface()))
    a += rng.normal(size=3) + NOISE * rng.normal(size=(n, 3))
    b = b * (rng.uniform(0.5, 2) if scaled else 1)
    return a, b, wahba.align_points(a[is_right], b[is_right], scale=scaled).quat


def ours(a: Array, b: Array, scaled: bool) -> Array:
    outputs = ("quat", "translation", "scale", "inliers")
    return wahba.align_points(a, b, scale=scaled, threshold=THRESHOLD, outputs=outputs, keep_going=True).quat


def colmap(a: Array, b: Array, scaled: bool) -> Array:
    estimate = pycolmap.estimate_sim3d_robust if scaled else pycolmap.estimate_rigid3d_robust
    # Its stubs promise a transform, and it returns a dict.
    found: Any = estimate(b, a, OPTIONS)
    return np.full(4, np.nan) if found is None else np.asarray(found["tgt_from_src"].rotation.quat)


OPTIONS = pycolmap.RANSACOptions(
    max_error=THRESHOLD,
    confidence=0.999,
    min_num_trials=0,
    max_num_trials=100_000,
    dyn_num_trials_multiplier=1,
    min_inlier_ratio=0.001,
    random_seed=1,
)


def race(n: int, share: float, scaled: bool, scenes: int) -> list[Result]:
    """For each of the two, the share of scenes that it solves, and the median of its best times."""
    rng = np.random.default_rng(1)
    solvers: list[Callable[[Array, Array, bool], Array]] = [ours, colmap]
    solved, times = np.zeros((2, scenes)), np.full((2, scenes), np.inf)
    for k in range(scenes):
        a, b, right = scene(rng, n, share, scaled)
        for side in [0, 1] * (3 if share < 0.9 else 1):
            start = time.perf_counter()
            quat = solvers[side](a, b, scaled)
            times[side, k] = min(times[side, k], time.perf_counter() - start)
            solved[side, k] = abs(quat @ right) > np.cos(SUCCESS / 2)
    return [Result(solved[side].mean(), float(np.median(times[side]))) for side in range(2)]


def row(name: str, results: list[Result]) -> list[Result]:
    cells = " | ".join(f"{result.success:.0%} in {1e3 * result.seconds:.3g} ms" for result in results)
    print(f"| {name} | {cells} | {results[1].seconds / results[0].seconds:.3g}× |", flush=True)
    return results


def draw(path: str, rigid: list[list[Result]]) -> None:
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "wahba"})
    figure, (success, duration) = plt.subplots(1, 2, figsize=(8, 3), layout="constrained")
    labels = [f"{share:.0%}" for share in SHARES]
    for side, (name, style) in enumerate((("wahba", "o-"), ("COLMAP", "s--"))):
        success.plot(labels, [100 * results[side].success for results in rigid], style, label=name)
        duration.plot(labels, [1e3 * results[side].seconds for results in rigid], style)
    success.set(xlabel="outliers", ylabel="scenes solved (%)", ylim=(0, 105))
    duration.set(xlabel="outliers", ylabel="time (ms)", yscale="log")
    success.legend()
    figure.savefig(path, metadata={"Date": None, "Creator": None})


def main() -> None:
    print(f"\n| outliers, on {wahba.simd_level()} | wahba | COLMAP | speed-up |\n| --- | --- | --- | --- |")
    rigid = [row(f"rigid, {share:.0%}", race(1000, share, False, 40)) for share in SHARES]
    for share in (0.5, 0.9):
        row(f"unknown scale, {share:.0%}", race(1000, share, True, 40))
    row("100,000 rows, 30%", race(100_000, 0.3, False, 10))
    draw(sys.argv[1], rigid)


if __name__ == "__main__":
    main()
