"""Programs that were written for an earlier release, against today's library.

release-COMMIT.tar.gz is `git archive` of that commit's examples, headers, Fortran module and binding tests.
It is kept here so that a clone without history can run these too.
"""

import shutil

import pytest
from commands import CASES, ROOT, cargo_run, compiled, octave, run
from test_documents import EXAMPLES, assert_prints

OF_THE_RELEASE = ["orion.c", "trajectory.c", "registration.cpp", "sun_and_field.f90"]


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    shutil.unpack_archive(ROOT / "tests/installed/release-8910e8c.tar.gz", folder)
    return folder


@pytest.fixture(scope="module")
def with_its_headers(prefix, release, tmp_path_factory):
    """Today's libraries beside the released headers and module: a program that is not compiled again."""
    mixed = shutil.copytree(prefix, tmp_path_factory.mktemp("mixed") / "prefix", symlinks=True)
    shutil.rmtree(mixed / "include")
    shutil.copytree(release / "include", mixed / "include")
    shutil.copy(release / "bindings/fortran/src/wahba.f90", mixed / "share/wahba/fortran")
    return mixed


@pytest.mark.parametrize("headers", ["prefix", "with_its_headers"])
@pytest.mark.parametrize("name", OF_THE_RELEASE)
def test_a_compiled_example(release, name, headers, request, tmp_path):
    program = compiled(release / "examples" / name, request.getfixturevalue(headers), tmp_path)
    assert_prints(EXAMPLES[name], run(program))


def test_the_mpi_example(release, prefix, tmp_path):
    program = compiled(release / "examples/mpi_sums.c", prefix, tmp_path, compiler=["mpicc.mpich", "-std=c99"])
    assert "as in the single call" in run(program, env={"UCX_TLS": "self,sm"})


def test_the_matlab_example(release, octave_path):
    name = "calibrate_mounting.m"
    assert_prints(EXAMPLES[name], octave(octave_path, f"source('{release}/examples/{name}')"))


def test_the_rust_example(release, git_url, tmp_path):
    printed = cargo_run((release / "examples/recursive_attitude.rs").read_text(), git_url, tmp_path)
    assert_prints(r"step 1000: 0\.099\d rad, in truth 0\.1000", printed)


@pytest.mark.parametrize(
    "name", ["c_tests/wrapper.cpp", "c_tests/wrapper_eigen.cpp", "bindings/fortran/test/test_wahba.f90"]
)
def test_the_tests_of_a_binding(release, name, prefix, tmp_path):
    run(compiled(release / name, prefix, tmp_path), CASES)


def test_the_tests_of_matlab(release, octave_path):
    assert "all passed" in octave(octave_path, f"test_wahba('{CASES}')", cwd=release / "bindings/matlab/test")
