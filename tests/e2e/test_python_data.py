"""hamsim.open, events, elements and plot, and the manual's Python."""

import os
import pickle
import re
import shutil
from pathlib import Path

import nbclient
import nbformat
import numpy as np
import pytest
import xarray
from harness import ROOT, assert_close, read
from matplotlib import pyplot
from package import FOLDER, SPRING, hs, in_scratch  # noqa: F401


def test_a_result_of_format_1_opens():
    path = ROOT / "tests/fixtures/format1.h5"
    data = hs.open(path)
    assert data.q.dims == ("time", "method", "member", "dof")
    assert data.eccentricity.values.tolist() == [0, 0.25, 0.5] and "eccentricity" in data.coords
    for name, values in read(path).items():
        assert np.array_equal(
            data[name].values.astype(values.dtype)
            if name != "method"
            else [m.encode() for m in data[name].values],
            values,
            equal_nan=values.dtype.kind == "f",
        )
    assert hs.summary(path)["methods"][0]["steps"] == 667


def test_other_files_are_refused():
    Path("a.h5").write_text("text")
    with pytest.raises(hs.InputError, match="a.h5 is not an HDF5 file"):
        hs.open("a.h5")
    with pytest.raises(FileNotFoundError):
        hs.open("b.h5")


def test_a_large_result_is_read_in_parts_and_outlives_its_file():
    start = np.linspace(1, 2, 5000)
    keys = {"model": "oscillator", "time": {"step": 0.1, "end": 3}, "output": {"file": "a.h5"}}
    data = hs.run(**keys, ensemble={"q": start, "p": 0})
    assert data.nbytes > 4e6 and hs.summary(data)["members"] == 5000
    hs.run(**keys, ensemble={"q": 5, "p": 0}, force=True)
    assert hs.summary(data)["members"] == 5000
    for copy in (data, pickle.loads(pickle.dumps(data)), data.copy(deep=True)):
        part = copy.q.isel(time=slice(None, 3, -2), member=[7, 2, 2], dof=[0], method=0)
        expected = np.cos(part.time.values)[:, None, None] * start[[7, 2, 2], None]
        assert_close(part, expected, atol=1e-14)
        assert copy.q.isel(time=slice(0, 0)).values.size == 0
    assert not data.q.variable._in_memory


def test_small_results_hold_no_descriptors():
    before = len(os.listdir("/proc/self/fd"))
    results = [hs.run(**SPRING) for _ in range(3)]
    assert len(os.listdir("/proc/self/fd")) <= before
    results[0].to_netcdf("copy.nc")


@pytest.fixture(scope="module")
def orbits():
    """Kepler orbits of period 2 pi, which start at pericentre."""
    sweep = [
        {"key": "initial.eccentricity", "values": [0.1, 0.3, 0.5]},
        {"key": "initial.periapsis", "values": [0, 1]},
    ]
    return hs.run(
        model="kepler",
        methods=[{"name": "yoshida6", "step": step} for step in (0.01, 0.02)],
        time={"end": 13},
        ensemble={"sweep": sweep},
        events={"name": "apocentre", "when": "q0*p0 + q1*p1", "direction": "falling"},
        output={"elements": True, "samples": 200},
    )


def test_events_and_elements_follow_a_selection(orbits):
    assert hs.events(orbits).sizes["event"] == 2 * 6 * 2
    part = orbits.isel(method=1, member=[4, 2])
    late = hs.events(part.swap_dims(member="eccentricity").sel(time=slice(5, None)))
    assert_close(late.time, [3 * np.pi] * 2, atol=1e-6)
    crossings = hs.events(part, "apocentre")
    assert_close(crossings.time, np.pi * np.array([1, 3, 1, 3]), atol=1e-6)
    assert_close(np.hypot(*crossings.q.values.T), [1.3, 1.3, 1.5, 1.5], atol=1e-6)
    assert set(crossings.method.values) == {"yoshida6"}
    elements = hs.elements(part.isel(time=slice(5, 8)))
    assert elements.e.dims == ("time", "member", "body") and elements.sizes["time"] == 3
    assert_close(elements.e, np.array([[0.5], [0.3]]), atol=1e-6)
    with pytest.raises(hs.InputError, match="it has apocentre"):
        hs.events(orbits, "other")
    with pytest.raises(hs.InputError, match="no elements"):
        hs.elements(hs.run(**SPRING))


