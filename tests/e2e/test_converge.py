"""hamsim converge: the paper's table, references, ensembles and failures."""

import math

import numpy as np
import pytest
from harness import CONFIGS, EPS, assert_close

TABLE = CONFIGS / "paper_table.cfg"

# Table 1 of Sun, Gan, Liu and Shang as printed, and recomputed at 50 digits.
PRINTED = {
    "rk5a": [1.552315e-6, 4.647329e-8, 1.419250e-9, 4.3829821e-11, 1.360179e-12, 4.215618e-14],
    "rk5b": [3.557650e-6, 9.304931e-8, 2.608325e-9, 7.686324e-11, 2.329748e-12, 7.072748e-14],
    "rk5c": [1.116439e-6, 3.678888e-8, 1.185410e-9, 3.763568e-11, 1.187870e-12, 3.517603e-14],
}
EXACT = {
    "rk5a": [
        1.552315467e-6,
        4.647329231e-8,
        1.419250344e-9,
        4.382872652e-11,
        1.361435132e-12,
        4.241621871e-14,
    ],
    "rk5b": [
        3.557649586e-6,
        9.304931232e-8,
        2.608324512e-9,
        7.686353654e-11,
        2.330359251e-12,
        7.171530176e-14,
    ],
    "rk5c": [
        1.116439215e-6,
        3.678888486e-8,
        1.185408535e-9,
        3.763640635e-11,
        1.18559909e-12,
        3.719917549e-14,
    ],
}

OSCILLATOR = """
model = { name = "oscillator"; };
initial = { q = [1]; p = [0]; };
method = "euler";
time = { step = 0.125; end = 1; };
"""


def column(method, key):
    return [row[key] for row in method["rows"]]


def euler_error(step):
    """On the oscillator, Euler's method multiplies q + ip by 1 - ih, with a rounding each step."""
    return abs((1 - 1j * step) ** round(1 / abs(step)) - np.exp(-1j * np.sign(step)))


@pytest.mark.sanitized
def test_the_papers_table(hamsim, isa):
    study = hamsim.json("converge", TABLE)
    assert study["reference"] == {"method": "exact"}
    assert [method["name"] for method in study["methods"]] == list(PRINTED)
    for method in study["methods"]:
        errors = column(method, "error")
        assert column(method, "step") == [0.2 / 2**k for k in range(6)]
        assert_close(errors, PRINTED[method["name"]], rtol=1e-6, atol=5e-15)
        assert_close(errors, EXACT[method["name"]], rtol=1e-9, atol=5e-16)
        assert column(method, "order")[0] is None
        # The logarithms are near -45, where an ulp is 7e-15.
        assert_close(column(method, "order")[1:], -np.diff(np.log2(errors)), atol=3e-14)
        assert set(column(method, "status")) == {"good"}
    assert list(hamsim.folder.iterdir()) == []


def test_the_table_as_text(hamsim):
    text = hamsim("converge", TABLE, "--halvings", 1).stdout
    assert "exact solution" in text
    assert "1.552315" in text and "5.062" in text
    assert "0.05 " not in text


@pytest.mark.parametrize("end", [1, -1])
def test_errors_and_work_of_eulers_method(hamsim, end):
    config = hamsim.write("a.cfg", OSCILLATOR)
    (method,) = hamsim.json("converge", config, "--set", f"time.end={end}")["methods"]
    for k, row in enumerate(method["rows"]):
        assert_close(row["error"], euler_error(end * 0.125 / 2**k), atol=row["steps"] * EPS)
        assert row["steps"] == row["evaluations"] == 8 * 2**k


def test_an_ensemble_gives_its_largest_error(hamsim):
    sweep = 'ensemble = { sweep = ( { key = "initial.q[0]"; values = [1, 3, 2]; } ); };'
    config = hamsim.write("a.cfg", OSCILLATOR + sweep)
    (method,) = hamsim.json("converge", config)["methods"]
    assert_close(method["rows"][0]["error"], 3 * euler_error(0.125), atol=3 * 8 * EPS)
    assert method["rows"][0]["evaluations"] == 8
    assert "largest of the 3 members" in hamsim("converge", config).stdout


