"""Runs in double-double reach their right values. Each kernel is compiled, so tests share them."""

import csv
import re
import signal

import numpy as np
import pytest
from digits import WIDE, assert_digits, joined, mp
from harness import ROOT, assert_close, assert_same_bits
from interruptions import at_checkpoint

KEPLER = WIDE + 'model = "kepler"; initial = { eccentricity = 0.6; };'


def kepler_position(t, e="0.6"):
    e = mp.mpf(e)
    anomaly = mp.findroot(lambda x: x - e * mp.sin(x) - t, t)
    return [mp.cos(anomaly) - e, mp.sqrt(1 - e**2) * mp.sin(anomaly)]


@pytest.mark.slow_on_every_isa
def test_kepler_keeps_its_energy_for_1000_periods(hamsim, isa):
    data = hamsim.run(KEPLER + 'time = { end = "2000*pi"; }; output = { samples = 7; };')
    assert list(data["method"]) == [b"gauss(16)"]
    q, p = joined(data, "q")[:, 0, 0], joined(data, "p")[:, 0, 0]
    energy = [(v @ v) / 2 - 1 / mp.sqrt(x @ x) for x, v in zip(q, p, strict=True)]
    assert_digits(energy, -0.5, atol=0.5e-28)
    assert_close(data["energy_error_max"], 0, atol=1e-28)
    assert_digits(np.array(energy) * 2 + 1, data["energy_error"][:, 0, 0], atol=1e-30)
    times = joined(data, "time")
    assert_digits(times, [2000 * mp.pi * k / 7 for k in range(8)], atol=1e-28)
    assert_digits(q, [kepler_position(t) for t in times], atol=1e-24)
    assert_close(data["global_error"], 0, atol=3e-24)
    drift = hamsim.json("summary", "test.h5")["methods"][0]["max_invariant_errors"]
    assert 0 < drift["angular_momentum"] < 1e-28


def test_the_pythagorean_problem_has_all_its_digits(hamsim):
    """Against a Taylor method in binary128, heyoka 7 at a tolerance of 1e-36."""
    data = hamsim.run(f"""{WIDE} model = {{ name = "nbody"; masses = [3, 4, 5]; }};
        initial = {{ q = [1, 3, 0, -2, -1, 0, 1, -1, 0]; p = 0; }};
        time = {{ end = 70; }}; output = {{ samples = 1; verify = true; }};""")
    expected = [mp.mpf("6.9334635990118872904"), mp.mpf("20.2618043059517141384")]
    assert_digits(joined(data, "q")[-1, 0, 0, :2], expected, atol=1e-16)
    assert 1e-24 < data["error_estimate"][-1, 0, 0] < 1e-15
    assert re.search(r"^gauss\(16\) .*e-1\d +1[6-9] ", hamsim("summary", "test.h5").stdout, re.M)


def rows_of(hamsim, config, halvings):
    study = hamsim.json("converge", hamsim.write("c.cfg", config), "--halvings", halvings)
    return {method["name"]: method["rows"] for method in study["methods"]}


@pytest.mark.sanitized
def test_gauss_8_shows_order_16(hamsim):
    config = KEPLER + 'method = "gauss(8)"; time = { step = 0.1; end = 1.6; };'
    rows = rows_of(hamsim, config, 4)["gauss(8)"]
    assert_close(rows[2]["order"], 16, atol=0.6)
    assert rows[2]["status"] == "good" and rows[2]["error"] < 1e-25
    assert rows[-1]["status"] == "round-off" and rows[-1]["error"] < 1e-29


@pytest.mark.numerical
@pytest.mark.parametrize(
    "name, order, step",
    [
        ("rk5a", 5, 4e-5),
        ("rk5b", 5, 4e-5),
        ("rk5c", 5, 4e-5),
        ("pair(rk5c)", 5, 8e-5),
        ("pair(rk4)", 4, 2e-6),
    ],
)
def test_the_papers_orders_hold_down_to_1e_28(hamsim, name, order, step):
    config = KEPLER + f'method = "{name}"; time = {{ step = {step}; end = 0.02; }};'
    rows = [row for row in rows_of(hamsim, config, 6)[name][1:] if row["error"] > 3e-30]
    assert rows[-1]["error"] < 1e-28
    assert_close([row["order"] for row in rows], order, atol=0.3)


