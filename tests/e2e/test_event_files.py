"""Events on their way to the disk and back: none is lost or repeated, whatever happens."""

import csv
import io
import itertools
import signal

import numpy as np
import pytest
import xarray
from harness import assert_close, assert_same_bits
from interruptions import at_checkpoint, attributes, fault, names

CONFIG = """
model = "oscillator"; initial = { q = 1; p = 0; };
ensemble = { sweep = ( { key = "model.stiffness"; from = 1; to = 4; count = 7; } ); };
methods = ( { name = "rk4"; step = 0.03; }, { name = "dop853"; step = "auto"; } );
time = { end = 100; }; output = { interval = 12.5; }; checkpoint = { every = 0; };
events = ( { name = "zero"; when = "q"; limit = 50; },
           { name = "top"; when = "p"; direction = "falling"; } );
indicators = ["megno"];
"""


@pytest.fixture
def expected(hamsim):
    hamsim.write("a.cfg", CONFIG)
    return hamsim.run(CONFIG)


def resume(hamsim, *args):
    hamsim("run", "a.cfg", "--resume", *args)
    assert not any(name.endswith(("a.h5.events", "-tmp")) for name in names(hamsim))
    return hamsim.read("a.h5")


def test_the_order_is_by_method_member_and_crossing(expected):
    rate = np.sqrt(expected["stiffness"])
    counts = np.minimum(50, np.floor(100 * rate / np.pi + 0.5)).astype(int)
    assert counts.min() < 50 == counts.max()
    assert expected["events/zero/method"].tolist() == [0] * counts.sum() + [1] * counts.sum()
    assert expected["events/zero/member"].tolist() == np.repeat(range(7), counts).tolist() * 2
    exact = np.concatenate(
        [np.pi * (np.arange(n) + 0.5) / w for n, w in zip(counts, rate, strict=True)]
    )
    assert_close(expected["events/zero/time"], np.tile(exact, 2), rtol=2e-7)


@pytest.mark.parametrize("what", [signal.SIGKILL, "full"])
@pytest.mark.parametrize("file", [".events", "a.h5.hamsim-tmp", ".ckpt"])
def test_a_fault_loses_and_repeats_none(hamsim, expected, what, file):
    struck = 0
    for at in (3**power for power in itertools.count()):
        for path in hamsim.folder.glob("a.h5*"):
            path.unlink()
        if not hamsim("run", "a.cfg", env=fault(what, at, file, clock=5), status=None).returncode:
            break
        struck += 1
        assert_same_bits(resume(hamsim), expected)
    assert struck >= 2


@pytest.mark.sanitized
def test_a_finished_run_is_extended_and_compressed(hamsim, expected):
    hamsim("run", "a.cfg", "--set", "time.end=25")
    hamsim("run", "a.cfg", "--resume", env=at_checkpoint(signal.SIGTERM), status=143)
    assert "gets its events when" in hamsim("export", "a.h5", "--event", "top", status=2).stderr
    assert_same_bits(resume(hamsim, "--set", "output.compression=1"), expected)


def stop_after_some_crossings(hamsim):
    hamsim("run", "a.cfg", env=fault(signal.SIGTERM, 1, ".events", "pwrite", clock=5), status=143)
    assert (hamsim.folder / "a.h5.events").stat().st_size > 0


def test_a_log_that_is_too_short_is_refused(hamsim, expected):
    stop_after_some_crossings(hamsim)
    log = hamsim.folder / "a.h5.events"
    whole = log.read_bytes()
    log.write_bytes(whole[:-1])
    assert "the checkpoint counts on" in hamsim("run", "a.cfg", "--resume", status=2).stderr
    log.write_bytes(whole + b"a torn record")
    assert_same_bits(resume(hamsim), expected)


def test_other_events_do_not_resume(hamsim, expected):
    hamsim("run", "a.cfg", "--set", "time.end=25")
    said = hamsim("run", "a.cfg", "--resume", "--set", "events[0].limit=9", status=2).stderr
    assert "events[0].limit" in said


def merge_shards(hamsim, count, *args):
    for index in range(count):
        hamsim("run", "a.cfg", "--shard", f"{index}/{count}", *args)
    hamsim("merge", "--force", *(f"a.shard-{index}-of-{count}.h5" for index in range(count)))
    return hamsim.read("a.h5")


@pytest.mark.sanitized
def test_shards_merge_and_extend_the_whole(hamsim, expected):
    assert_same_bits(merge_shards(hamsim, 8), expected)
    merge_shards(hamsim, 3, "--set", "time.end=25")
    assert_same_bits(merge_shards(hamsim, 2, "--resume"), expected)


def test_shards_go_on_from_an_unfinished_whole(hamsim, expected):
    stop_after_some_crossings(hamsim)
    assert attributes(hamsim.folder / "a.h5")["complete"] == 0
    assert_same_bits(merge_shards(hamsim, 2, "--resume"), expected)


@pytest.mark.sanitized
def test_export_and_xarray_give_the_crossings(hamsim, expected):
    lines = list(csv.reader(io.StringIO(hamsim("export", "test.h5", "--event", "top").stdout)))
    assert lines[0] == ["time", "method", "member", "q0", "p0"]
    time, method, member, q, _ = zip(*lines[1:], strict=True)
    assert list(map(float, time)) == expected["events/top/time"].tolist()
    assert list(map(float, q)) == expected["events/top/q"].ravel().tolist()
    assert list(map(int, member)) == expected["events/top/member"].tolist()
    assert (method[0], method[-1]) == ("rk4", "dop853")
    assert "it has zero, top" in hamsim("export", "test.h5", "--event", "x", status=2).stderr
    with xarray.open_dataset(hamsim.folder / "test.h5", group="events/top") as data:
        assert data.q.dims == ("event", "dof") and data.time.dims == ("event",)
    with xarray.open_dataset(hamsim.folder / "test.h5") as data:
        assert data.stopped_at.dims == ("method", "member")


@pytest.mark.slow
@pytest.mark.numerical
def test_more_events_than_one_window_holds_are_sorted(hamsim):
    """A record has 36 doubles here, so a window holds 58,254."""
    data = hamsim.run(f"""model = "oscillator"; initial = {{ q = {[1] * 16}; p = 0; }};
        ensemble = {{ sweep = ( {{ key = "model.stiffness"; from = 1; to = 2; count = 5; }} ); }};
        method = "verlet"; time = {{ step = 0.5; end = 1e5; }}; events = {{ when = "q0"; }};""")
    counts = data["events.count"].ravel()
    assert counts.sum() > 3 * 58254
    assert np.array_equal(data["events/event0/member"], np.repeat(range(5), counts))
    rate = 4 * np.arcsin(np.sqrt(data["stiffness"]) / 4)  # Verlet's own frequency
    exact = [np.pi * (np.arange(n) + 0.5) / w for n, w in zip(counts, rate, strict=True)]
    assert_close(data["events/event0/time"], np.concatenate(exact), atol=0.02)
