"""--verify tells how many digits are right, and until when."""

import signal

import numpy as np
import pytest
from harness import assert_close, assert_same_bits, read
from interruptions import at_checkpoint

METHODS = """methods = ("verlet", "rk4", "pair(rk5c)", { name = "dop853"; step = "auto";
                        tolerance = 1e-8; });"""
KEPLER = 'model = "kepler"; initial = { eccentricity = 0.6; };'
SWEEP = """model = "kepler"; time = { step = 0.02; end = 100; }; checkpoint = { every = 0; };
    ensemble = { sweep = ({ key = "initial.eccentricity"; from = 0; to = 0.7; count = 5; }); };
    output = { interval = 5; };"""


def kepler_error(data, e, a=1.0, speed=1.0):
    """From Kepler's equation, relative to the diagonal of the box that the orbit fills."""
    M = data["time"].astype(np.longdouble) * speed / a
    E = M.copy()
    for _ in range(50):
        E = M + e * np.sin(E)
        E -= (E - e * np.sin(E) - M) / (1 - e * np.cos(E))
    b = np.sqrt(1 - np.longdouble(e) ** 2)
    q = np.stack([np.cos(E) - e, b * np.sin(E)], axis=-1)
    p = np.stack([-np.sin(E), b * np.cos(E)], axis=-1) / (1 - e * np.cos(E))[:, None]
    in_q = np.linalg.norm(data["q"][:, :, 0] / a - q[:, None], axis=-1) / (2 * np.hypot(1, b))
    in_p = np.linalg.norm(data["p"][:, :, 0] / speed - p[:, None], axis=-1) / (np.sqrt(8) / b)
    return np.maximum(in_q, in_p).astype(float)


@pytest.mark.parametrize("end", [100, -100])
@pytest.mark.sanitized
def test_the_estimate_is_the_error(hamsim, isa, end):
    config = (
        KEPLER + METHODS + f"time = {{ step = 0.01; end = {end}; }}; output = {{ samples = 14; }};"
    )
    data = hamsim.run(config, "--verify")
    assert_close(data["error_estimate"][1:, :, 0], kepler_error(data, 0.6)[1:], rtol=0.02)


def test_in_si_units(hamsim):
    a, speed = 1.5e11, 3e4
    data = hamsim.run(f"""model = {{ name = "kepler"; mu = {a * speed**2}; }}; {METHODS}
        initial = {{ eccentricity = 0.6; semi_major_axis = {a}; }};
        time = {{ step = 5e4; end = 5e8; }}; output = {{ samples = 14; verify = true; }};""")
    assert_close(data["error_estimate"][1:, :, 0], kepler_error(data, 0.6, a, speed)[1:], rtol=0.02)


def test_samples_once_a_period_do_not_hide_the_extent(hamsim):
    """A step of verlet turns the oscillator by 2 asin(h/2)."""
    data = hamsim.run(
        """model = "oscillator"; initial = { q = 1; p = 0; }; method = "verlet";
        time = { step = "2*pi/200"; end = "60*pi"; };
        output = { samples = 30; states = false; };""",
        "--verify",
    )
    lead = np.arange(31) * (400 * np.arcsin(np.pi / 200) - 2 * np.pi)
    assert_close(data["error_estimate"][:, 0, 0], lead / 2, rtol=0.15)
    assert data["trusted_until"][0, 0] == data["time"][data["error_estimate"][:, 0, 0] <= 1e-3][-1]


@pytest.mark.numerical
def test_at_round_off(hamsim, isa):
    """Each error is a random walk, and so is each twin's. The median estimate must be 1 to 8
    times the error, and few may be under a quarter of it."""
    data = hamsim.run(
        """model = "kepler"; initial = { eccentricity = 0; }; time = { end = 3000; };
        methods = ("gauss(8)", "gauss(7)", { name = "gauss(8)"; step = 0.3; });
        ensemble = { perturb = { count = 32; scale = 1e-3; }; }; output = { samples = 3; };""",
        "--verify",
    )
    ratio = data["error_estimate"][-1] / (data["global_error"][-1] / np.sqrt(2) / np.sqrt(8))
    assert_close(np.log2(np.median(ratio, axis=1)), 1.5, atol=1.5)
    assert (ratio > 1 / 4).mean() > 0.9


def test_the_horizon_of_a_chaotic_orbit(hamsim):
    """Each factor in accuracy buys only so much more time, and round-off sets the last horizon."""
    hamsim.write(
        "a.cfg",
        """model = "double_pendulum"; initial = { q = [3, 0]; p = [0, 0]; }; time = { end = 100; };
        methods = ({ name = "rk4"; step = 0.01; }, { name = "rk4"; step = 0.001; }, "gauss(8)");""",
    )
    methods = hamsim.json("run", "a.cfg", "--verify")["methods"]
    rough, fine, best = (method["trusted_until"] for method in methods)
    assert 1 < rough < fine < best < 60
    assert all(method["max_error_estimate"] > 0.1 for method in methods)
    hamsim("plot", "a.h5", "--kind", "error", "-o", "a.svg")
    assert "estimated" in (hamsim.folder / "a.svg").read_text()


def test_a_light_body_counts_and_a_node_does_not(hamsim):
    light = """model = { name = "nbody"; masses = [1, 1e-15]; }; method = "verlet";
        initial = { q = ([0, 0, 0], [1, 0, 0]); p = ([0, 0, 0], [0, 1e-15, 0]); };
        time = { step = 0.1; end = 100; };"""
    assert hamsim.run(light, "--verify")["error_estimate"].max() > 0.02
    nodes = 'model = "fput"; initial = { particles = 7; mode = 4; }; time = { end = 100; };'
    assert hamsim.run(nodes, "--verify")["error_estimate"].max() < 1e-8


def test_a_step_through_a_collision_is_not_trusted(hamsim):
    data = hamsim.run(
        """model = "kepler"; initial = { q = [1, 0]; p = [0, 0]; }; method = "blanes_moan6";
        time = { step = 0.001; end = 2; }; output = { interval = 0.1; };""",
        "--verify",
    )
    assert_close(data["trusted_until"], 1.1, atol=1e-12)
    assert np.isinf(data["error_estimate"][12:]).all()


@pytest.mark.sanitized
def test_it_disturbs_nothing_and_composes(hamsim):
    plain, expected = hamsim.run(SWEEP + METHODS), hamsim.run(SWEEP + METHODS, "--verify")
    assert_same_bits({name: expected[name] for name in plain}, plain)
    run = ("run", "test.cfg", "--verify")
    hamsim(
        *run, "-o", "a.h5", "--set", "time.end=50", env=at_checkpoint(signal.SIGTERM, 4), status=143
    )
    assert "output.verify" in hamsim("run", "test.cfg", "-o", "a.h5", "--resume", status=2).stderr
    hamsim(*run, "-o", "a.h5", "--resume", "--threads", 1)
    assert_same_bits(read(hamsim.folder / "a.h5"), expected)
    for shard in range(2):
        hamsim(*run, "-o", f"part{shard}.h5", "--shard", f"{shard}/2")
    hamsim("merge", "part0.h5", "part1.h5", "-o", "b.h5")
    assert_same_bits(read(hamsim.folder / "b.h5"), expected)
    assert "error_estimate" in hamsim("export", "b.h5").stdout.splitlines()[0]
