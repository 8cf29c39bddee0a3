"""hamsim summary on files with known contents, and on files that are not results."""

import h5py
import numpy as np
import pytest
from harness import assert_close
from synthetic import linear_drift, write_result

pytestmark = pytest.mark.sanitized

# The slope through a hundred logarithms that lie on a line but for their rounding, of 4e-15 each.
EXACT_FIT = 1e-12


@pytest.fixture
def path(tmp_path):
    return tmp_path / "result.h5"


@pytest.mark.parametrize("start, direction", [(0, 1), (1e6, 1), (5, -1)])
def test_time_may_start_anywhere_and_run_backward(hamsim, path, start, direction):
    time, error = linear_drift()
    write_result(path, start + direction * time, -error)
    (method,) = hamsim.json("summary", path)["methods"]
    assert method["drift"] == "secular"
    assert_close(method["drift_exponent"], 1, atol=EXACT_FIT)
    assert_close(method["drift_rate"], -1e-9, rtol=1e-6)
    assert method["max_energy_error"] == error.max()
    assert (method["steps"], method["evaluations"], method["seconds"]) == (10**6, 4 * 10**6, 1.5)


# The shapes split a read among rows, among methods and among members.
@pytest.mark.parametrize("shape", [(400, 2, 256), (3, 3, 50000), (3, 2, 140000)])
def test_ensemble_statistics_match_numpy(hamsim, path, shape):
    random = np.random.default_rng(1)
    error = 1e-15 * random.normal(size=shape).cumsum(axis=0)
    error[:, 1] += 1e-6  # a mean far above the spread
    error[0] = 0
    spin = 3 + 1e-9 * random.normal(size=(*shape, 2))
    write_result(path, np.arange(shape[0]) * 1.0, error, attrs={"invariants": "spin"}, spin=spin)
    methods = hamsim.json("summary", path)["methods"]
    change = np.linalg.norm(spin - spin[0], axis=3) / np.linalg.norm(spin[0], axis=2)
    for i, method in enumerate(methods):
        last = error[-1, i]
        expected = {
            "members": shape[2],
            "mean": last.mean(),
            "spread": last.std(ddof=1),
            "standard_error": last.std(ddof=1) / np.sqrt(shape[2]),
            "rms": np.sqrt((last**2).mean()),
        }
        for key, value in expected.items():
            assert_close(method["ensemble"][key], value, rtol=1e-9, what=key)
        assert_close(method["max_invariant_errors"]["spin"], change[:, i].max(), rtol=1e-12)
    if shape[0] > 100:
        assert methods[0]["drift"] == "random-walk"
        assert_close(methods[0]["ensemble"]["spread_exponent"], 0.5, atol=0.07)


def test_failed_members_are_listed_and_left_out(hamsim, path):
    time, error = linear_drift(methods=2, members=20)
    status, failed_at = np.zeros((2, 20), dtype=int), np.full((2, 20), np.nan)
    status[0, 3:12], status[1, 7] = 1, 2
    failed_at[status > 0] = 42.5
    error[42, status > 0] = 1e200
    error[43:, status > 0] = np.nan
    write_result(path, time, error, status=status, failed_at=failed_at, member=np.arange(100, 120))
    done = hamsim("summary", path, status=3)
    assert "the maxima count failed members" in done.stdout
    messages = done.stderr
    assert "m0, member 103, failed at t = 42.5: the state is no longer finite" in messages
    assert "m1, member 107, failed at t = 42.5: the implicit stages did not" in messages
    assert "and 5 more" in messages and messages.count("does not record the cause") == 1
    first = hamsim.json("summary", path, status=3)["methods"][0]
    assert (first["failed"], first["ensemble"]["members"]) == (9, 11)
    assert first["drift"] == "secular"
    assert_close(first["drift_exponent"], 1, atol=EXACT_FIT)
    assert first["max_energy_error"] == 1e200


@pytest.mark.parametrize("rows", [0, 1, 3, 50])
def test_only_the_rows_written_count(hamsim, path, rows):
    time, error = linear_drift()
    time[rows:], error[rows:] = 0, 7
    write_result(path, time, error, attrs={"rows": rows, "complete": 0}, step=[1e-3])
    with h5py.File(path, "r+"):  # holds a writer's lock
        assert f"incomplete: {rows} of 101 rows" in hamsim("summary", path).stdout
        summary = hamsim.json("summary", path)
    assert summary["complete"] is False
    (method,) = summary["methods"]
    assert method["drift"] == ("secular" if rows == 50 else "undetermined")
    assert method["max_energy_error"] == (error[rows - 1].item() if rows else None)


