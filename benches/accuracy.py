"""Each peer's accuracy on the case file, a chart of it, and SciPy's speed: `accuracy.py LIBRARY PEERS CHART`."""

from __future__ import annotations

import ctypes
import math
import sys
import timeit
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from itertools import chain
from pathlib import Path

import casefile
import check
import matplotlib.pyplot as plt
import numpy as np
from casefile import Case
from scipy.spatial.transform import Rotation

# The quaternion and the rssd.
Solver = Callable[[Case], tuple[Sequence[float], float]]
FAILED = [math.nan] * 4, math.nan


class Job(ctypes.Structure):
    """The peer_job of peers.h."""

    _fields_ = (
        *((name, ctypes.POINTER(ctypes.c_double)) for name in ("a", "b", "weights")),
        *((name, ctypes.c_size_t) for name in ("count", "n")),
        ("centred", ctypes.c_int),
        *((name, ctypes.POINTER(ctypes.c_double)) for name in ("matrix", "rssd")),
    )


def by_wahba(library: ctypes.CDLL, case: Case) -> tuple[Sequence[float], float]:
    answer = check.ask(library, case)
    return answer.quat, answer.rssd


def by_peer(peers: ctypes.CDLL, name: str, case: Case) -> tuple[Sequence[float], float]:
    a, b = (check.doubles([*chain(*rows)]) for rows in (case.a, case.b))
    matrix, rssd = check.doubles([0.0] * 9), check.doubles([0.0])
    weights = check.doubles(case.weights) if case.weights else None
    peers[name](ctypes.byref(Job(a, b, weights, 1, len(case.a), case.model == "rigid", matrix, rssd)))
    rotation = np.reshape(matrix[:], (3, 3))
    if not np.allclose(rotation @ rotation.T, np.eye(3)):
        return FAILED
    return list(Rotation.from_matrix(rotation).as_quat()), rssd[0]


def by_scipy(case: Case) -> tuple[Sequence[float], float]:
    a, b = np.array(case.a), np.array(case.b)
    if case.model == "rigid":
        a, b = (v - np.average(v, axis=0, weights=case.weights) for v in (a, b))
    rotation, rssd = Rotation.align_vectors(a, b, case.weights)
    return list(rotation.as_quat()), rssd


def all_can_take(case: Case) -> bool:
    """Well posed, without a scale, and with no weight that is 0 or infinite."""
    ordinary_weights = all(0 < weight < math.inf for weight in case.weights or [])
    return case.status == casefile.OK and case.model != "similarity" and len(case.a) > 1 and ordinary_weights


def score(name: str, solver: Solver, cases: Sequence[Case]) -> list[float]:
    """Prints a row of the table, and returns the angles by which the rotations are off."""
    answers = [solver(case) for case in cases]
    angles = [check.angle_between(quat, case.quat) for (quat, _), case in zip(answers, cases)]
    angles = [math.pi if math.isnan(angle) else angle for angle in angles]
    rssds = sum(
        abs(rssd - case.rssd) <= check.RESIDUAL_RELATIVE * case.rssd + check.RESIDUAL_FLOOR * case.size
        for (_, rssd), case in zip(answers, cases)
    )
    right, lost = sum(angle <= check.ANGLE for angle in angles), sum(angle > 1e-3 for angle in angles)
    print(f"| {name} | {right} | {rssds} | {lost} | {max(angles):.0e} rad |")
    return angles


def draw(path: Path, gaps: Sequence[float], angles: dict[str, list[float]]) -> None:
    plt.rcParams.update({"svg.hashsalt": "wahba", "svg.fonttype": "none"})
    figure, axes = plt.subplots(figsize=(7.5, 4.2), layout="constrained")
    for (name, errors), marker in zip(angles.items(), "x+1o"):
        axes.loglog(gaps, np.maximum(errors, 1e-17), marker, label=name, markersize=3 if marker == "o" else 6)
    axes.axhline(check.ANGLE, color="grey", linestyle="--", label="the bound")
    axes.invert_xaxis()
    axes.set(xlabel="gap = (s2 + s3) / s1: harder to the right", ylabel="error of the rotation (rad)")
    figure.legend(loc="outside right upper")
    figure.savefig(path, metadata={"Date": None, "Creator": None})


def main(library: str, peers: str, chart: str) -> None:
    warnings.simplefilter("ignore")
    loaded = ctypes.CDLL(str(Path(peers).resolve()))
    solvers: dict[str, Solver] = {
        "QCP": partial(by_peer, loaded, "qcp"),
        "Eigen": partial(by_peer, loaded, "eigen"),
        "SciPy": by_scipy,
        "wahba": partial(by_wahba, ctypes.CDLL(library)),
    }
    cases = list(filter(all_can_take, casefile.read(Path(check.__file__).with_name("cases.txt"))))
    print(f"\n| of {len(cases)} cases | rotation in bound | rssd in bound | off by over 1e-3 rad | worst rotation |")
    print("| --- " * 5 + "|")
    draw(Path(chart), [case.gap for case in cases], {name: score(name, f, cases) for name, f in solvers.items()})

    a, b = np.random.default_rng(1).normal(size=(2, 3, 3))
    best = min(timeit.repeat(lambda: Rotation.align_vectors(a, b), number=200, repeat=10)) / 200
    print(f"\nSciPy, 3 vectors: {1e6 * best:.0f} us a call")


if __name__ == "__main__":
    main(*sys.argv[1:])