@pytest.mark.sanitized
@pytest.mark.parametrize(
    "method, step, atol",
    [
        ("gauss(16)", '"auto"', 1e-29),
        ("gauss(12)", '"1/30"', 1e-29),
        ("dop853", '"auto"; tolerance = 1e-27', 1e-25),
        ("yoshida4", 2e-6, 1e-23),
    ],
)
def test_a_driven_formula_follows_the_exact_clock(hamsim, method, step, atol):
    """q'' = -k q + cos(w t), backward from a start and with samples that no double holds."""
    data = hamsim.run(f"""{WIDE} model = {{ hamiltonian = "p^2/2 + k*q^2/2 - q*cos(0.3*t)";
            parameters = {{ k = 1.21; }}; }};
        initial = {{ q = "cos(0.3*10.1)/(k - 0.09)"; p = "1.1 - 0.3*sin(0.3*10.1)/(k - 0.09)"; }};
        method = "{method}"; time = {{ start = 10.1; step = {step}; end = 9.3; }};
        output = {{ interval = "1/7"; }};""")
    start, w, omega = mp.mpf("10.1"), mp.mpf("0.3"), mp.mpf("1.1")
    times = [start - mp.mpf(k) / 7 for k in range(6)] + [mp.mpf("9.3")]
    assert_digits(joined(data, "time"), times, atol=1e-30)
    exact = [mp.sin(omega * (t - start)) + mp.cos(w * t) / (omega**2 - w**2) for t in times]
    assert_digits(joined(data, "q")[:, 0, 0, 0], exact, atol=atol)
    assert_close(data["energy_error_max"], 0, atol=10 * atol)


@pytest.mark.parametrize(
    "hamiltonian, exact",
    [
        ("(q^2 + p^2)^2/4", lambda t: mp.mpf("0.9") * mp.cos(mp.mpf("0.81") * t)),
        ("sqrt(1 + p^2) - q/3", lambda t: mp.mpf("0.9") + 3 * (mp.sqrt(1 + t**2 / 9) - 1)),
        ("p^2/2 + abs(q)/0.45", None),
    ],
    ids=["not separable", "not quadratic", "a kink"],
)
def test_other_forms_of_h(hamsim, hamiltonian, exact):
    """The last is a bouncing ball, which passes q = 0 at t = 0.9 and turns at 1.8."""
    data = hamsim.run(f"""{WIDE} model = {{ hamiltonian = "{hamiltonian}"; }};
        initial = {{ q = 0.9; p = 0; }}; time = {{ end = 1.8; }}; output = {{ samples = 1; }};""")
    expected = exact(mp.mpf("1.8")) if exact else mp.mpf("-0.9")
    assert_digits(joined(data, "q")[-1, 0, 0, 0], expected, atol=1e-28)


@pytest.mark.parametrize(
    "model, initial, momentum",
    [
        ('"p^2/2 - 0.3*q*step(t - 0.7)"', "q = 0.1; p = 0;", "0.39"),
        (
            '"(a^2 + b^2)/2 + 100*max(0, x - y + 0.3)^2"; coordinates = [x, y]; momenta = [a, b]',
            "q = [0, 1]; p = [1, 0];",
            "1",
        ),
    ],
    ids=["switched on", "struck"],
)
def test_a_body_at_rest_gets_going(hamsim, model, initial, momentum):
    data = hamsim.run(f"""{WIDE} model = {{ hamiltonian = {model}; }}; initial = {{ {initial} }};
        time = {{ end = 2; }}; output = {{ samples = 1; }};""")
    assert_digits(joined(data, "p")[-1, 0, 0, -1], mp.mpf(momentum), atol=1e-28)


@pytest.mark.parametrize("method", ["gauss(4)", "dop853"])
def test_differences_reach_round_off_in_a_fair_number_of_steps(hamsim, method):
    data = hamsim.run(
        KEPLER + f'method = "{method}"; time = {{ end = 1; }}; output = {{ samples = 1; }};'
    )
    assert_close(data["global_error"], 0, atol=1e-28)
    assert data["steps"][0] < 20000


def test_an_exponent_that_only_rounds_to_a_square(hamsim):
    config = """model = { hamiltonian = "p^2/2 + q^1.9999999999999999/2"; }; method = "verlet";
        initial = { q = -1; p = 0; }; time = { step = 0.1; end = 1; };"""
    hamsim("run", hamsim.write("a.cfg", config), "--dry-run")
    assert (
        "write it exactly" in hamsim("run", hamsim.write("a.cfg", WIDE + config), status=2).stderr
    )


def test_si_units_keep_as_many_digits(hamsim):
    """The same steps as in natural units, and the orbit closes after its period."""
    natural = hamsim.run(KEPLER + 'time = { end = "2*pi"; };')
    data = hamsim.run(f"""{WIDE}
        model = {{ name = "kepler"; mass = 5.9722e24; mu = 1.32712440018e20; }};
        initial = {{ eccentricity = 0.6; semi_major_axis = 149597870700; }};
        time = {{ end = "2*pi*sqrt(149597870700^3/1.32712440018e20)"; }};""")
    assert_digits(joined(data, "q")[-1, 0, 0] / 149597870700, [mp.mpf("0.4"), 0], atol=1e-28)
    assert_close(data["steps"], natural["steps"], atol=1)