def test_a_shard_without_members(hamsim, path):
    write_result(path, *linear_drift(members=0))
    assert hamsim.json("summary", path)["methods"][0]["drift"] == "undetermined"
    assert hamsim("export", path).stdout.count("\n") == 1
    assert "without members" in hamsim("plot", path, status=2).stderr


def test_tables_fit_100_columns(hamsim, path):
    time, error = linear_drift(methods=2, members=2)
    invariants = {f"a_rather_long_invariant_{i}": 1 + error for i in range(8)}
    names = ["triple_jump(" * 20 + "é\x1b[2J", "rk4\nrk4"]
    attrs = {"invariants": ",".join(invariants)}
    write_result(path, time, -error, names, attrs, global_error=error, **invariants)
    table = hamsim("summary", path.name).stdout
    assert max(map(len, table.splitlines())) <= 100
    assert all(name in table for name in invariants) and "rk4 rk4" in table
    assert [m["name"] for m in hamsim.json("summary", path)["methods"]] == names


def replace(path, name, values):
    with h5py.File(path, "r+") as file:
        del file[name]
        if values is not None:
            file[name] = values


def set_attribute(path, name, value):
    with h5py.File(path, "r+") as file:
        file.attrs[name] = value


@pytest.mark.parametrize(
    "spoil, words",
    [
        (lambda p: p.unlink(), "No such file"),
        (lambda p: p.write_text("model = {};"), "not an HDF5 file"),
        (lambda p: p.write_bytes(b""), "not an HDF5 file"),
        (lambda p: p.write_bytes(p.read_bytes()[:5000]), "truncated"),
        (lambda p: h5py.File(p, "w").close(), "not a result of hamsim"),
        (lambda p: set_attribute(p, "format_version", 2), "has format 2"),
        (lambda p: set_attribute(p, "rows", 102), '"rows"'),
        (lambda p: set_attribute(p, "rows", [1, 2, 3]), '"rows"'),
        (lambda p: set_attribute(p, "model", 3), '"model"'),
        (lambda p: set_attribute(p, "invariants", "absent"), '"absent"'),
        (lambda p: replace(p, "energy_error", None), '"energy_error"'),
        (lambda p: replace(p, "energy_error", np.zeros((101, 1, 1, 9))), '"energy_error"'),
        (lambda p: replace(p, "energy_error_max", np.zeros((101, 2, 1))), '"energy_error_max"'),
        (lambda p: replace(p, "method", [1.0]), '"method"'),
    ],
)
def test_a_bad_file_gets_one_line(hamsim, path, spoil, words):
    spoil(write_result(path, *linear_drift()))
    for command in ("summary", "plot", "export"):
        done = hamsim(command, path, status=2)
        assert words in done.stderr and done.stderr.count("\n") == 1 and not done.stdout


@pytest.mark.parametrize("unit", [2.0**-120, 1, 2.0**100])
def test_invariant_errors_do_not_depend_on_the_units(hamsim, path, unit):
    time, error = linear_drift(members=2)
    state = unit * np.array([3.0, -4.0]) + 0 * error[..., None]
    cancelled = 1e-16 + error
    data = {
        "momentum": 5 * unit * cancelled,
        "angular_momentum": 25 * unit**2 * np.where([True, False], cancelled, 0.5 + error),
        "charge": unit * (1 + error),
        "noise": unit * np.where(time[:, None, None] < 3, 1e-16, -2e-16) + 0 * error,
    }
    write_result(path, time, error, attrs={"invariants": ",".join(data)}, q=state, p=state, **data)
    expected = {"momentum": 1e-7, "angular_momentum": 2e-7, "charge": 1e-7, "noise": 3e-16 * unit}
    (method,) = hamsim.json("summary", path)["methods"]
    assert method["max_invariant_errors"].keys() == expected.keys()
    for name, value in expected.items():
        assert_close(method["max_invariant_errors"][name], value, rtol=1e-6, what=name)
