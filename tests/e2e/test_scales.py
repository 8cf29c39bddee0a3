"""What the errors of the energy and of invariants are relative to, and how the summary says so."""

import shutil

import h5py
import numpy as np
import pytest
from harness import EPS, ROOT, assert_close, assert_same_bits, read

# The own time is bisected to 2^-26, and an energy goes as its square.
BISECTED = 1e-7

RUN = 'method = "rk4"; time = { step = 0.01; end = 20; }; output = { interval = 0.5; };'
PENDULUM = 'model = { name = "pendulum"; gravity = 3; }; initial = { q = "pi/2"; p = 0; };'
SWEEP = 'ensemble = { sweep = ( { key = "model.gravity"; values = [1, 2, 4]; } ); };'


def formula(hamiltonian, q=0, p=0):
    return f'model = {{ hamiltonian = "{hamiltonian}"; }}; initial = {{ q = {q}; p = {p}; }};'


def summary_of(hamsim, config, *args):
    hamsim.write("a.cfg", config)
    return hamsim.json("run", "a.cfg", "--force", *args)


def test_a_proton_at_rest_in_crossed_fields(hamsim):
    """The scale is the energy of the drift, at the speed E/B."""
    summary = summary_of(
        hamsim,
        """model = { hamiltonian = "((px + e*B*y)^2 + py^2)/(2*m) - e*E*y";
            coordinates = ["x", "y"]; momenta = ["px", "py"];
            parameters = { m = 1.67e-27; e = 1.6e-19; B = 1e-8; E = 5e-9; }; };
        initial = { q = [0, 0]; p = [0, 0]; };
        methods = ( "euler", "midpoint" ); time = { step = 0.05; end = 400; };""",
    )
    assert summary["energy_scale"]["kind"] == "motion"
    assert_close(summary["energy_scale"]["max"], 1.67e-27 * 0.5**2 / 2, rtol=BISECTED)
    euler, midpoint = summary["methods"]
    assert euler["drift"] == "secular" and euler["max_energy_error"] > 1e6
    assert midpoint["max_energy_error"] < 1e-13  # it keeps a quadratic H, to round-off
    assert "relative to the energy of the motion, 2.09e-28" in hamsim("summary", "a.h5").stdout


@pytest.mark.parametrize("excess, kind", [(1e-11, "motion"), (5e-7, "motion"), (2e-6, "initial")])
def test_a_comet_near_escape_speed(hamsim, excess, kind):
    mu, r = 1.3e26, 1.5e13
    kinetic = mu / r * (1 + excess)
    scale = summary_of(
        hamsim,
        f"""model = {{ name = "kepler"; mu = {mu}; }}; method = "verlet";
        initial = {{ q = [{r}, 0]; p = [0, {(2 * kinetic) ** 0.5}]; }};
        time = {{ step = 1e4; steps = 1; }};""",
    )["energy_scale"]
    assert scale["kind"] == kind
    expected = kinetic if kind == "motion" else excess * mu / r
    assert_close(scale["max"], expected, atol=8 * EPS * kinetic)


STARTS = {
    # The torque has halved after an angle of pi/3.
    "level pendulum": (PENDULUM, "motion", np.pi, BISECTED),
    "equilibrium": ('model = "oscillator"; initial = { q = 0; p = 0; };', "absolute", 1, 0),
    "constant": ('model = "pendulum"; initial = { q = 1e-4; p = 0; };', "constant", 1, 1e-8),
    # F^2 / 2k, wherever the origin is.
    "far spring": (formula("p^2/2 + (q - 1e9)^2/2 - 3*(q - 1e9)", 1e9), "motion", 4.5, 1e-6),
    # (F t)^2 / 2m at the end.
    "free fall": (formula("p^2/2 + 3*q"), "run", 1800, 4 * EPS),
    # The force falls from its peak to half in a time of pi/3. A peak is found to sqrt(EPS).
    "drive": (formula("p^2/2 - q*sin(t)"), "motion", (np.pi / 3) ** 2 / 2, 1e-6),
    "displaced drive": (formula("p^2/2 + q^2/2 - q*cos(t)", 1), "initial", 0.5, 0),
    "late pulse": (formula("p^2/2 - q*exp(-(t - 10)^2)"), "motion", np.log(2) / 2, 1e-6),
    "vector potential": (formula("(p - 3*sin(t))^2/2"), "motion", 4.5, 1e-12),
    # The fall is followed until the torque is greatest, in steps of up to half a radian.
    "upright pendulum": (formula("p^2/2 - cos(q) - 1", '"pi - 1e-7"'), "motion", 1, 0.6),
}