@pytest.mark.sanitized
def test_a_reference_stands_in_for_the_exact_solution(hamsim):
    # Without its cubic term, Henon-Heiles is the oscillator.
    model = OSCILLATOR.replace('"oscillator";', '"henon_heiles"; lambda = 0;')
    config = hamsim.write("a.cfg", model.replace("[1]", "[1, 0]").replace("[0]", "[0, 0]"))
    study = hamsim.json("converge", config, "--halvings", 2)
    assert study["reference"]["method"] == "gauss(8)"
    assert study["reference"]["step"] == 0.125 / 16
    assert study["reference"]["error"] < 1e-15
    for row in study["methods"][0]["rows"]:
        assert_close(row["error"], euler_error(row["step"]), atol=row["steps"] * EPS)
    assert "a reference: gauss(8)" in hamsim("converge", config).stdout


def test_each_method_halves_its_own_step(hamsim):
    methods = 'methods=("rk4", {name="heun"; step=0.5;})'
    study = hamsim.json("converge", TABLE, "--set", methods, "--halvings", 1)
    assert [column(method, "step") for method in study["methods"]] == [[0.2, 0.1], [0.5, 0.25]]


def test_equal_cost(hamsim):
    settings = ["--set", 'methods=("rk4", "heun")', "--set", "time.equal_cost=true"]
    rk4, heun = hamsim.json("converge", TABLE, *settings)["methods"]
    assert column(rk4, "evaluations") == column(heun, "evaluations")


def test_round_off_is_marked(hamsim):
    (method,) = hamsim.json("converge", TABLE, "--set", 'methods=("gauss(4)")')["methods"]
    for row in method["rows"]:
        assert row["status"] == ("good" if row["error"] > 3e-15 else "round-off")
    assert column(method, "status")[-1] == "round-off"


def test_a_chaotic_orbit_outruns_its_reference(hamsim):
    config = hamsim.write(
        "a.cfg",
        """model = { name = "double_pendulum"; }; initial = { q = [2.5, 0.5]; p = [0, 0]; };
        method = "rk4"; time = { step = 0.05; end = 300; };
        ensemble = { perturb = { count = 8; scale = 1e-3; seed = 1; }; };""",
    )
    study = hamsim.json("converge", config, "--halvings", 0)
    assert study["reference"]["error"] > 0.1
    assert column(study["methods"][0], "status") == ["unresolved"]


def test_a_failed_row_does_not_stop_the_rest(hamsim):
    config = hamsim.write(
        "a.cfg",
        """model = { name = "oscillator"; stiffness = 10000; };
        initial = { q = [1]; p = [0]; }; method = "rk4"; time = { step = 0.1; end = 100; };""",
    )
    (method,) = hamsim.json("converge", config, status=3)["methods"]
    assert column(method, "status")[:3] == ["not-finite", "not-finite", "good"]
    assert column(method, "error")[0] is None and column(method, "order")[2] is None
    assert math.isfinite(column(method, "error")[-1])
    assert "rk4 failed with step 0.05" in hamsim("converge", config, status=3).stderr


def test_plot(hamsim):
    hamsim("converge", TABLE, "--plot", "orders.svg")
    picture = (hamsim.folder / "orders.svg").read_text()
    assert all(text in picture for text in ["rk5a", "rk5c", "step", "gradient evaluations"])


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        (["--halvings", "-1"], "from 0 to 30"),
        (["--halvings", "30", "--set", "time.step=1e-9"], "steps"),
        (["--plot", "orders.bmp"], ".png"),
        (["--set", "time.stpe=1"], "step"),
    ],
)
def test_refusals(hamsim, args, cause):
    assert cause in hamsim("converge", TABLE, *args, status=2).stderr


def test_it_says_that_no_event_stops_a_member(hamsim):
    stop = 'events=({ when = "q0"; }, { when = "q1 - 0.1"; action = "stop"; })'
    done = hamsim("converge", TABLE, "--set", stop)
    assert "events[1] stops no member here" in done.stderr and "events[0]" not in done.stderr


@pytest.mark.parametrize("halvings", [2, 5])
def test_a_wavering_order_is_not_round_off(hamsim, halvings):
    """At the third step the order dips to 6.7. The error there is the same in double-double."""
    config = """model = "kepler"; initial = { eccentricity = 0.6; }; method = "kahan_li8";
        time = { step = "2*pi/50"; end = "40*pi"; };"""
    study = ("converge", hamsim.write("a.cfg", config), "--halvings", halvings)
    rows = hamsim.json(*study)["methods"][0]["rows"]
    wide = hamsim.json(*study, "--set", "precision=double-double")["methods"][0]["rows"]
    assert_close(rows[2]["error"], wide[2]["error"], rtol=0.1)
    assert [row["status"] for row in rows[:3]] == ["good"] * 3
    assert all(row["status"] == "round-off" for row in rows[4:])
