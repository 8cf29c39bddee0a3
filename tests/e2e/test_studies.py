"""Verdicts on real runs, and the recipes of the manual."""

import re
import subprocess
import sys

import pytest
from harness import CONFIGS, ROOT, assert_close

KEPLER = 'model = { name = "kepler"; }; initial = { eccentricity = 0.6; };'
OSCILLATOR = 'model = { name = "oscillator"; }; initial = { q = [1]; p = [0]; };'
PENDULUM = 'model = { name = "pendulum"; }; initial = { q = [2]; p = [0]; };'
CHAOS = 'model = { name = "henon_heiles"; }; initial = { q = [0, -0.2]; p = [0.53, 0]; };'


def study(hamsim, system, methods, step, end, output="samples = 1000;", status=0):
    names = ", ".join(f'"{name}"' for name in methods)
    time = f'time = {{ step = "{step}"; end = "{end}"; }};'
    hamsim.write("a.cfg", f"{system} methods = ({names}); {time} output = {{ {output} }};")
    return hamsim.json("run", "a.cfg", "-o", "a.h5", "--force", status=status)["methods"]


def verdicts(*args, **options):
    return [method["drift"] for method in study(*args, **options)]


@pytest.mark.numerical
@pytest.mark.parametrize("spacing", ["linear", "log"])
def test_rk5c_drifts_and_its_pair_does_not(hamsim, spacing):
    output = f'samples = 1000; spacing = "{spacing}";'
    methods = study(hamsim, KEPLER, ["rk5c", "pair(rk5c)"], "2*pi/200", "1e4 * 2*pi", output)
    assert methods == hamsim.json("summary", "a.h5")["methods"]
    explicit, pair = methods
    assert (explicit["drift"], pair["drift"]) == ("secular", "bounded")
    assert_close(explicit["drift_exponent"], 1, atol=0.05)
    assert_close(pair["drift_exponent"], 0, atol=0.01)
    assert_close(explicit["global_error_exponent"], 2, atol=0.15)
    assert_close(pair["global_error_exponent"], 1, atol=0.15)
    assert pair["max_invariant_errors"]["angular_momentum"] < 1e-13


def test_the_rate_is_that_of_the_stability_function(hamsim):
    """A step of rk4 multiplies the oscillator's energy by |R(ih)|² = 1 - h⁶/72 + h⁸/576."""
    (method,) = study(hamsim, OSCILLATOR, ["rk4"], 0.1, 1000)
    assert_close(method["drift_rate"], -(0.1**5) / 72 + 0.1**7 / 576, rtol=1e-3)


@pytest.mark.parametrize(
    "system, step, end",
    [(OSCILLATOR, "2*pi/50", "1000 * 2*pi"), (PENDULUM, 0.1, -5000), (CHAOS, 0.2, 10000)],
)
@pytest.mark.parametrize("output", ["samples = 1000;", 'samples = 200; spacing = "log";'])
def test_symplectic_against_explicit(hamsim, system, step, end, output):
    methods = ["verlet", "pair(rk4)", "rk4", "kutta3"]
    expected = ["bounded", "bounded", "secular", "secular"]
    assert verdicts(hamsim, system, methods, step, end, output) == expected


def test_samples_once_an_orbit_are_not_a_short_run(hamsim):
    found = verdicts(hamsim, KEPLER, ["rk4", "pair(rk4)"], "2*pi/200", "400*pi", "samples = 200;")
    assert found == ["secular", "bounded"]


@pytest.mark.numerical
def test_round_off_in_an_ensemble_is_a_random_walk(hamsim):
    system = KEPLER + "ensemble = { perturb = { count = 32; scale = 1e-3; }; };"
    (method,) = study(hamsim, system, ["gauss(8)"], 0.05, 15000, "samples = 100;")
    assert method["drift"] == "random-walk"


def test_errors_that_saturate_or_overflow_are_secular(hamsim):
    methods = ["radau_iia(1)", "euler"]
    assert verdicts(hamsim, OSCILLATOR, methods, 0.1, 20000, status=3) == ["secular"] * 2


@pytest.mark.parametrize("system", [KEPLER, PENDULUM])
@pytest.mark.parametrize("end", [0.3, 3, 12])
def test_an_orbit_or_two_tell_nothing(hamsim, system, end):
    assert verdicts(hamsim, system, ["verlet", "rk4"], 0.01, end) == ["undetermined"] * 2


@pytest.mark.parametrize("samples", [10, 1000])
def test_a_few_chaotic_oscillations_are_no_random_walk(hamsim, samples):
    output = f"samples = {samples};"
    found = verdicts(hamsim, CHAOS, ["gauss(2)", "rk4"], "2*pi/400", "20*pi", output)
    assert "random-walk" not in found


def test_the_recipes_of_the_manual(hamsim):
    page = (ROOT / "docs" / "output.md").read_text()
    printed = []
    for name, recipe in zip(
        ["kepler", "ensemble"], re.findall(r"```python\n(.*?)```", page, re.S), strict=True
    ):
        summary = hamsim.json("run", CONFIGS / f"{name}.cfg", "--set", "time.end=20")
        output = subprocess.check_output([sys.executable, "-c", recipe], cwd=hamsim.folder)
        printed = [float(line.split()[-1]) for line in output.splitlines()]
        assert_close(printed[-1], summary["methods"][1]["max_energy_error"], rtol=1e-3)
    assert len(printed) == 32


def test_a_fall_through_the_centre_is_not_a_drift(hamsim):
    hamsim.write(
        "fall.cfg",
        """model = { name = "kepler"; }; initial = { q = [1, 0]; p = [0, 0]; };
        methods = ( "rk4", "verlet" ); time = { step = 0.01; end = 1000; };""",
    )
    assert "the error jumped" in hamsim("run", "fall.cfg").stdout
    assert {m["drift"] for m in hamsim.json("summary", "fall.h5")["methods"]} == {"undetermined"}
