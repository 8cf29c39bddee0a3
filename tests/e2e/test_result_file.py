"""The file that `run` writes, and what becomes of the one that was there."""

import os
import pty
import re
import signal
import subprocess

import h5py
import numpy as np
import pytest
import xarray
from harness import EPS, assert_close, assert_same_bits, read
from interruptions import ENDLESS, SWEEP, at_checkpoint, attributes, names, running, wait_for


@pytest.fixture(autouse=True)
def config(hamsim):
    hamsim.write("a.cfg", SWEEP)


@pytest.mark.parametrize("state", ["finished", "killed", "compressed"])
@pytest.mark.sanitized
def test_opens_in_h5dump_h5py_and_xarray_with_named_axes(hamsim, state):
    if state == "killed":
        hamsim("run", "a.cfg", env=at_checkpoint(signal.SIGKILL), status=-signal.SIGKILL)
    else:
        hamsim("run", "a.cfg", "--set", f"output.compression={4 * (state == 'compressed')}")
    path = hamsim.folder / "a.h5"
    dump = subprocess.run(["h5dump", path], capture_output=True, text=True, check=True)
    assert 'DATASET "energy_error_max"' in dump.stdout
    with h5py.File(path, "r") as file:
        assert [axis[0].name for axis in file["q"].dims] == ["/time", "/method", "/member", "/dof"]
        assert file["q"].compression == ("gzip" if state == "compressed" else None)
        assert file.attrs["format_version"] == 1
        assert file.attrs["complete"] == (state != "killed")
        assert isinstance(file.attrs["config"], str)
        rows = file.attrs["rows"]
    with xarray.open_dataset(path, engine="netcdf4") as data:
        assert dict(data.sizes) == {"time": 41, "method": 3, "member": 11, "dof": 2}
        assert list(data.method.values) == ["rk4", "verlet", "gauss(2)"]
        assert data.status.dims == ("method", "member")
        assert data.angular_momentum.dims == ("time", "method", "member")
        assert_close(data.eccentricity, np.linspace(0, 0.6, 11), atol=1e-15)
        assert_close(data.q[0, 0, :, 0], 1 - data.eccentricity, atol=EPS)
        np.testing.assert_array_equal(data.time[:rows], 2.5 * np.arange(rows))
        assert list(data.order.values) == [4, 2, 4]
        assert np.isfinite(data.energy[:rows]).all()
        assert np.isnan(data.energy[rows:]).all()


def test_the_stored_config_reproduces_the_file(hamsim):
    first = hamsim.run(SWEEP, "--set", "model.mu=2")
    assert_same_bits(first, hamsim.run(attributes(hamsim.folder / "test.h5")["config"]))


def test_compression_keeps_every_bit_across_many_chunks(hamsim):
    wide = SWEEP.replace("count = 11", "count = 3001").replace("end = 100", "end = 1.2")
    plain = hamsim.run(wide, "--set", "output.interval=0.06")
    size = (hamsim.folder / "test.h5").stat().st_size
    packed = hamsim.run(wide, "--set", "output.interval=0.06", "--set", "output.compression=1")
    assert_same_bits(plain, packed)
    assert (hamsim.folder / "test.h5").stat().st_size < size


def test_an_earlier_result_becomes_a_backup_that_can_still_be_extended(hamsim):
    hamsim("run", "a.cfg", "--set", "time.end=5")
    first = (hamsim.folder / "a.h5").read_bytes()
    assert "a.h5.1" in hamsim("run", "a.cfg", "--set", "time.end=10").stderr
    hamsim("run", "a.cfg", "--set", "time.end=15")
    assert names(hamsim) == ["a.h5", "a.h5.1", "a.h5.1.ckpt", "a.h5.2", "a.h5.2.ckpt", "a.h5.ckpt"]
    assert (hamsim.folder / "a.h5.1").read_bytes() == first
    hamsim("run", "a.cfg", "--set", "time.end=15", "-o", "a.h5.1", "--resume")
    assert_same_bits(read(hamsim.folder / "a.h5.1"), read(hamsim.folder / "a.h5"))


@pytest.mark.parametrize("force", [(), ("--force",)])
def test_a_file_open_in_h5py_stays_whole(hamsim, force):
    before = hamsim.run(SWEEP, "--set", "time.end=5")
    with h5py.File(hamsim.folder / "test.h5", "r") as file:
        hamsim("run", "a.cfg", "-o", "test.h5", "--set", "model.mu=2", *force)
        np.testing.assert_array_equal(file["q"], before["q"])
    assert ("test.h5.1" in names(hamsim)) == (not force)
    assert attributes(hamsim.folder / "test.h5")["rows"] == 41


