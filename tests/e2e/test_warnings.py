"""A run that cannot be trusted says so, and an accurate one does not."""

import signal

import numpy as np
import pytest
from harness import assert_close, assert_same_bits, read
from interruptions import at_checkpoint

LIGHT_PLANET = """model = { name = "nbody"; masses = [1, 1e-15, 1]; };
    initial = { q = ([0, 0, 0], [1, 0, 0], [0, 0.5, 12]);
                p = ([-0.204, 0, 0], [-0.204e-15, 1e-15, 0], [0.204, 0, 0]); };
    method = "blanes_moan6"; time = { step = "2*pi/200"; end = 9000; };"""

# Orbits that start at apocentre. The last two reach pericentre, within 0.005, near t = 1.12.
PLUNGES = """model = "kepler"; initial = { q = [1, 0]; p = [0, 1]; }; checkpoint = { every = 0; };
    ensemble = { sweep = ({ key = "initial.p[1]"; values = [1, 0.9, 0.1, 0.8, 0.05]; }); };
    methods = ("verlet", "rk4", "blanes_moan4"); time = { step = 0.01; end = 50; };"""


def warnings_of(hamsim, config, *args, **options):
    path = hamsim.write("a.cfg", config)
    return hamsim.json("run", path, "--force", *args, **options)["warnings"]


def kinds(warnings):
    return [warning["kind"] for warning in warnings]


@pytest.mark.numerical
def test_a_light_planet_that_the_energy_cannot_see(hamsim, isa):
    (warning,) = warnings_of(hamsim, LIGHT_PLANET)
    assert (warning["kind"], warning["method"], warning["member"]) == (
        "unresolved",
        "blanes_moan6",
        0,
    )
    assert "body 1" in warning["message"] and '"auto"' in warning["message"]
    fixed = read(hamsim.folder / "a.h5")
    assert fixed["energy_error_max"].max() < 1e-10

    # It comes while the planet's orbit is still the right one.
    row = np.searchsorted(fixed["time"], warning["time"]) - 1
    q, p = fixed["q"][row, 0, 0], fixed["p"][row, 0, 0]
    v = p[3:6] / 1e-15 - p[:3]
    assert_close(2 / np.linalg.norm(q[3:6] - q[:3]) - v @ v, 1, atol=0.05)


@pytest.mark.sanitized
def test_each_member_is_judged_on_its_own(hamsim, isa):
    warnings = [w for w in warnings_of(hamsim, PLUNGES) if w["kind"] == "unresolved"]
    assert [(w["method"], w["members"]) for w in warnings] == [
        ("verlet", 2),
        ("rk4", 2),
        ("blanes_moan4", 2),
    ]
    together = read(hamsim.folder / "a.h5")
    assert np.isnan(together["unresolved.time"][:, [0, 1, 3]]).all()
    assert_close(together["unresolved.time"][:, [2, 4]], 1.11, atol=0.03)
    alone = hamsim.run(PLUNGES, "--set", "ensemble={}", "--set", "initial.p[1]=0.05")
    for name in ("unresolved.time", "unresolved.error"):
        assert np.array_equal(alone[name][:, 0], together[name][:, 4])


def test_the_check_disturbs_nothing_and_needs_no_samples(hamsim, isa):
    checked = hamsim.run(PLUNGES)
    unchecked = hamsim.run(PLUNGES, "--set", "output.check_steps=false")
    assert np.isnan(unchecked["unresolved.time"]).all()
    assert_same_bits(checked, unchecked, ignore=("seconds", "unresolved.time", "unresolved.error"))
    sparse = hamsim.run(PLUNGES, "--set", "output={samples=1; energy_every=0; states=false}")
    assert sparse["unresolved.time"].tobytes() == checked["unresolved.time"].tobytes()


def test_warnings_survive_a_stop_and_a_merge(hamsim):
    expected = warnings_of(hamsim, PLUNGES)
    hamsim("run", "a.cfg", "-o", "b.h5", env=at_checkpoint(signal.SIGTERM, 4), status=143)
    assert hamsim.json("run", "a.cfg", "-o", "b.h5", "--resume")["warnings"] == expected
    for shard in range(2):
        hamsim("run", "a.cfg", "-o", f"part{shard}.h5", "--shard", f"{shard}/2")
    assert hamsim.json("merge", "part0.h5", "part1.h5", "-o", "c.h5")["warnings"] == expected
    assert hamsim.json("summary", "c.h5")["warnings"] == expected