@pytest.mark.slow
@pytest.mark.parametrize("start", STARTS)
def test_a_start_at_rest(hamsim, start):
    system, kind, size, tolerance = STARTS[start]
    scale = summary_of(hamsim, system + RUN)["energy_scale"]
    assert scale["kind"] == kind and scale["members"] == {kind: 1}
    assert_close(read(hamsim.folder / "a.h5")["energy_scale"], size, rtol=tolerance)


def test_an_absolute_error_is_marked(hamsim):
    sweep = 'ensemble = { sweep = ( { key = "initial.q"; values = [0, 1, 2]; } ); };'
    scale = summary_of(hamsim, STARTS["equilibrium"][0] + RUN + sweep)["energy_scale"]
    assert scale == {
        "kind": "mixed",
        "members": {"initial": 2, "absolute": 1},
        "min": 0.5,
        "max": 2,
    }
    assert "energy error of 1 member: absolute" in hamsim("summary", "a.h5").stdout
    hamsim("plot", "a.h5", "-o", "a.svg")
    assert "(some absolute)" in (hamsim.folder / "a.svg").read_text()


def test_the_scale_depends_on_the_problem_alone(hamsim):
    many = "ensemble = { perturb = { count = 2500; relative = 1e-12; }; };"
    config = PENDULUM + many + 'method = "rk4"; time = { step = 0.1; end = 1; };'
    expected = hamsim.run(config, "--threads", 1)["energy_scale"]
    for args in [
        ("--threads", 3),
        ("--set", 'methods=("gauss(3)", { name = "dop853"; step = "auto"; max_step = 0.1; })'),
        ("--set", "output.samples=3", "--set", "time.end=-70"),
    ]:
        np.testing.assert_array_equal(hamsim.run(config, *args)["energy_scale"], expected)
    shard = hamsim.run(config, "--shard", "1/2")["energy_scale"]
    np.testing.assert_array_equal(shard, expected[1250:])


def test_a_later_end_keeps_the_scale_that_the_first_end_gave(hamsim):
    summary_of(hamsim, STARTS["free fall"][0] + RUN, "--set", "method=euler")
    hamsim("run", "a.cfg", "--set", "method=euler", "--set", "time.end=80", "--resume")
    data = read(hamsim.folder / "a.h5")
    assert_close(data["energy_scale"], 1800, rtol=4 * EPS)
    # Euler gains (F h)^2 / 2m in each step. H is a difference of terms up to 16 times the scale.
    assert_close(data["energy_error"][:, 0, 0], 0.045 * data["time"] / 1800, atol=100 * EPS)


def make_old(path):
    """As release 1.0 wrote a start with H0 = 0."""
    with h5py.File(path, "r+") as file:
        for name in ("energy_error", "energy_error_max"):
            file[name][...] = file[name][()] * file["energy_scale"][()]
        file["energy_scale"][...] = 1
        del file["energy_scale.kind"]


