"""hamsim export."""

import csv
import io
import os
import resource
import signal

import numpy as np
import pytest
from synthetic import linear_drift, write_result

pytestmark = pytest.mark.sanitized


@pytest.mark.parametrize("shape", [(4, 2, 3), (1, 2, 10000)])
def test_every_double_comes_back(hamsim, tmp_path, shape):
    random = np.random.default_rng(2)
    q = random.integers(0, 0x7FF << 52, size=(*shape, 2)).view(float)
    q[0, 0, :3, 0] = -0.0, 5e-324, np.inf
    error = random.normal(size=shape)
    error[-1, 1, 0] = -np.nan
    time, swept = random.normal(size=shape[0]), random.normal(size=shape[2])
    names = ["rk5(c2=0.25, alpha=0.5)", 'a "b"\nç']
    attrs = {"invariants": "spin,charge", "swept": "q0,mu"}
    data = {"q": q, "p": -q, "spin": q, "charge": error, "q0": swept, "mu": 2 * swept}
    write_result(tmp_path / "a.h5", time, error, names, attrs, **data)

    header, *lines = csv.reader(io.StringIO(hamsim("export", "a.h5").stdout))
    assert ",".join(header) == (
        "time,method,member,initial_q0,mu,q0,q1,p0,p1,"
        "energy,energy_error,energy_error_max,spin_0,spin_1,charge"
    )
    columns = dict(zip(header, zip(*lines, strict=True), strict=True))
    row, method, member = np.indices(shape).reshape(3, -1)
    assert list(columns["method"]) == [names[i] for i in method]
    expected = {"time": time[row], "member": member * 1.0, "initial_q0": swept[member]}
    for name, values in {**expected, "q0": q[..., 0], "p1": -q[..., 1]}.items():
        assert np.array([float(x) for x in columns[name]]).tobytes() == values.tobytes(), name
    np.testing.assert_array_equal([float(x) for x in columns["charge"]], error.ravel())


@pytest.mark.parametrize(
    ("swept", "invariants", "headings"),
    [
        (["q0", "initial_q0"], [], ["swept_q0", "initial_q0"]),
        (["q0", "swept_q0"], ["initial_q0"], ["swept_swept_q0", "swept_q0", "initial_q0"]),
        ([], ["q1", "q2", "p01"], ["invariant_q1", "q2", "p01"]),
        (["L_1"], ["L"], ["L_1", "invariant_L_0", "invariant_L_1"]),
        (["L_2"], ["L", "L_"], ["L_2", "L_0", "L_1", "L_"]),
    ],
)
def test_headings_are_unique(hamsim, tmp_path, swept, invariants, headings):
    time, error = linear_drift(rows=2)
    data = dict.fromkeys("qp", np.zeros((2, 1, 1, 2)))
    for value, name in enumerate(swept + invariants, 1):
        shape = (1,) if name in swept else (2, 1, 1, 2) if name == "L" else (2, 1, 1)
        data[name] = np.full(shape, float(value))
    attrs = {"swept": ",".join(swept), "invariants": ",".join(invariants)}
    write_result(tmp_path / "a.h5", time, error, None, attrs, **data)
    header, first, _ = csv.reader(io.StringIO(hamsim("export", "a.h5").stdout))
    assert len(set(header)) == len(header) and {"q0", "q1", "p0", "p1"} <= set(header)
    assert [
        name for name, x in zip(header, first, strict=True) if x != "0" and name != "energy"
    ] == [
        "method",
        *headings,
    ]


def test_an_earlier_file_is_kept(hamsim, tmp_path):
    result = write_result(tmp_path / "a.h5", *linear_drift())
    target = hamsim.write("a.csv", "earlier")
    assert "a.csv.1" in hamsim("export", "a.h5", "-o", "a.csv").stderr
    assert (tmp_path / "a.csv.1").read_text() == "earlier"
    assert target.read_text() == hamsim("export", "a.h5").stdout
    hamsim("export", "a.h5", "-o", "a.csv", "--force")
    before = result.read_bytes()
    hamsim("export", "a.h5", "-o", "./a.h5", "--force", status=2)
    assert result.read_bytes() == before
    assert sorted(p.name for p in tmp_path.iterdir()) == ["a.csv", "a.csv.1", "a.h5"]


def test_a_failed_write_leaves_the_earlier_file(hamsim, tmp_path):
    def limit_size():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    write_result(tmp_path / "a.h5", *linear_drift(rows=1000))
    target = hamsim.write("a.csv", "earlier")
    done = hamsim("export", "a.h5", "-o", "a.csv", status=1, preexec_fn=limit_size)
    assert "cannot write a.csv: File too large" in done.stderr
    assert target.read_text() == "earlier" and len(list(tmp_path.iterdir())) == 2


def test_an_unfinished_file_says_so(hamsim, tmp_path):
    write_result(tmp_path / "a.h5", *linear_drift(), attrs={"rows": 5, "complete": 0})
    done = hamsim("export", "a.h5")
    assert "5 of 101 rows" in done.stderr and done.stdout.count("\n") == 6


def test_a_full_but_unfinished_file_claims_no_total(hamsim, tmp_path):
    write_result(tmp_path / "a.h5", *linear_drift(), attrs={"complete": 0})
    assert "incomplete: 101 rows so far" in hamsim("export", "a.h5").stderr


def test_a_killed_export_leaves_nothing(hamsim, tmp_path):
    def die_at_a_size():
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    try:
        os.close(os.open(tmp_path, os.O_TMPFILE | os.O_WRONLY))
    except OSError:
        pytest.skip("this file system has no files without a name")
    write_result(tmp_path / "a.h5", *linear_drift(rows=1000))
    hamsim("export", "a.h5", "-o", "a.csv", status=-signal.SIGXFSZ, preexec_fn=die_at_a_size)
    assert [p.name for p in tmp_path.iterdir()] == ["a.h5"]
