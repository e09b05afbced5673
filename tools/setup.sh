#!/bin/sh
# Installs what a make target needs beyond Rust and a C compiler: setup.sh test|bench|dist
set -eu
cd "$(dirname "$0")/.."

missing=
need() { # a Debian package, and a command that succeeds if its contents are here
  package=$1
  shift
  "$@" >/dev/null 2>&1 || missing="$missing $package"
}

need cmake command -v cmake
if [ "$1" != dist ]; then
  need g++ command -v c++
  need gfortran command -v gfortran
  need octave command -v octave
  need octave-dev command -v mkoctfile
  need libeigen3-dev test -d /usr/include/eigen3
  need gemmi-dev test -f /usr/include/gemmi/qcp.hpp
  need python3-venv python3 -c 'import ensurepip, venv'
fi
if [ "$1" = test ]; then
  need git command -v git
  need pkg-config command -v pkg-config
  need mpich command -v mpiexec.mpich
  need libmpich-dev command -v mpicc.mpich
fi

if [ -n "$missing" ]; then
  if ! command -v apt-get >/dev/null; then
    echo "Install the equivalents of these Debian packages, then try again:$missing" >&2
    exit 1
  fi
  echo "Installing with apt-get:$missing"
  sudo=
  [ "$(id -u)" = 0 ] || sudo=sudo
  $sudo apt-get update -qq
  # shellcheck disable=SC2086
  $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends $missing
fi
[ "$1" != dist ] || exit 0

if [ "$1" = test ] && ! { cargo fmt --version && cargo clippy --version; } >/dev/null 2>&1; then
  echo "Installing with rustup: rustfmt clippy"
  rustup component add rustfmt clippy
fi

if ! cmp -s tools/requirements.txt target/venv/requirements.txt; then
  echo "Installing into target/venv:" $(grep -v '^#' tools/requirements.txt)
  python3 -m venv target/venv
  target/venv/bin/python -m pip install --quiet --disable-pip-version-check -r tools/requirements.txt
  cp tools/requirements.txt target/venv/
fi