def test_a_warning_stands_beside_its_verdict_and_strict_makes_it_an_error(hamsim):
    hamsim.write("a.cfg", PLUNGES)
    lines = hamsim("run", "a.cfg").stdout.splitlines()
    assert next(line for line in lines if line.startswith("rk4")).endswith("unresolved")
    assert "does not resolve" in hamsim("run", "a.cfg", "-q", "--strict", status=3).stderr
    assert "does not resolve" in hamsim("plot", "a.h5", "-o", "a.svg").stderr
    hamsim("summary", "a.h5", "--strict", status=3)
    hamsim("run", "a.cfg", "--strict", "--set", "ensemble={}")


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.sanitized
def test_one_close_pair_in_a_large_system(hamsim, threads):
    """A lattice of slow bodies, and two light ones that pass within 0.001 at t = 0.5."""
    q = 100.0 * np.indices((6, 6, 6)).reshape(3, -1).T
    q[200:202] = [[50.5, 50, 50], [49.5, 50.001, 50]]
    masses, p = np.ones(216), np.zeros((216, 3))
    masses[200:202], p[200:202, 0] = [1e-2, 1e-9], [-1e-2, 1e-9]
    config = f"""model = {{ name = "nbody"; masses = {masses.tolist()}; }}; method = "verlet";
        initial = {{ q = {q.ravel().tolist()}; p = {p.ravel().tolist()}; }};
        time = {{ step = 0.01; end = 1; }};"""
    warning = warnings_of(hamsim, config, "--threads", threads)[0]
    assert "body 201" in warning["message"]
    assert_close(warning["time"], 0.5, atol=0.05)


def test_a_step_scale_that_misses_the_pericentre(hamsim):
    config = """model = "kepler"; initial = { q = [1, 0]; p = [0, 0.1]; };
        methods = ("blanes_moan4", "rk4"); time = { step = 0.02; end = 2; step_scale = "%s"; };"""
    assert warnings_of(hamsim, config % "(q0^2 + q1^2)^0.75") == []
    assert kinds(warnings_of(hamsim, config % "(1 + q0^2)/2", status=None)).count("unresolved") == 2


PULSE = f"q = {[1.0 * (i == 20) for i in range(100)]}; p = {[0] * 100};"
SMOOTH = {
    "oscillator": 'model = "oscillator"; initial = { q = 1; p = 0; };',
    "pendulum": 'model = "pendulum"; initial = { q = 0; p = 1.9; };',
    "circle": 'model = "kepler"; initial = { eccentricity = 0; };',
    "chaos": 'model = "henon_heiles"; initial = { q = [0, -0.2]; p = [0.53, 0]; };',
    "nodes": 'model = "fput"; initial = { particles = 7; mode = 4; };',
    "pulse": f'model = {{ name = "fput"; beta = 1; }}; initial = {{ {PULSE} }};',
    "driven": 'model = { hamiltonian = "p^2/2 + q^4/4 - q*sin(t)/9"; };'
    "initial = { q = 0; p = 0; };",
}


@pytest.mark.parametrize("name", SMOOTH)
def test_no_false_alarm(hamsim, name):
    steps = {"gauss(8)": 6, "blanes_moan6": 20, "pair(rk5c)": 40, "rk4": 70, "verlet": 100}
    methods = ", ".join(f'{{ name = "{m}"; step = "2*pi/{n}"; }}' for m, n in steps.items())
    assert (
        warnings_of(hamsim, SMOOTH[name] + f"methods = ({methods}); time = {{ end = 300; }};") == []
    )


@pytest.mark.parametrize("sign", [1, -1])
def test_the_energy_passes_a_tenth(hamsim, sign):
    """Each step of Euler's method multiplies the energy by 1 + h^2."""
    config = (
        SMOOTH["oscillator"] + f'method = "euler"; time = {{ step = 0.01; end = {sign * 20}; }};'
    )
    (warning,) = warnings_of(hamsim, config)
    assert warning["kind"] == "energy"
    assert_close(warning["time"], sign * 0.01 * np.log(1.1) / np.log(1.0001), atol=0.03)


def test_a_noisy_model(hamsim):
    config = """model = { hamiltonian = "p^2/2 + (q + c)^2/2 - c*q"; parameters = { c = 1e6; }; };
        initial = { q = 1; p = 0; }; method = "midpoint"; time = { step = 5; steps = 100; };"""
    assert "iteration" in kinds(warnings_of(hamsim, config))
    assert "iteration" not in kinds(warnings_of(hamsim, config, "--set", "model.c=0"))


@pytest.mark.parametrize("p", [1e-27, 0])
def test_a_perturbation_that_swamps_a_momentum(hamsim, p):
    config = f"""model = {{ name = "oscillator"; mass = 1e-27; stiffness = 1e-27; }};
        initial = {{ q = 1; p = {p}; }}; time = {{ end = 1; }};
        ensemble = {{ perturb = {{ count = 3; scale = 1e-12; }}; }};"""
    (warning,) = warnings_of(hamsim, config)
    assert (warning["kind"], warning["method"]) == ("perturbation", None)
    assert hamsim.json("summary", "a.h5")["warnings"] == [warning]
    assert "relative" in hamsim("run", "a.cfg", "--dry-run").stderr
    assert warnings_of(hamsim, config, "--set", "ensemble.perturb.scale=1e-30") == []
    assert warnings_of(hamsim, config, "--set", "ensemble.perturb.relative=1e-12") == []
