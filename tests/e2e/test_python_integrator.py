"""hamsim.Integrator."""

import copy

import numpy as np
import pytest
import sympy
from harness import assert_close
from package import hs


@pytest.mark.parametrize(
    ("steps", "end"),
    [({}, 50.0), ({}, -50.0), ({"tolerance": 1e-9}, 50.0), ({"step": 0.07}, 50.0)],
)
def test_it_gives_the_bits_of_a_run(steps, end):
    model, start = {"name": "kepler", "mu": 1.5}, {"q": [0.4, 0], "p": [0, 2]}
    orbit = hs.Integrator(model, **start, **steps)
    orbit.integrate(end)
    data = hs.run(model=model, initial=start, time=steps | {"end": end}).isel(time=-1).squeeze()
    assert orbit.t == end and orbit.energy == data.energy
    assert np.array_equal(orbit.q, data.q) and np.array_equal(orbit.p, data.p)


def test_a_formula_with_parameters():
    x, v, k = sympy.symbols("x v k")
    model = {"hamiltonian": v**2 / 2 + k * x**2 / 2, "coordinates": x, "momenta": [v]}
    spring = hs.Integrator(model | {"parameters": {k: 4}}, 1, 0, t=1, method="gauss(4)", step=0.01)
    for t in (1, 1.005, 3, 3):
        spring.integrate(t)
        assert_close(spring.q, np.cos(2 * (t - 1)), atol=1e-14)
    assert abs(spring.energy_error) < 1e-14


def test_mistakes_leave_it_as_it_was():
    orbit = hs.Integrator("kepler", q=[1, 0], p=[0, 1])
    orbit.integrate(2)
    for t in (1, np.nan, np.inf):
        with pytest.raises(hs.InputError):
            orbit.integrate(t)
    with pytest.raises(ValueError, match="read-only"):
        orbit.q[0] = 3
    with pytest.raises(TypeError):
        copy.copy(orbit)
    orbit.integrate(3)
    assert_close(orbit.q, [np.cos(3), np.sin(3)], atol=1e-14)
    for wrong in ({"p": [0]}, {"method": "rk"}, {"step": 0}, {"step": 1, "tolerance": 1e-9}):
        with pytest.raises(hs.InputError):
            hs.Integrator("kepler", **{"q": [1, 0], "p": [0, 1]} | wrong)


def test_a_collision_is_an_error():
    fall = hs.Integrator("kepler", q=[1, 0], p=0)
    with pytest.raises(hs.TrajectoryError, match="t = 1.1107"):  # pi / sqrt(8)
        fall.integrate(2)
    assert np.isnan([fall.t, *fall.q]).all()