def test_what_is_no_selection_from_one_run_is_refused(orbits):
    runs = [hs.run(**SPRING | {"initial": {"q": q, "p": 0}}) for q in (1, 2)]
    mixed = xarray.concat(runs, "run").isel(run=1)
    for wrong in (mixed, orbits.isel(member=1, drop=True), orbits.q):
        for function in (hs.elements, hs.events, hs.summary, hs.plot):
            with pytest.raises(hs.InputError, match="Dataset of one run"):
                function(wrong)


def test_bodies_are_found_by_name(hamsim):
    """Two test particles on circles, which cross y = 0 at x = -a."""
    bodies = [
        {"name": name, "mass": 0, "a": a, "mean_anomaly": 1} for name, a in [("A", 1), ("B", 2)]
    ]
    far = {"name": "Far", "mass": 1e-20, "a": 4, "mean_anomaly": 3}
    data = hs.run(
        model="nbody",
        initial={"bodies": [{"name": "Sun", "mass": 1}, *bodies, far]},
        method="wisdom_holman",
        time={"step": 0.02, "end": 7},
        events=[{"when": "particle.y", "direction": "falling"}, {"when": "Far.y"}],
        output={"file": "a.h5"},
    )
    crossings = hs.events(data.sel(body="B")).swap_dims(dof="coordinate")
    assert_close(crossings.q.sel(coordinate="particle.x"), -2, atol=1e-12)
    assert "body" not in hs.events(data, "event1").coords
    assert re.search(r"q[345]\b.*2 crossings", hamsim("plot", "a.h5", "--kind", "section").stdout)
    axes = hs.plot(data, "section", dof=("particle.x", "particle.vy")).axes[0]
    expected = [[-1, -1], [-2, -(0.5**0.5)]]
    assert_close(np.asarray(axes.collections[0].get_offsets()), expected, atol=1e-12)
    assert hs.plot(data, "section").axes[0].get_xlabel() == "particle.x"
    lines = hs.plot(data.sel(body=["B", "A"]), "orbit").axes[0].lines
    for line, name, a in zip(lines, "BA", (2, 1), strict=True):
        assert line.get_label() == name
        assert_close(np.hypot(*line.get_data()), a, atol=1e-12)
    with pytest.raises(hs.InputError, match="whole axis dof"):
        hs.plot(data.isel(dof=[3, 4]), "orbit")
    pyplot.close("all")


def test_plots_hold_the_data(orbits):
    one = orbits.isel(method=1, member=4)
    (line,) = hs.plot(one).axes[0].lines
    assert np.array_equal(line.get_ydata(), one.energy_error_max[1:])
    labels = [text.get_text() for text in hs.plot(orbits).axes[0].get_legend().texts]
    assert labels == ["yoshida6, step 0.01", "yoshida6, step 0.02"]
    (line,) = hs.plot(one, kind="orbit").axes[0].lines
    assert np.array_equal(line.get_xydata(), one.q)
    (dots,) = hs.plot(one, kind="section", dof=("q0", "p1")).axes[0].collections
    assert_close(np.asarray(dots.get_offsets()), [-1.5, -np.sqrt(1 / 3)], atol=1e-6)
    axes = hs.plot(orbits.assign(own=orbits.eccentricity + orbits.periapsis), "map", of="own").axes[
        0
    ]
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("eccentricity", "periapsis")
    assert_close(
        np.ravel(axes.collections[0].get_array()).data, [0.1, 0.3, 0.5, 1.1, 1.3, 1.5], atol=1e-15
    )
    for wrong in ({"kind": "orbits"}, {"kind": "orbit", "dof": "z"}, {"kind": "map", "of": "q"}):
        with pytest.raises(hs.InputError):
            hs.plot(orbits, **wrong)
    pyplot.close("all")


@pytest.mark.slow
@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/precision.md"])
def test_the_python_of_the_manual_runs(page):
    shutil.copy(ROOT / "configs/kepler.cfg", ".")
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.S)
    names = {}
    exec("\n".join(blocks), names)
    assert names["data"].complete


@pytest.mark.slow
def test_the_notebook_finds_the_drift(monkeypatch, tmp_path):
    for name, value in {"PYTHONPATH": FOLDER, "IPYTHONDIR": tmp_path}.items():
        monkeypatch.setenv(name, str(value))
    monkeypatch.delenv("MPLBACKEND")
    notebook = nbformat.read(ROOT / "docs/examples/drift.ipynb", as_version=4)
    nbclient.execute(notebook, timeout=200)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    said = "".join(output.get("text", "") for output in outputs)
    assert re.search(r"^rk5c +secular", said, re.M) and re.search(r"pair\(rk5c\) +bounded", said)
    assert any("image/png" in output.get("data", {}) for output in outputs)