@pytest.mark.sanitized
def test_old_and_new_shards_merge_and_go_on_with_their_own_scales(hamsim):
    hamsim.write("a.cfg", PENDULUM + RUN + SWEEP)
    for old in range(2):
        for shard in range(2):
            hamsim("run", "a.cfg", "--shard", f"{shard}/2", "--force")
        make_old(hamsim.folder / f"a.shard-{old}-of-2.h5")
        hamsim("merge", "a.shard-0-of-2.h5", "a.shard-1-of-2.h5", "--force")
        summary = hamsim.json("run", "a.cfg", "--set", "time.end=30", "--resume")
        assert summary["energy_scale"]["members"] == {"absolute": 2 - old, "motion": 1 + old}
        data = read(hamsim.folder / "a.h5")
        change = data["energy"] - data["energy"][0]
        assert_close(data["energy_error"] * data["energy_scale"], change, rtol=4 * EPS)
        (hamsim.folder / "a.h5").unlink()
        (hamsim.folder / "a.h5.ckpt").unlink()


@pytest.mark.sanitized
def test_a_result_of_release_1_0_says_its_scales(hamsim):
    for path in (ROOT / "tests" / "fixtures").glob("format1.*"):
        shutil.copy(path, hamsim.folder)
    for args in [
        ("summary", "format1.h5"),
        ("run", "format1.cfg", "--resume", "--set", "time.end=3"),
    ]:
        summary = hamsim.json(*args)
        assert summary["energy_scale"]["members"] == {"initial": 3}
        assert summary["invariant_scales"]["angular_momentum"]["members"] == {"initial": 3}


def test_a_resumed_start_at_rest_has_the_bits_of_one_run(hamsim):
    config = STARTS["drive"][0] + RUN
    whole = hamsim.run(config)
    hamsim.run(config, "--set", "time.end=1")
    hamsim("run", "test.cfg", "-o", "test.h5", "--resume")
    assert_same_bits(read(hamsim.folder / "test.h5"), whole, ignore=("seconds",))


@pytest.mark.parametrize("states", ["true", "false"])
def test_invariants_that_start_at_zero(hamsim, states):
    summary = summary_of(
        hamsim,
        """model = { hamiltonian = "(px^2 + py^2 + pz^2 + x^2 + y^2)/2";
            coordinates = ["x", "y", "z"]; momenta = ["px", "py", "pz"];
            invariants = { L = "x*py - y*px"; Ex = "px^2 + x^2"; still = "pz"; }; };
        initial = { q = [3e-9, 1e-9, 0]; p = [6e-9, 2e-9, 0]; };"""
        + RUN,
        *("--set", f"output.states={states}"),
    )
    scales = summary["invariant_scales"]
    kinds = {name: scale["kind"] for name, scale in scales.items()}
    assert kinds == {"L": "terms", "Ex": "initial", "still": "absolute"}
    # 2 |x py| + 2 |y px|, by differences over 2^-20.
    assert_close(scales["L"]["max"], 24e-18, rtol=1e-8)
    assert_close(scales["Ex"]["max"], 45e-18, rtol=4 * EPS)
    largest = np.abs(read(hamsim.folder / "a.h5")["L"]).max()
    error = summary["methods"][0]["max_invariant_errors"]["L"]
    assert_close(error, largest / 24e-18, atol=EPS)
    text = hamsim("summary", "a.h5").stdout
    assert "still error: absolute" in text and "L error: relative to the size of its terms" in text


def test_bodies_at_rest_have_scales_without_the_states(hamsim):
    config = """model = { name = "nbody"; masses = [3e30, 4e30, 5e30]; G = 6.7e-11; };
        initial = { q = [1e11, 3e11, 0, -2e11, -1e11, 0, 1e11, -1e11, 0];
                    p = [0, 0, 0, 0, 0, 0, 0, 0, 0]; };
        method = "verlet"; time = { step = 1e4; steps = 500; }; output = { states = false; };"""
    summary = summary_of(hamsim, config)
    assert [scale["kind"] for scale in summary["invariant_scales"].values()] == ["terms"] * 2
    # Verlet keeps both but for round-off.
    assert_close(list(summary["methods"][0]["max_invariant_errors"].values()), 0, atol=50 * EPS)
