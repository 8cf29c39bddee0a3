"""Steps that follow a step scale keep the energy, the method's order and the sample times."""

import numpy as np
import pytest
from harness import CONFIGS, assert_close

SCALE = "(q0^2 + q1^2)^0.75"


def kepler(methods, step, orbits, scale=SCALE):
    return f"""model = "kepler"; initial = {{ eccentricity = 0.9; }}; methods = ({methods});
        time = {{ step = {step}; step_scale = "{scale}"; end = "{orbits} * 2*pi"; }};
        output = {{ samples = 17; }};"""


@pytest.mark.numerical
def test_the_comet_example(hamsim):
    methods = hamsim.json("run", CONFIGS / "comet.cfg")["methods"]
    assert [(m["name"], m["drift"], m["symplectic"]) for m in methods] == [
        ("pair(rk5c)", "bounded", True),
        ("blanes_moan4", "bounded", False),
        ("dop853", "secular", False),
    ]


@pytest.mark.parametrize("orbits", [1.3, -1.3])
def test_the_order_is_kept(hamsim, orbits):
    methods = '"verlet", "blanes_moan4", "midpoint", "gauss(2)", "rk4"'
    coarse, fine = (
        hamsim.run(kepler(methods, step, orbits))["global_error"][-1, :, 0]
        for step in (0.01, 0.005)
    )
    assert_close(np.log2(coarse / fine), [2, 4, 2, 4, 4], atol=0.2)


def test_the_step_is_the_scale_times_step(hamsim):
    data = hamsim.run(kepler('"blanes_moan4", "gauss(2)"', 0.01, 1))
    assert_close(data["time"], np.linspace(0, 2 * np.pi, 18), atol=1e-15)
    assert_close(data["step_size"], 0.01 * np.linalg.norm(data["q"], axis=-1) ** 1.5, rtol=0.03)


def test_a_scale_of_the_momenta_and_time_on_a_driven_system(hamsim):
    data = hamsim.run("""model = { hamiltonian = "p^2/2 + q^2/2 - q*sin(2*t)"; };
        initial = { q = 0; p = 0; }; methods = ("blanes_moan6", "gauss(4)");
        time = { step = 0.05; step_scale = "(2 + sin(t))/(2 + p^2)"; end = 30; };""")
    t = data["time"]
    assert_close(data["q"][:, :, 0, 0].T, (2 * np.sin(t) - np.sin(2 * t)) / 3, atol=1e-10)
    assert_close(data["energy_error"], 0, atol=1e-8)


def test_the_distance_between_two_bodies(hamsim):
    """They start at apocentre with a = 1 and e = 0.99, so they are back after each period."""
    p = 0.25 * np.sqrt(0.01 / 1.99)
    data = hamsim.run(f"""model = {{ name = "nbody"; masses = [0.5, 0.5]; }};
        initial = {{ q = ([0, 0, 0], [1.99, 0, 0]); p = ([0, {-p}, 0], [0, {p}, 0]); }};
        methods = ("blanes_moan6", "gauss(4)"); output = {{ samples = 5; }};
        time = {{ step = 0.02; step_scale = "distance(0, 1)^1.5"; end = "10*pi"; }};""")
    assert_close(data["q"], data["q"][0], atol=1e-8)


def test_a_collision_is_not_passed(hamsim):
    config = kepler('"blanes_moan4", "gauss(2)", "rk4"', 0.01, 1)
    data = hamsim.run(config, "--set", "initial={q=[1,0]; p=[0,0]}", status=3)
    assert (data["status"] == 3).all()
    assert_close(data["failed_at"], np.pi / np.sqrt(8), atol=1e-6)


@pytest.mark.parametrize(
    "scale, words",
    [("q0 - 5", "positive"), ("q7", "q7"), ("r^1.5", '"r"'), ("distance(0, 1)", "distance")],
)
def test_a_bad_scale_is_refused(hamsim, scale, words):
    path = hamsim.write("a.cfg", kepler('"verlet"', 0.01, 1, scale))
    message = hamsim("run", path, status=2).stderr
    assert "a.cfg:2" in message and words in message
