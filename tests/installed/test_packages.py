"""Each way to install the package, in a fresh environment outside the checkout."""

import sys
import tarfile
from pathlib import Path

import pytest
import wahba
from commands import ROOT, VERSION, run

USE = """
import importlib.resources, importlib.util, wahba
assert importlib.util.find_spec("scipy") is None
assert all((importlib.resources.files("wahba") / name).is_file() for name in ("py.typed", "_native.pyi"))
print(wahba.__version__, wahba.align_vectors([[0, 1, 0], [0, 0, 1]], [[1, 0, 0], [0, 0, 1]]).quat[2])
"""


def check_install(source, folder):
    run(sys.executable, "-m", "venv", folder / "venv")
    python = folder / "venv/bin/python"
    run(python, "-m", "pip", "install", source, cwd=folder)
    assert run(python, "-I", "-c", USE, cwd=folder).startswith(f"{VERSION} 0.707106781186")
    assert {
        line.split("==")[0]
        for line in run(python, "-m", "pip", "list", "--format=freeze", "--disable-pip-version-check").split()
    } <= {"numpy", "pip", "setuptools", "wahba"}


def test_the_version_is_the_librarys():
    assert wahba.__version__ == VERSION


def test_the_stubs_are_those_of_the_native_module():
    run(sys.executable, "-m", "mypy.stubtest", "wahba._native", cwd=ROOT / "target")


def test_the_wheel(tmp_path):
    (wheel,) = (ROOT / "target/wheel").glob(f"wahba-{VERSION}-cp311-abi3-*.whl")
    check_install(wheel, tmp_path)


@pytest.mark.slow
def test_the_sdist(tmp_path):
    run(Path(sys.executable).with_name("maturin"), "sdist", "--out", tmp_path, cwd=ROOT)
    sdist = tmp_path / f"wahba-{VERSION}.tar.gz"
    with tarfile.open(sdist) as archive:
        assert [name for name in archive.getnames() if name.endswith(".so")] == []
    check_install(sdist, tmp_path)


@pytest.mark.slow
def test_the_url_of_the_repository(git_url, tmp_path):
    check_install(f"git+{git_url}", tmp_path)
