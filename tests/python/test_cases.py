"""The case files, through the package."""

import casefile
import check
import numpy as np
import pytest
import wahba
from commands import CASES


def answer(case, copies):
    model, *options = case.model.split("+")
    keywords = {"about": next((option for option in options if option != "mirror"), None), "keep_going": True}
    keywords |= {
        "allow_mirror": "mirror" in options,
        "outputs": ["quat", "translation", "scale", "rssd", "sensitivity"],
    }
    a = np.broadcast_to(case.a, (copies, len(case.a), 3))
    if model == "vectors":
        fit = wahba.align_vectors(a, case.b, case.weights, **keywords)
    else:
        fit = wahba.align_points(a, case.b, case.weights, scale=model == "similarity", **keywords)
    sensitivity = fit.sensitivity[-1].ravel()
    return check.Answer(fit.status[-1], fit.quat[-1], fit.rssd[-1], fit.translation[-1], fit.scale[-1], sensitivity)


@pytest.mark.parametrize("copies", [1, 5])
@pytest.mark.parametrize("name", ["cases.txt", "option_cases.txt"])
def test_the_case_file(name, copies):
    cases = list(casefile.read(CASES.with_name(name)))
    assert len(cases) >= 150 and check.run(cases, lambda case: answer(case, copies)) == 0
