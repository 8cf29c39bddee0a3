"""A result and a checkpoint of format 1 still open, and go on to the right answer."""

import shutil

import numpy as np
import pytest
from harness import ROOT, read


@pytest.fixture(autouse=True)
def fixtures(hamsim):
    for path in (ROOT / "tests" / "fixtures").glob("format1.*"):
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
