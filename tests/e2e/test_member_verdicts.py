"""The members of an ensemble are counted by verdict, and the worst is named."""

from collections import Counter

import numpy as np
import pytest
from harness import assert_close
from synthetic import linear_drift, write_result

pytestmark = pytest.mark.sanitized

NONE = {"bounded": 0, "random-walk": 0, "secular": 0, "undetermined": 0}


# The shapes take one block, several blocks, and several tiles of rows in each of several blocks.
@pytest.mark.parametrize("rows, members", [(200, 7), (200, 6000), (4500, 140)])
def test_lines_among_sines(hamsim, tmp_path, rows, members):
    time = np.linspace(0, 100, rows)[:, None, None]
    drifts = np.arange(members) % 3 == np.array([[0], [3]])
    size = 1e-9 * (2 - np.abs(np.arange(members) - (members - 2)) / members)
    error = size * np.where(drifts, time / 101, np.sin(2.4 * time))
    peak = np.where(drifts, error, size) * (time > 0)
    mu = 0.5 * np.arange(members)
    path = write_result(
        tmp_path / "a.h5",
        time.ravel(),
        error,
        attrs={"swept": "mu"},
        mu=mu,
        energy_error_max=peak,
        member=100 + np.arange(members),
    )
    for i, method in enumerate(hamsim.json("summary", path)["methods"]):
        secular, worst = drifts[i].sum(), peak[:, i].max(axis=0).argmax()
        assert method["verdicts"] == {**NONE, "secular": secular, "bounded": members - secular}
        assert method["worst_member"] == {
            "member": 100 + worst,
            "failed": False,
            "drift": "secular" if drifts[i, worst] else "bounded",
            "max_energy_error": peak[:, i].max(),
            "swept": {"mu": mu[worst]},
        }
    line = f"worst for m1: member {98 + members}, bounded at 2.000e-09, with mu = {mu[-2]:g}\n"
    assert line in hamsim("summary", path).stdout


def test_a_failed_member_is_the_worst(hamsim, tmp_path):
    time, error = linear_drift(members=4)
    error[3:, 0, 2] = np.nan
    path = write_result(tmp_path / "a.h5", time, error, status=[[0, 0, 1, 0]])
    (method,) = hamsim.json("summary", path, status=3)["methods"]
    assert method["verdicts"] == {**NONE, "secular": 3, "undetermined": 1}
    assert method["worst_member"]["member"] == 2 and method["worst_member"]["failed"]
    assert_close(method["worst_member"]["max_energy_error"], 2e-9, rtol=1e-15)


@pytest.mark.parametrize("rows", [0, 1])
def test_a_file_that_has_barely_begun(hamsim, tmp_path, rows):
    attrs = {"rows": rows, "complete": 0}
    path = write_result(tmp_path / "a.h5", *linear_drift(members=3), attrs=attrs)
    assert hamsim.json("summary", path)["methods"][0]["verdicts"] == {**NONE, "undetermined": 3}


@pytest.mark.parametrize("step", ["step = 0.05;", 'step = "auto"; tolerance = 1e-7; max_step = 1;'])
def test_each_member_has_the_verdict_of_its_lone_run(hamsim, step):
    values = [0.001, 0.01, 0.3, 1, 9, 40]
    hamsim.write(
        "a.cfg",
        f"""model = "pendulum"; initial = {{ q = 2; p = 0; }}; methods = ("rk4", "gauss(2)");
        time = {{ {step} end = 200; }}; output = {{ samples = 2000; }};""",
    )
    alone = [hamsim.json("run", "a.cfg", "--force", "--set", f"model.gravity={g}") for g in values]
    sweep = f'ensemble.sweep=({{ key = "model.gravity"; values = {values}; }})'
    for i, method in enumerate(hamsim.json("run", "a.cfg", "--force", "--set", sweep)["methods"]):
        lone = [summary["methods"][i] for summary in alone]
        counts = Counter(it["drift"] for it in lone)
        assert len(counts) > 1 and method["verdicts"] == {**NONE, **counts}
        worst = np.argmax([it["max_energy_error"] for it in lone])
        assert method["worst_member"]["swept"] == {"gravity": values[worst]}
        assert lone[0]["verdicts"] == {**NONE, lone[0]["drift"]: 1}
        assert lone[0]["worst_member"] is None


def test_double_double_sees_a_drift_below_the_round_off_of_doubles(hamsim):
    """A step of rk4 takes h^6/72 of an oscillator's energy: here 8.9e-19 in all."""
    hamsim.write(
        "a.cfg",
        """model = "oscillator"; initial = { q = 1; p = 0; }; method = "rk4";
        precision = "double-double"; ensemble = { perturb = { count = 3; scale = 0.1; }; };
        time = { step = 2e-4; end = 200; }; output = { samples = 200; };""",
    )
    (method,) = hamsim.json("run", "a.cfg")["methods"]
    assert_close(method["max_energy_error"], 1e6 * 2e-4**6 / 72, rtol=1e-3)
    assert method["drift"] == "secular" and method["verdicts"] == {**NONE, "secular": 3}
