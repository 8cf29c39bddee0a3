"""Every kind of step carries its rounding errors on to the next, in q, in p and in the work.

A part of H is scaled by 1e-13, so that a step moves its q and p by about 1e-17. That is less than
half an ulp, and a plain sum would not move at all. Up to t = 1 the rates are constant to a part in
1e12, so the motion is a straight line. H also has the term t, which makes the work a sum of ten
thousand equal terms; a plain sum of those is off by 9e-14.
"""

import json

import pytest
from harness import EPS, assert_close

pytestmark = [pytest.mark.numerical, pytest.mark.slow_on_every_isa]

# The slow part of H, its derivatives by y and py at (1.25, 0.75), and the splittings it allows.
SLOW_PARTS = {
    "quadratic": ("(py^2 + y^2)/2", 1.25, 0.75, ["verlet", "mclachlan4"]),
    "separable": ("sqrt(1 + py^2) + y^2/2", 1.25, 0.6, ["verlet", "mclachlan4"]),
    "non-separable": ("(py^2 + y^2)/2 + y*py", 2, 2, []),
}


@pytest.mark.parametrize("solver", ["kernels", "newton"])
@pytest.mark.parametrize("kind", SLOW_PARTS)
def test_steps_smaller_than_an_ulp_add_up(hamsim, isa, kind, solver):
    """A stiff spring beside it, with h omega = 100, leaves every step to Newton's method."""
    part, H_y, H_py, splittings = SLOW_PARTS[kind]
    explicit = ["rk4", *splittings] if solver == "kernels" else []
    data = hamsim.run(f"""
        model = {{ hamiltonian = "(px^2 + k*x^2)/2 + 1e-13*({part}) + t";
                   coordinates = ["x", "y"]; momenta = ["px", "py"];
                   parameters = {{ k = {1e12 if solver == "newton" else 1}; }}; }};
        initial = {{ q = [1e-10, 1.25]; p = [0.0, 0.75]; }};
        methods = {json.dumps(["midpoint", "gauss(2)", *explicit])};
        time = {{ step = 1e-4; end = 1; }}; output = {{ samples = 1; }};""")
    assert_close(data["q"][-1, :, 0, 1], 1.25 + 1e-13 * H_py, atol=EPS)
    assert_close(data["p"][-1, :, 0, 1], 0.75 - 1e-13 * H_y, atol=EPS)
    # The weights, their products with the step, t, H and the work are each rounded near 1.
    assert_close(data["energy_error"][-1] * data["energy_scale"], 0, atol=4 * EPS)
