"""The results and checkpoints of every release still open, and go on to the right answer."""

import json
import shutil

import h5py
import numpy as np
import pytest
from digits import assert_digits, joined, mp
from harness import ROOT, assert_close, read
from interruptions import attributes

pytestmark = pytest.mark.sanitized


@pytest.fixture(autouse=True)
def fixtures(hamsim):
    for path in (ROOT / "tests" / "fixtures").glob("format*"):
        shutil.copy(path, hamsim.folder)


def kepler_position(t, e):
    """On the ellipse with a = 1 that starts at pericentre, from Kepler's equation."""
    anomaly = t
    for _ in range(100):
        anomaly = t + e * np.sin(anomaly)
    return np.stack([np.cos(anomaly) - e, np.sqrt(1 - e**2) * np.sin(anomaly)], axis=-1)


def test_the_result_opens(hamsim):
    methods = hamsim.json("summary", "format1.h5")["methods"]
    assert [method["name"] for method in methods] == ["rk4", "blanes_moan4", "gauss(3)"]
    assert all(method["steps"] == 667 and method["max_energy_error"] < 1e-9 for method in methods)
    hamsim("export", "format1.h5", "-o", "a.csv")
    assert len((hamsim.folder / "a.csv").read_text().splitlines()) == 1 + 5 * 3 * 3


def test_the_checkpoint_resumes(hamsim):
    before = read(hamsim.folder / "format1.h5")
    done = hamsim("run", "format1.cfg", "--resume", "--set", "time.end=7")
    assert "resuming format1.h5 from t = 2" in done.stderr
    after = read(hamsim.folder / "format1.h5")
    np.testing.assert_array_equal(after["time"], 0.5 * np.arange(15))
    np.testing.assert_array_equal(after["q"][:5], before["q"])
    exact = kepler_position(after["time"][:, None, None], np.array([0, 0.25, 0.5]))
    assert np.abs(after["q"] - exact).max() < 1e-7
    assert np.abs(after["q"] - exact)[:, 2].max() < 1e-12


def test_format_2_opens_and_resumes(hamsim):
    before = read(hamsim.folder / "format2.h5")
    assert [m["events"] for m in hamsim.json("summary", "format2.h5")["methods"]] == [
        {"plane": 1}
    ] * 2
    assert "planet.vx" in hamsim("export", "format2.h5").stdout
    said = hamsim("run", "format2.cfg", "--resume", "--set", "time.end=10").stderr
    assert "resuming format2.h5 from t = 4" in said
    after = read(hamsim.folder / "format2.h5")
    for name in "q", "v", "elements/e", "megno", "error_estimate":
        np.testing.assert_array_equal(after[name][:5], before[name])
    times = np.arange(11.0)[:, None, None]
    assert_close(after["q"][..., 3:5], kepler_position(times, 0.25), atol=1e-12)
    assert_close(after["q"][..., 6:8], 2 * kepler_position(times / 8**0.5, 0), atol=1e-12)
    assert_close(after["events/plane/time"], np.pi * np.array([1, 2, 3] * 2), atol=1e-12)
    assert_close(after["error_estimate"], 0, atol=1e-12)


def test_double_double_resumes_with_all_its_digits(hamsim):
    said = hamsim("run", "format2_wide.cfg", "--resume", "--set", "time.end=pi").stderr
    assert "resuming format2_wide.h5 from t = 0.2" in said
    q = joined(read(hamsim.folder / "format2_wide.h5"), "q")
    assert_digits(q[-1, 0, 0], [mp.mpf("-1.6"), 0], atol=1e-29)


# Checkpoints of format 1 hold these keys for these configs. A release that recorded one more, or
# one fewer, would refuse them all: see engine/run/facts_json.h.
COMMON_FACTS = {
    "methods[0].name",
    "methods[0] (its coefficients, as from tableaux)",
    "time.start",
    "time.step",
    "time.equal_cost",
    "output.states",
    "output.global_error",
    "output.energy_every",
}
ONE, TWO = "q = [1]; p = [0];", "q = [0.1, 0]; p = [0, 0.2];"
BODIES = "q = [0, 0, 0, 1, 0, 0]; p = [0, 0, 0, 0, 1, 0];"


@pytest.mark.parametrize(
    "model, parameters, initial, values",
    [
        ('"kepler"', "mass mu", TWO, "q p"),
        ('"kepler"', "mass mu", "eccentricity = 0.1;", "eccentricity semi_major_axis"),
        ('"pendulum"', "mass length gravity", ONE, "q p"),
        ('"oscillator"', "mass stiffness", ONE, "q p"),
        ('"henon_heiles"', "lambda", TWO, "q p"),
        ('"double_pendulum"', "gravity mass1 mass2 length1 length2", TWO, "q p"),
        ('"fput"', "mass stiffness alpha beta", "particles = 4;", "particles mode amplitude"),
        ('"nbody"; masses = [1, 1]', "G softening masses", BODIES, "q p"),
    ],
)
def test_the_facts_are_those_of_format_1(hamsim, model, parameters, initial, values):
    hamsim.run(f"""model = {{ name = {model}; }}; initial = {{ {initial} }};
        methods = ( "rk4" ); time = {{ step = 0.001; steps = 1; }};
        ensemble = {{ perturb = {{ count = 2; scale = 1e-9; }}; }};""")
    expected = {
        *COMMON_FACTS,
        *(f"model.{key}" for key in ["name", *parameters.split()]),
        *(f"initial.{key}" for key in values.split()),
        *(f"ensemble.perturb.{key}" for key in ("count", "scale", "seed")),
    }
    assert json.loads(attributes(hamsim.folder / "test.h5")["physics"]).keys() == expected


def test_a_result_of_release_1_0_still_describes_its_bodies(hamsim):
    """That release wrote no description of the model, so it follows from the names."""
    q = [[n, 0, 0] for n in range(6)]
    p = [[0, 1e-5 * n**-0.5 if n else 0, 0] for n in range(6)]
    hamsim.run(
        f"model = {{ name = nbody; masses = {[1] + [1e-5] * 5}; }}; method = rk4;"
        f"initial = {{ q = {q}; p = {p}; }}; time = {{ step = 0.02; end = 10; }};"
    )

    def seen():
        hamsim("plot", "test.h5", "--kind", "orbit", "-o", "a.svg")
        assert "body 5" in (hamsim.folder / "a.svg").read_text()
        return hamsim.json("summary", "test.h5")["methods"][0]["max_invariant_errors"]

    described = seen()
    with h5py.File(hamsim.folder / "test.h5", "r+") as file:
        del file.attrs["body_dof"]
        del file["momentum"].attrs["factors"], file["angular_momentum"].attrs["factors"]
    assert seen() == described
    assert described["momentum"] < 1e-12