@pytest.mark.parametrize(
    ("output", "status", "cause"),
    [
        ("a.cfg", 2, "the config itself"),
        (".", 2, "a directory"),
        ("pipe", 2, "not a regular file"),
        ("absent/a.h5", 1, "No such file or directory"),
        ("x" * 250, 1, "too long"),
    ],
    ids=["config", "folder", "pipe", "no folder", "long name"],
)
def test_an_unfit_output_is_refused(hamsim, output, status, cause):
    os.mkfifo(hamsim.folder / "pipe")
    assert cause in hamsim("run", "a.cfg", "-o", output, "--force", status=status).stderr
    assert names(hamsim) == ["pipe"]
    assert (hamsim.folder / "a.cfg").read_text() == SWEEP


def test_an_output_that_is_a_link_stays_one(hamsim):
    hamsim.write("scratch/real.h5", "earlier")
    (hamsim.folder / "a.h5").symlink_to("scratch/real.h5")
    hamsim("run", "a.cfg")
    assert (hamsim.folder / "a.h5").is_symlink()
    assert attributes(hamsim.folder / "scratch/real.h5")["complete"] == 1
    assert (hamsim.folder / "scratch/real.h5.1").read_text() == "earlier"


def test_a_live_run_can_be_read_but_not_run_again(hamsim):
    hamsim.write("long.cfg", ENDLESS)
    path = hamsim.folder / "long.h5"
    sampling = ["--set", "output.samples=1000", "--set", "output.spacing=log"]
    with running(hamsim, "run", "long.cfg", *sampling) as first:
        wait_for(lambda: path.exists() and attributes(path)["rows"] > 2)
        assert hamsim.json("summary", path)["methods"][0]["steps"] > 0
        hamsim("plot", path, "-o", "live.svg")
        with xarray.open_dataset(path, engine="netcdf4") as data:
            assert_close(data.energy[:3], -0.5, rtol=1e-6)
        for flags in [(), ("--force",), ("--resume",)]:
            assert "in use" in hamsim("run", "long.cfg", *flags, status=1).stderr
        assert first.poll() is None
    assert first.returncode == 128 + signal.SIGTERM
    assert names(hamsim) == ["live.svg", "long.h5", "long.h5.ckpt"]


def test_a_run_ends_when_its_result_is_deleted(hamsim):
    hamsim.write("long.cfg", ENDLESS)
    with running(hamsim, "run", "long.cfg") as run:
        wait_for((hamsim.folder / "long.h5").exists)
        (hamsim.folder / "long.h5").unlink()
        assert "was deleted" in run.communicate(timeout=60)[1]
        assert run.returncode == 1


def test_a_dry_run_tells_the_steps_and_the_size_and_writes_nothing(hamsim):
    settings = ["--set", "output.interval=0.1"]
    plan = hamsim.json("run", "a.cfg", "--dry-run", *settings)
    text = hamsim("run", "a.cfg", "--dry-run", *settings).stdout
    assert names(hamsim) == []
    assert [method["steps"] for method in plan["methods"]] == [3334] * 3
    assert (plan["members"], plan["rows"], plan["file"]) == (11, 1001, "a.h5")
    assert all(word in text for word in ["3334", "memory", "MB"])
    hamsim("run", "a.cfg", *settings)
    assert 0.98 < (hamsim.folder / "a.h5").stat().st_size / plan["file_bytes"] <= 1


def test_a_run_too_large_for_the_disk_or_the_memory_is_refused(hamsim):
    rows = ["--set", "time.end=1e12"]
    assert "disk space" in hamsim("run", "a.cfg", *rows, status=1).stderr
    assert "disk space" in hamsim("run", "a.cfg", *rows, "--dry-run").stderr
    many = SWEEP.replace("count = 11", "count = 1e9").replace('"rk4",', '"rk4", "gauss(16)",')
    hamsim.write("many.cfg", many)
    assert "not enough memory" in hamsim("run", "many.cfg", status=1).stderr
    assert names(hamsim) == []


def test_progress_is_shown_on_a_terminal_only(hamsim):
    hamsim.write("long.cfg", ENDLESS)
    ours, theirs = pty.openpty()
    with running(hamsim, "run", "long.cfg", stderr=theirs):
        os.close(theirs)
        shown = b""
        while b"left" not in shown:
            shown += os.read(ours, 1000)
    os.close(ours)
    assert re.search(rb"\r\[[#-]+\] +\d+%  \d+ (d|h|min)", shown)
    assert hamsim("run", "a.cfg").stderr == ""
    quiet = hamsim("run", "a.cfg", "--quiet")
    assert quiet.stdout + quiet.stderr == ""
