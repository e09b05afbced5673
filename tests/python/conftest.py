"""The tests of this folder use the package that `make python` has installed."""

import sys

import pytest


@pytest.fixture
def unswitched():
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    yield
    sys.setswitchinterval(interval)
