"""The RMSD of every pair."""

import subprocess
import sys

import numpy as np
import pytest
import wahba
from samples import noisy
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import squareform

FRAMES = noisy(11, 7)[0].astype(np.float32)


@pytest.mark.parametrize("options", [{}, {"about": "x"}, {"allow_mirror": True}, {"weights": np.arange(7)}])
def test_pairs_are_in_the_order_of_scipy(options):
    right = wahba.align_points(FRAMES[:, None], FRAMES, **options).rmsd
    np.testing.assert_allclose(squareform(wahba.pairwise_rmsd(FRAMES, **options)), right, rtol=2e-10)
    np.testing.assert_allclose(wahba.pairwise_rmsd(FRAMES[:3], FRAMES, **options), right[:3], rtol=2e-10)


def test_the_result_goes_into_linkage():
    frames = [*noisy(12, seed=1), *noisy(12, seed=2)]
    assert fcluster(linkage(wahba.pairwise_rmsd(frames)), 2, "maxclust").tolist() in ([1, 1, 2, 2], [2, 2, 1, 1])


def test_a_bad_structure_is_named_or_spoils_its_pairs_alone():
    frames = FRAMES.copy()
    frames[9, 4, 0] = np.inf
    with pytest.raises(wahba.Error, match="a, structure 9, row 4"):
        wahba.pairwise_rmsd(frames)
    with pytest.raises(wahba.Error, match="b, structure 9, row 4"):
        wahba.pairwise_rmsd(FRAMES, frames)
    assert np.isnan(squareform(wahba.pairwise_rmsd(frames, keep_going=True), checks=False)).sum(0)[8:].tolist() == [
        1,
        10,
        1,
    ]
    with pytest.raises(wahba.Error, match=r"\(count, n, 3\)"):
        wahba.pairwise_rmsd(FRAMES[0])


def test_a_result_that_cannot_be_held_is_refused():
    with pytest.raises(MemoryError):
        wahba.pairwise_rmsd(np.broadcast_to(FRAMES[0], (10**9, 7, 3)))


def test_progress_is_shown(capsys):
    seen = []
    wahba.pairwise_rmsd(FRAMES, progress=lambda *counts: seen.append(counts))
    assert seen[0] == (0, 55) and seen[-1] == (55, 55)
    wahba.pairwise_rmsd(FRAMES, progress=True)
    assert capsys.readouterr().err.endswith("#] 100% of 55 pairs\n")


INTERRUPTED = """
import os, signal, threading
import numpy as np, wahba

# A background job starts with the signal ignored.
signal.signal(signal.SIGINT, signal.default_int_handler)
frames = np.broadcast_to(np.random.default_rng(1).normal(size=(20_000, 3)), (4000, 20_000, 3))
try:
    threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
    wahba.pairwise_rmsd(frames, about="z")
except KeyboardInterrupt:
    print("stopped")
"""


def test_ctrl_c_stops_the_call():
    """Left alone, it would take many minutes."""
    assert subprocess.check_output([sys.executable, "-c", INTERRUPTED], text=True, timeout=60) == "stopped\n"
