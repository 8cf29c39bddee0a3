"""A failure is told with its own cause, its culprit, and the errors that came before it."""

import pytest
from harness import assert_close

PLANE = 'coordinates = ["x", "y"]; momenta = ["u", "v"];'
OSCILLATOR = 'model = "oscillator"; initial = { q = 1; p = 0; };'


def in_y(potential, y, v):
    """A mild oscillator in x, beside the motion in y that goes wrong."""
    return f"""model = {{ hamiltonian = "(u^2 + v^2 + x^2)/2 + {potential}"; {PLANE} }};
               initial = {{ q = [1, {y}]; p = [0, {v}]; }};"""


FALL = """model = "nbody";
    initial = { q = ([100, 0, 0], [0, 0, 0], [0, 1, 0]);
                p = ([0, 0, 0], [0, 0, 0], [0, 0, 0]); };"""

# The system, the method, the step, and what the message must hold.
CASES = {
    "unstable": (OSCILLATOR, "rk4", 3, ["too large"]),
    "unstable at any step": (OSCILLATOR, "euler", 0.05, ["too large"]),
    "stiff": (in_y("1e6*y^2", 1, 0), "verlet", 0.01, ["too large", ", at y\n"]),
    "escape": (in_y("-y^4", 1, 0), "rk4", 0.001, ["singularity", ", at y\n"]),
    "implicit escape": (in_y("-y^4", 1, 0), "gauss(2)", 0.001, ["singularity", ", at y\n"]),
    "domain": (in_y("y^2.5", 1, 0), "rk4", 0.001, ["negative number", ", at y\n"]),
    "automatic domain": (
        in_y("y^2.5", 1, 0),
        "gauss(8)",
        '"auto"',
        ["negative number", ", at y\n"],
    ),
    "collision": (FALL, "gauss(8)", '"auto"', ["collision", "body "]),
}


@pytest.mark.parametrize("name", CASES)
def test_the_hint_fits_the_cause(hamsim, name):
    system, method, step, words = CASES[name]
    path = hamsim.write(
        "a.cfg", system + f'method = "{method}"; time = {{ step = {step}; end = 2e4; }};'
    )
    said = hamsim("run", path, status=3).stderr
    assert all(word in said for word in words), said
    assert ("too large" in said) == ("too large" in words) and "body 0" not in said
    assert hamsim("summary", "a.h5", status=3).stderr == said


OVERFLOWING = """
#include <hamsim/model.h>
HAMSIM_INLINE real energy(hamsim_point x)
{
    return x.p[0] * x.p[0] / 2 + 1 / (1 + real_exp(100 * x.q[0]));
}
HAMSIM_INLINE void dH_dq(hamsim_point x, real *out)
{
    const real e = real_exp(100 * x.q[0]);
    out[0] = -100 * e / ((1 + e) * (1 + e));
}
HAMSIM_INLINE void inverse_mass(hamsim_point x, real *w) { w[0] = real_of(1); }
static const hamsim_model_spec model = {
    .name = "wall", .energy = energy, .dH_dq = dH_dq, .inverse_mass = inverse_mass};
"""


@pytest.mark.parametrize("step", ["0.001", "auto"])
def test_an_overflow_inside_the_model(hamsim, step):
    hamsim.write("wall.c", OVERFLOWING)
    path = hamsim.write("a.cfg", 'model = { source = "wall.c"; }; initial = { q = 0; p = 1; };')
    said = hamsim("run", path, "--set", f"time={{step={step}; end=10}}", status=3).stderr
    assert "overflow inside the model" in said and "too large" not in said


@pytest.mark.parametrize("energy_every", [0, 1])
def test_errors_since_the_last_row_count(hamsim, energy_every):
    """rk4 multiplies the energy by 1 - h^6/72 + h^8/576 a step, until sqrt fails at t = 10."""
    hamsim.write(
        "a.cfg",
        f"""model = {{ hamiltonian = "(p^2 + q^2)/2 + 1e-300*q*sqrt(10.01 - t)"; }};
        initial = {{ q = 1; p = 0; }}; method = "rk4"; time = {{ step = 0.25; end = 100; }};
        output = {{ samples = 1; energy_every = {energy_every}; }};
        ensemble = {{ sweep = ({{ key = "initial.q[0]"; values = [1, 2, 3]; }}); }};""",
    )
    (method,) = hamsim.json("run", "a.cfg", status=3)["methods"]
    expected = 1 - (1 - 0.25**6 / 72 + 0.25**8 / 576) ** 40
    assert_close(method["max_energy_error"], expected, rtol=1e-9)
    assert_close(method["worst_member"]["max_energy_error"], expected, rtol=1e-9)
