"""Units do not matter: length, time and mass are rescaled by seeded powers of two.

That changes no significand, so the relative errors must keep their bits. The exponents are even,
which keeps square roots exact too.
"""

import random
from typing import NamedTuple

import numpy as np
import pytest
from harness import assert_close, read

# A fit to 300 logarithms of up to 100, each rounded to 1e-14 and differently in other units.
FIT = 1e-11


class Units(NamedTuple):
    length: float = 1.0
    time: float = 1.0
    mass: float = 1.0

    def __call__(self, length=0, time=0, mass=0):
        return self.length**length * self.time**time * self.mass**mass


def kepler(u):
    return f"""model = {{ name = "kepler"; mass = {u.mass}; mu = {u(3, -2)}; }};
        initial = {{ eccentricity = 0.5; semi_major_axis = {u.length}; }};"""


def parabola(u):
    return f"""model = {{ name = "kepler"; mass = {u.mass}; mu = {u(3, -2)}; }};
        initial = {{ q = [{u.length}, 0]; p = [0, {1.41421356237 * u(1, -1, 1)}]; }};"""


def level_pendulum(u):
    return f"""model = {{ name = "pendulum"; mass = {u.mass}; length = {u.length};
        gravity = {u(1, -2)}; }}; initial = {{ q = "pi/2"; p = 0; }};"""


def double_pendulum(u):
    return f"""model = {{ name = "double_pendulum"; mass1 = {u.mass}; mass2 = {u.mass};
        length1 = {u.length}; length2 = {u.length}; gravity = {u(1, -2)}; }};
        initial = {{ q = ["pi/2", 0]; p = [0, 0]; }};"""


def cold_bodies(u):
    q = [x * u.length for x in (1, 3, 0, -2, -1, 0, 1, -1, 0)]
    return f"""model = {{ name = "nbody"; G = {u(3, -2, -1)}; softening = {u.length};
        masses = {[m * u.mass for m in (3, 4, 5)]}; }}; initial = {{ q = {q}; p = {[0] * 9}; }};"""


def perturbed_oscillators(u):
    return f"""model = {{ name = "oscillator"; mass = {u.mass}; stiffness = {u(0, -2, 1)}; }};
        initial = {{ q = [{u.length}, 0]; p = [0, {u(1, -1, 1) / 2}]; }};
        ensemble = {{ perturb = {{ count = 9; relative = 1e-3; }}; }};"""


def crossed_fields(u):
    return f"""model = {{ hamiltonian = "((px + B*y)^2 + py^2)/(2*m) - F*y";
        coordinates = ["x", "y"]; momenta = ["px", "py"];
        parameters = {{ m = {u.mass}; B = {u(0, -1, 1)}; F = {0.3 * u(1, -2, 1)}; }};
        invariants = {{ centre = "py + B*x - F*t"; along = "px"; }}; }};
        initial = {{ q = [0, 0]; p = [0, 0]; }};"""


def driven_from_rest(u):
    return f"""model = {{ hamiltonian = "p^2/(2*m) + k*q^2/2 - F*q*sin(w*t)";
        parameters = {{ m = {u.mass}; k = {u(0, -2, 1)}; F = {u(1, -2, 1)};
                        w = {0.7 / u.time}; }}; }}; initial = {{ q = 0; p = 0; }};"""


def free_fall(u):
    return f"""model = {{ hamiltonian = "p^2/(2*m) + F*q";
        parameters = {{ m = {u.mass}; F = {9.8 * u(1, -2, 1)}; }}; }};
        initial = {{ q = {100 * u.length}; p = 0; }};"""


def seeded_units(seed, count=3):
    draw = random.Random(seed).randint
    return [Units(*(4.0 ** draw(-15, 15) for _ in range(3))) for _ in range(count)]


def run(hamsim, system, steps, u):
    methods = {
        "fixed": f"""methods = ("euler", "rk4", "gauss(2)");
            time = {{ step = {0.05 * u.time}; end = {60 * u.time}; }};""",
        "auto": f"""methods = ("gauss(8)", {{ name = "dop853"; tolerance = 1e-8; }});
            time = {{ step = "auto"; end = {60 * u.time}; }};""",
    }
    hamsim.write("a.cfg", system(u) + methods[steps] + "output = { samples = 100; };")
    summary = hamsim.json("run", "a.cfg", "--force")
    return summary, read(hamsim.folder / "a.h5")


def unit_free(summary, u):
    keys = ("steps", "failed", "drift", "verdicts", "worst_member", "max_energy_error")
    return {
        "methods": [
            {key: method[key] for key in (*keys, "max_invariant_errors")}
            for method in summary["methods"]
        ],
        "energy_scale": summary["energy_scale"]["members"],
        "invariants": {name: it["members"] for name, it in summary["invariant_scales"].items()},
        "warnings": [
            (it["kind"], it["method"], it["member"], it["time"] and it["time"] / u.time)
            for it in summary.get("warnings", [])
        ],
    }


@pytest.mark.parametrize("steps", ["fixed", "auto"])
@pytest.mark.parametrize(
    "system",
    [
        kepler,
        parabola,
        level_pendulum,
        double_pendulum,
        cold_bodies,
        perturbed_oscillators,
        crossed_fields,
        pytest.param(driven_from_rest, marks=pytest.mark.slow),
        pytest.param(free_fall, marks=pytest.mark.slow),
    ],
)
def test_errors_verdicts_and_warnings_do_not_depend_on_the_units(hamsim, system, steps):
    natural, natural_data = run(hamsim, system, steps, Units())
    for u in seeded_units(system.__name__ + steps):
        summary, data = run(hamsim, system, steps, u)
        scale = natural_data["energy_scale"] * u(2, -2, 1)
        np.testing.assert_array_equal(data["energy_scale"], scale, err_msg=str(u))
        for name in ("energy_error", "energy_error_max"):
            np.testing.assert_array_equal(data[name], natural_data[name], err_msg=f"{name}, {u}")
        assert unit_free(summary, u) == unit_free(natural, Units()), u
        for method, expected in zip(summary["methods"], natural["methods"], strict=True):
            if expected["drift_exponent"] is not None:
                assert_close(method["drift_exponent"], expected["drift_exponent"], atol=FIT)
            assert_close(method["drift_rate"] * u.time, expected["drift_rate"], rtol=FIT)