ENSEMBLE = (
    KEPLER
    + """time = { step = 0.05; end = 30; }; output = { samples = 12; }; checkpoint = { every = 0; };
    methods = ( "rk5c", "gauss(5)", { name = "gauss(16)"; step = "auto"; } );
    ensemble = { sweep = ( { key = "initial.eccentricity";
                             from = 0.2; to = 0.6; count = 5; } ); };"""
)


@pytest.mark.sanitized
def test_bits_depend_on_no_layout_thread_stop_or_shard(hamsim):
    whole = hamsim.run(ENSEMBLE, "--threads", 1)
    alone = hamsim.run(ENSEMBLE.split("ensemble")[0])
    for name in "q", "q_low", "p_low", "energy_error":
        assert whole[name][:, :, -1].tobytes() == alone[name][:, :, 0].tobytes(), name
    hamsim.write("a.cfg", ENSEMBLE)
    hamsim("run", "a.cfg", env=at_checkpoint(signal.SIGTERM, 3), status=143)
    hamsim("run", "a.cfg", "--resume", "--threads", 3)
    assert_same_bits(hamsim.read("a.h5"), whole)
    for shard in range(2):
        hamsim("run", "a.cfg", "--shard", f"{shard}/2", "--set", "output.file=b.h5")
    hamsim("merge", "b.shard-0-of-2.h5", "b.shard-1-of-2.h5")
    assert_same_bits(hamsim.read("b.h5"), whole)


@pytest.mark.parametrize(
    "change",
    ["precision=double", "initial.eccentricity=0.6+1e-25", "model.mu=1.00000000000000000001"],
)
def test_resuming_with_other_digits_is_refused(hamsim, change):
    hamsim("run", hamsim.write("a.cfg", KEPLER + 'method = "gauss(16)"; time = { end = 1; };'))
    said = hamsim("run", "a.cfg", "--resume", "--set", "time.end=2", "--set", change, status=2)
    assert "precision" in said.stderr or "16th digit" in said.stderr or "initial" in said.stderr


@pytest.mark.sanitized
def test_csv_carries_all_the_digits(hamsim):
    hamsim.run(KEPLER + "time = { end = 0.3; }; output = { interval = 0.1; };")
    rows = list(csv.DictReader(hamsim("export", "test.h5").stdout.splitlines()))
    assert [row["time"] for row in rows] == ["0", "0.1", "0.2", "0.3"]
    assert not any("low" in name for name in rows[0])
    for row in rows:
        position = [mp.mpf(row[name]) for name in ("q0", "q1")]
        assert_digits(position, kepler_position(mp.mpf(row["time"])), atol=1e-30)
        assert_digits(mp.mpf(row["angular_momentum"]), mp.mpf("0.8"), atol=1e-30)


def test_a_step_that_needs_newton_fails_rather_than_lose_digits(hamsim):
    config = """model = "oscillator"; initial = { q = 1; p = 0; }; method = "gauss(1)";
        time = { step = 5; steps = 1; };"""
    assert hamsim.run(config)["status"] == 0
    assert hamsim.run(WIDE + config, status=3)["status"] == 2


def test_short_coefficients_are_told(hamsim):
    path = hamsim.write(
        "a.cfg", KEPLER + 'methods = ("blanes_moan6", "rk5c"); time = { step = 0.1; end = 1; };'
    )
    said = hamsim("run", path, "--dry-run").stderr
    assert "blanes_moan6: its coefficients are known to about 15 digits" in said
    assert "rk5c:" not in said


@pytest.mark.sanitized
@pytest.mark.parametrize(
    "more, reason",
    [
        ('method = "wisdom_holman"; time = { step = 0.1; end = 1; };', "Kepler solver"),
        ('time = { step = 0.1; step_scale = "q0^2"; end = 1; };', "step_scale"),
        ('time = { end = 1; }; indicators = ["megno"];', "tangent vectors"),
        ("time = { end = 1; tolerance = 1e-35; };", "between 1e-34 and"),
    ],
)
def test_what_it_cannot_do_is_refused(hamsim, more, reason):
    said = hamsim("run", hamsim.write("a.cfg", KEPLER + "\n" + more), status=2).stderr
    assert "a.cfg:2: " in said and reason in said


def test_a_model_in_c_is_refused(hamsim):
    hamsim.write("mine.c", (ROOT / "models/pendulum.c").read_text())
    config = (
        WIDE + 'model = { source = "mine.c"; }; initial = { q = 1; p = 0; }; time = { end = 1; };'
    )
    assert "it computes in double" in hamsim("run", hamsim.write("a.cfg", config), status=2).stderr
