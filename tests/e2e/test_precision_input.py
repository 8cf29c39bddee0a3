"""In double-double, no way of giving a number passes it through a double."""

import numpy as np
import pytest
from digits import WIDE, assert_digits, joined, mp
from harness import assert_close

pytestmark = pytest.mark.sanitized

STEPS = 'method = "dop853"; time = { step = 1e-4; steps = 20; }; output = { samples = 1; };'
KEPLER = 'model = { name = "kepler"; mass = 0.3; mu = 1.1; };'
f = mp.mpf


def start_of(hamsim, config):
    data = hamsim.run(WIDE + STEPS + config)
    assert_close(data["energy_error_max"], 0, atol=1e-29)
    if "global_error" in data:
        assert_close(data["global_error"], 0, atol=1e-29)
    return joined(data, "q")[0, 0], joined(data, "p")[0, 0]


def test_tables_sweeps_and_velocities(hamsim):
    hamsim.write(
        "s.csv", "q0;q1;p0;p1\n0,7;0,1;0;0,3\n1,1;0;1D-1;0,123456789012345678901234567891\n"
    )
    q, p = start_of(hamsim, KEPLER + 'ensemble = { file = "s.csv"; };')
    assert_digits(q, [[f("0.7"), f("0.1")], [f("1.1"), 0]], atol=1e-31)
    assert_digits(p[1], [f("0.1"), f("0.123456789012345678901234567891")], atol=1e-31)
    q, p = start_of(
        hamsim,
        KEPLER
        + """initial = { q = ["mu/3", 0.9]; v = [0.1, 0.7]; };
        ensemble = { sweep = ( { key = "model.mu"; from = 0.1; to = 1.1; count = 4; },
                               { key = "initial.v[0]"; values = ["1/7"]; } ); };""",
    )
    assert_digits(q[:, 0], [(f("0.1") + f(k) / 3) / 3 for k in range(4)], atol=1e-31)
    assert_digits(p, [f("0.3") / 7, f("0.21")], atol=1e-31)


def test_a_perturbation_below_a_double_is_kept(hamsim):
    q, _ = start_of(
        hamsim,
        KEPLER
        + "initial = { e = 0; }; ensemble = { perturb = { count = 9; relative = 1e-25; }; };",
    )
    assert 1e-26 < max(abs(q[:, 0] - 1)) < 1e-25


@pytest.mark.parametrize("solve", ["p1", "q0"])
def test_a_solved_value(hamsim, solve):
    initial = f'initial = {{ q = [0.7, 0]; p = [0, 0.2]; energy = -0.3; solve = "{solve}"; }};'
    (q,), (p,) = start_of(hamsim, KEPLER + initial)
    assert_digits(p @ p / f("0.6") - f("0.33") / abs(q[0]), f("-0.3"), atol=1e-30)


@pytest.mark.parametrize("a, e", [("1.3", "0.9"), ("-1.3", "1.7")])
def test_orbital_elements(hamsim, a, e):
    (q,), _ = start_of(hamsim, KEPLER + f"initial = {{ a = {a}; e = {e}; mean_anomaly = 2.1; }};")
    a, e, mean = f(a), f(e), f("2.1")
    sin, cos = (mp.sin, mp.cos) if e < 1 else (mp.sinh, mp.cosh)
    anomaly = mp.findroot(lambda x: mp.sign(a) * (x - e * sin(x)) - mean, 2)
    assert_digits(
        q, [a * (cos(anomaly) - e), abs(a) * mp.sqrt(abs(1 - e**2)) * sin(anomaly)], atol=1e-30
    )


def test_bodies_with_units_a_table_and_a_test_particle(hamsim):
    hamsim.write("t.csv", "name,mass,a (km),true_anomaly (deg)\nEarth,3e-6,1.1e8,33.3\n")
    data = hamsim.run(
        f"""{WIDE} {STEPS} model = {{ name = "nbody"; units = "au, year, msun"; }};
        initial = {{ bodies = ( {{ mass = 1.1; }},
            {{ mass = 0; position = [0.1, 5.3]; velocity = [3.1, 0]; }}, "t.csv" ); }};""",
        "--set",
        "time.step=1e-5",
    )
    q, p = joined(data, "q")[:, 0, 0].reshape(2, 3, 3), joined(data, "p")[0, 0, 0].reshape(3, 3)
    a, angle = f("1.1e11") / 149597870700, mp.radians(f("33.3"))
    assert_digits(q[0, 2] - q[0, 0], [a * mp.cos(angle), a * mp.sin(angle), 0], atol=1e-30)
    assert_digits(q[0, 1] - q[0, 0], [f("0.1"), f("5.3"), 0], atol=1e-30)
    assert_digits(f("1.1") * q[0, 0] + f("3e-6") * q[0, 2], 0, atol=1e-35)
    G = f("1.32712440041279419e20") * (f("365.25") * 86400) ** 2 / f(149597870700) ** 3
    v = p[2] / f("3e-6") - p[0] / f("1.1")
    assert_digits(v @ v, G * f("1.100003") / a, atol=1e-28)
    assert_digits(p[1], 0, atol=0)
    assert_digits((q[1, 1, 0] - q[0, 1, 0]) / f("2e-4"), 3.1, atol=1e-4)
    assert_close(data["energy_error_max"], 0, atol=1e-28)


def double_pendulum(q, p):
    u, v, g = p[0] - p[1], p[1], f("9.8")
    kinetic = (u**2 + 2 * v**2 - 2 * u * v * mp.cos(q[1])) / (2 + 2 * mp.sin(q[1]) ** 2)
    return kinetic - g * (2 * mp.cos(q[0]) + mp.cos(q[0] + q[1]))


def fput(q, p):
    d = np.diff([0, *q, 0])
    return p @ p / 2 + sum(d**2 / 2 + f("0.1") * d**3 / 3)


TWO = "q = [0.1, 0.3]; p = [0.2, 0.7];"


@pytest.mark.parametrize(
    "model, initial, energy",
    [
        (
            '"pendulum"; length = 0.7',
            "q = 2.1; p = 0.1;",
            lambda q, p: p[0] ** 2 / f("0.98") - f("0.7") * mp.cos(q[0]),
        ),
        ('"pendulum"', "q = 2.1; p = 3.3;", lambda q, p: p[0] ** 2 / 2 - mp.cos(q[0])),
        ('"oscillator"; mass = 0.3', TWO, lambda q, p: p @ p / f("0.6") + q @ q / 2),
        (
            '"henon_heiles"',
            TWO,
            lambda q, p: (p @ p + q @ q) / 2 + q[0] ** 2 * q[1] - q[1] ** 3 / 3,
        ),
        ('"double_pendulum"', TWO, double_pendulum),
        ('"fput"; alpha = 0.1', "particles = 9; mode = 2; amplitude = 0.3;", fput),
    ],
)
def test_every_built_in_model(hamsim, model, initial, energy):
    config = f"model = {{ name = {model}; }}; initial = {{ {initial} }};" + STEPS
    plain, data = hamsim.run(config), hamsim.run(WIDE + config)
    q, p = joined(data, "q")[:, 0, 0], joined(data, "p")[:, 0, 0]
    assert_digits(energy(q[1], p[1]), energy(q[0], p[0]), atol=1e-29)
    assert_close(data["q"], plain["q"], atol=1e-15)
    assert_close(data.get("global_error", 0.0), 0, atol=1e-29)
    if "fput" in model:
        assert_digits(q[0], [f("0.3") * mp.sin(mp.pi * i / 5) for i in range(1, 10)], atol=1e-31)
