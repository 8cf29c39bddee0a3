"""The implicit solvers find the same stages in any units, also where the step is stiff."""

import numpy as np
import pytest
from harness import assert_close

METHODS = 'methods = ("midpoint", "gauss(2)", "gauss(8)", "radau_iia(3)", "lobatto_iiia(3)");'


def polar_kepler(hamsim, length, momentum, time):
    """The end state, in units of the orbit's own size."""
    run = hamsim.run(f"""{METHODS}
        model = {{ hamiltonian = "(pr^2 + pf^2/r^2)/(2*m) - k/r";
                   coordinates = ["r", "f"]; momenta = ["pr", "pf"];
                   parameters = {{ m = {momentum * time / length};
                                   k = {momentum * length**2 / time}; }}; }};
        initial = {{ q = [{length}, 0.0]; p = [{momentum / 10}, {momentum * length}]; }};
        time = {{ step = {2 * time}; steps = 20; }}; output = {{ samples = 1; }};""")
    return run["q"][-1] / [length, 1], run["p"][-1] / [momentum, momentum * length]


@pytest.mark.parametrize("units", [(1.5e11, 1.8e29, 5e6), (5e-11, 2e-24, 2e-17)])
@pytest.mark.slow
def test_a_radius_beside_an_angle(hamsim, units):
    natural = polar_kepler(hamsim, 1.0, 1.0, 1.0)
    assert_close(polar_kepler(hamsim, *units), natural, atol=1e-10)


def test_a_stiff_pendulum_beside_a_slow_spring(hamsim):
    def angles(s):
        run = hamsim.run(f"""{METHODS}
            model = {{ hamiltonian = "(px^2 + x^2/100 + (py/s)^2)/2 - 25*cos(y*s)";
                       coordinates = ["x", "y"]; momenta = ["px", "py"];
                       parameters = {{ s = {s}; }}; }};
            initial = {{ q = [1.0, {0.3 / s}]; p = [0.0, 0.0]; }};
            time = {{ step = 1; steps = 20; }}; output = {{ samples = 1; }};""")
        return run["q"][-1, :, 0, 1] * s

    natural = angles(1.0)
    for s in [1e-18, 1e9, 1e18]:
        assert_close(angles(s), natural, atol=1e-12, what=f"s = {s}")


def test_a_particle_at_a_node_does_not_stop_newton(hamsim):
    run = hamsim.run("""method = "gauss(2)"; model = { name = "fput"; };
        initial = { particles = 7; mode = 2; }; time = { step = 30; steps = 50; };""")
    assert np.abs(run["energy_error"]).max() < 1e-13
