"""A run that is stopped, killed or starved of disk goes on to the same bits."""

import itertools
import os
import resource
import shlex
import signal
import subprocess
import sys

import numpy as np
import pytest
from harness import HAMSIM, ROOT, assert_same_bits, read
from interruptions import ENDLESS, SWEEP, at_checkpoint, attributes, fault, names, running, wait_for

KEPLER = 'model = { name = "kepler"; }; initial = { eccentricity = 0.5; };'
PERTURB = "ensemble = { perturb = { count = 9; scale = 1e-3; seed = 1; }; };"
EVERY_KIND = 'methods = ( "rk5c", "blanes_moan4", "pair(rk4)", "pair(euler)", "gauss(8)" );'


def timed(text, step, end, more=""):
    return f"""{text} time = {{ step = {step}; end = {end}; {more} }};
        output = {{ samples = 7; energy_every = 3; }}; checkpoint = {{ every = 0; }};"""


CASES = {
    "one orbit": timed(KEPLER + EVERY_KIND, 0.01, 200),
    "ensemble": timed(KEPLER + EVERY_KIND + PERTURB, 0.01, 50),
    "backward": timed(KEPLER + 'method = "gauss(3)";', 0.01, -500),
    "equal cost": timed(KEPLER + EVERY_KIND, 0.01, 200, "equal_cost = true;"),
    "newton": timed(
        'model = { name = "oscillator"; }; initial = { q = [1]; p = [0]; }; method = "gauss(2)";',
        3,
        30000,
    ),
    "one large system": timed(
        f"""model = {{ name = "fput"; }}; methods = ( "rk4", "verlet", "gauss(2)" );
        initial = {{ q = {[i % 7 / 100 for i in range(300)]}; p = {[0] * 300}; }};""",
        0.05,
        100,
    ),
    "time-dependent": timed(
        """model = { hamiltonian = "p^2/2 - q*cos(t)"; coordinates = ["q"]; momenta = ["p"]; };
        initial = { q = [1]; p = [0]; }; method = "rk4";""",
        0.01,
        1000,
    ),
}


@pytest.fixture
def expected(hamsim):
    """The data of an uninterrupted run of a.cfg."""
    hamsim("run", hamsim.write("a.cfg", SWEEP), "-o", "a.h5")
    data = read(hamsim.folder / "a.h5")
    clear(hamsim)
    return data


def clear(hamsim):
    for path in hamsim.folder.glob("a.h5*"):
        path.unlink()


def stop_midway(hamsim, *args, config=SWEEP):
    hamsim.write("a.cfg", config)
    done = hamsim("run", "a.cfg", *args, env=at_checkpoint(signal.SIGTERM), status=143)
    assert attributes(hamsim.folder / "a.h5")["complete"] == 0
    return done


def resume(hamsim, *args, **options):
    hamsim("run", "a.cfg", "--resume", *args, **options)
    assert attributes(hamsim.folder / "a.h5")["complete"] == 1
    return read(hamsim.folder / "a.h5")


def contents(hamsim):
    return {name: (hamsim.folder / name).read_bytes() for name in names(hamsim)}


@pytest.mark.parametrize("case", CASES)
@pytest.mark.sanitized
def test_resuming_gives_the_same_bits(hamsim, case):
    whole = hamsim.run(CASES[case], "--threads", 1)
    stop_midway(hamsim, "--threads", 2, config=CASES[case])
    again = hamsim("run", "a.cfg", "--resume", env=at_checkpoint(signal.SIGINT, 3), status=130)
    assert "resuming a.h5" in again.stderr
    assert_same_bits(resume(hamsim, "--threads", 3), whole)


def test_what_builds_up_between_two_samples_survives_every_stop(hamsim):
    """The peak energy error so far, and the work with its rounding error.

    A lost peak shows only if it was the highest, and a lost rounding error only if it tips a later
    rounding. So there are many members, and the stops go on to the end of the run.
    """
    config = """model = { hamiltonian = "p^2/2 - cos(q) - q*cos(t)"; }; initial = { q = 1; p = 0; };
        ensemble = { sweep = ( { key = "initial.q[0]"; from = 0; to = 3; count = 64; } ); };
        methods = ( "rk4", "verlet", "gauss(2)" ); time = { step = 0.1; end = 15; };
        output = { samples = 1; energy_every = 1; }; checkpoint = { every = 0; };"""
    whole = hamsim.run(config)
    stop_midway(hamsim, config=config)
    stop = at_checkpoint(signal.SIGTERM, 3)
    for _ in range(30):
        if hamsim("run", "a.cfg", "--resume", env=stop, status=None).returncode != 143:
            break
    assert_same_bits(resume(hamsim), whole)


def test_a_failed_trajectory_stays_failed(hamsim):
    config = timed(
        """model = { name = "henon_heiles"; }; initial = { q = [0, 0]; p = [0, 0]; };
        ensemble = { sweep = ( { key = "initial.p[1]"; values = [0.1, 30]; } ); };
        methods = ( "rk4", "gauss(2)" );""",
        0.05,
        2000,
    )
    whole = hamsim.run(config, status=3)
    assert (whole["status"] != 0).tolist() == [[False, True]] * 2
    hamsim.write("a.cfg", config)
    hamsim("run", "a.cfg", env=at_checkpoint(signal.SIGTERM, 8), status=143)
    assert_same_bits(resume(hamsim, status=3), whole)


def test_a_hangup_under_nohup_is_ignored(hamsim):
    path = hamsim.folder / "a.h5"
    with running(hamsim, "run", hamsim.write("a.cfg", ENDLESS), launcher=("nohup", HAMSIM)) as run:
        wait_for(lambda: path.exists() and attributes(path)["rows"] == 1)
        run.send_signal(signal.SIGHUP)
        run.send_signal(signal.SIGTERM)
        assert run.wait(20) == 128 + signal.SIGTERM


@pytest.mark.parametrize("name", ["INT", "TERM", "HUP", "USR1", "USR2", "XCPU"])
def test_a_signal_stops_a_run_between_sparse_samples(hamsim, name):
    number = signal.Signals["SIG" + name]
    hamsim.write("it's mine.cfg", ENDLESS)
    args = ["run", "it's mine.cfg", "--force", "--set", "time.step=1 / 50", "-o", "--force"]
    path = hamsim.folder / "--force"
    with running(hamsim, *args, launcher=("env", "--default-signal", HAMSIM)) as run:
        wait_for(lambda: path.exists() and attributes(path)["rows"] == 1)
        run.send_signal(number)
        message = run.communicate(timeout=20)[1]
    assert run.returncode == 128 + number
    assert number.name in message
    assert shlex.split(message.splitlines()[-1]) == [HAMSIM, *args[:2], *args[3:], "--resume"]
    assert names(hamsim) == ["--force", "--force.ckpt"]


def test_a_signal_during_the_preparations_changes_nothing(hamsim):
    stop_midway(hamsim)
    before = contents(hamsim)
    hamsim("run", "a.cfg", "--force", env=fault(signal.SIGTERM, call="unlink"), status=143)
    assert before.items() <= contents(hamsim).items()


def test_resume_starts_afresh_and_then_leaves_a_finished_run_alone(hamsim, expected):
    assert_same_bits(resume(hamsim), expected)
    before = contents(hamsim)
    assert len(hamsim.json("run", "a.cfg", "--resume")["methods"]) == 3
    assert contents(hamsim) == before
    assert list(before) == ["a.h5", "a.h5.ckpt"]


@pytest.mark.parametrize("compression", [0, 3])
def test_extending_gives_the_bits_of_one_longer_run(hamsim, expected, compression):
    packing = ["--set", f"output.compression={compression}"]
    resume(hamsim, "--set", "time.end=20", *packing)
    stop_midway(hamsim, "--resume", *packing)
    assert_same_bits(resume(hamsim, *packing), expected)
    assert "end = 100" in attributes(hamsim.folder / "a.h5")["config"]
    assert names(hamsim) == ["a.h5", "a.h5.ckpt"]


def test_extending_with_other_sampling_keeps_the_rows_and_the_trajectory(hamsim, expected):
    resume(hamsim, "--set", "time.end=6")
    data = resume(hamsim, "--set", "output.interval=25")
    assert data["time"].tolist() == [0, 2.5, 5, 6, 25, 50, 75, 100]
    np.testing.assert_array_equal(data["q"][4:], expected["q"][10::10])
    np.testing.assert_array_equal(data["q"][:3], expected["q"][:3])


@pytest.mark.parametrize(
    ("setting", "key"),
    [
        ("model.mu=2", "model.mu"),
        ("time.step=0.02", "time.step"),
        ("method=rk4", "method"),
        ("ensemble.perturb.count=2", "ensemble.perturb"),
        ("output.states=false", "output.states"),
        ("time.end=5", "time.end"),
        ("time.end=-20", "time.end is -20, but the result runs forward"),
    ],
)
def test_another_physics_is_refused_by_name(hamsim, setting, key):
    hamsim.write("a.cfg", SWEEP)
    resume(hamsim, "--set", "time.end=10")
    before = contents(hamsim)
    more = ["--set", "ensemble.perturb.scale=1e-9"] * ("perturb" in key)
    assert key in hamsim("run", "a.cfg", "--resume", "--set", setting, *more, status=2).stderr
    assert contents(hamsim) == before


def damage(path, how):
    data = path.read_bytes()
    at = {"header": 40, "records": len(data) - 20}.get(how)
    flipped = at and data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :]
    path.write_bytes(flipped or {"cut": data[:-9], "empty": b""}[how])


@pytest.mark.parametrize("how", ["header", "records", "cut", "empty"])
def test_a_damaged_checkpoint_gives_way_to_the_one_before(hamsim, expected, how):
    stop_midway(hamsim)
    damage(hamsim.folder / "a.h5.ckpt", how)
    assert "a.h5.ckpt.prev" in hamsim("run", "a.cfg", "--resume").stderr
    assert_same_bits(read(hamsim.folder / "a.h5"), expected)


@pytest.mark.parametrize(
    ("harm", "cause"),
    [
        ("truncate -s 300 a.h5.ckpt a.h5.ckpt.prev", "a.h5.ckpt is truncated or damaged"),
        ("truncate -s 9000 a.h5", "a.h5 is truncated or damaged"),
        ("rm a.h5", "the result is missing"),
        ("rm a.h5.ckpt.prev; $0 run a.cfg -o b.h5; mv b.h5.ckpt a.h5.ckpt", "does not have"),
        ("$0 run a.cfg -o b.h5 --set model.mu=2; mv b.h5.ckpt a.h5.ckpt; rm *.prev", "another run"),
    ],
)
def test_files_that_do_not_go_together_are_refused_and_kept(hamsim, harm, cause):
    stop_midway(hamsim)
    subprocess.run(["sh", "-ec", harm, HAMSIM], cwd=hamsim.folder, check=True)
    before = contents(hamsim)
    (line,) = hamsim("run", "a.cfg", "--resume", status=2).stderr.splitlines()
    assert cause in line
    assert contents(hamsim) == before


def test_a_run_goes_on_with_the_instruction_set_that_began_it(hamsim, monkeypatch):
    monkeypatch.setenv("HAMSIM_ISA", "baseline")
    whole = hamsim.run(SWEEP)
    stop_midway(hamsim)
    monkeypatch.delenv("HAMSIM_ISA")
    assert_same_bits(resume(hamsim), whole)
    assert attributes(hamsim.folder / "a.h5")["isa"] == "baseline"
    best = hamsim.json("run", "a.cfg", "--dry-run")["isa"]
    longer = hamsim("run", "a.cfg", "--resume", "--set", "time.end=105", env={"HAMSIM_ISA": best})
    assert ("may differ" in longer.stderr) == (best != "baseline")


BY_HAND = pytest.mark.skipif(
    not os.environ.get("HAMSIM_EVERY_FAULT"),
    reason="a fault at every call needs HAMSIM_EVERY_FAULT=1",
)


@pytest.mark.parametrize("extending", [False, True], ids=["new", "extended"])
@pytest.mark.parametrize(
    ("what", "calls", "stride"),
    [
        pytest.param(signal.SIGKILL, "rename fsync", 1, id="kill between files"),
        pytest.param(signal.SIGKILL, "", 53, id="kill"),
        pytest.param("full", "", 47, id="full disk"),
        pytest.param(signal.SIGKILL, "", 1, id="kill at every call", marks=BY_HAND),
        pytest.param("full", "", 1, id="full disk at every call", marks=BY_HAND),
    ],
)
def test_a_fault_at_any_write_loses_nothing(hamsim, what, calls, stride, extending):
    """While creating, copying, saving and compressing."""
    config = SWEEP.replace("end = 100", "end = 5").replace("every = 0", "every = 60")
    whole = hamsim.run(config)
    args = ["run", hamsim.write("a.cfg", config), "--resume", "--set", "output.compression=1"]
    unharmed = fault("", clock=1)
    if extending:
        hamsim(*args, "--set", "time.end=2.5", env=unharmed)
    start = contents(hamsim)
    for at in itertools.count(1, stride):
        clear(hamsim)
        for name, data in start.items():
            hamsim.write(name, data)
        done = hamsim(*args, env=fault(what, at, call=calls, clock=1), status=None)
        if done.returncode == 0 and "No space" not in done.stderr:
            break
        if what == "full":
            assert done.returncode in (0, 1), done.stderr
            assert "No space left on device" in done.stderr
        else:
            assert done.returncode == -what
        if extending or (hamsim.folder / "a.h5").exists():
            rows = attributes(hamsim.folder / "a.h5")["rows"]
            assert rows >= 2 * extending
            assert np.array_equal(read(hamsim.folder / "a.h5")["q"][:rows], whole["q"][:rows])
        assert_same_bits(resume(hamsim, *args[3:], env=unharmed), whole)
        assert not [name for name in names(hamsim) if name.endswith(("tmp", "lock"))]
    assert at > 2 * stride


def test_kills_at_random_moments():
    script = [sys.executable, ROOT / "tools" / "kill-test", "--hamsim", HAMSIM, "--kills", "2"]
    done = subprocess.run([*script, "--end", "200"], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "2 kills, 2 identical results" in done.stdout


def limited(size):
    return {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))}


def test_under_a_file_size_limit_a_run_goes_as_far_as_fits(hamsim, expected):
    assert "file-size limit" in hamsim("run", "a.cfg", status=1, **limited(8000)).stderr
    assert names(hamsim) == []
    reached = 0
    for size, goes_further in [(70000, True), (70000, False), (100000, True)]:
        message = hamsim("run", "a.cfg", "--resume", status=1, **limited(size)).stderr
        assert "file-size limit" in message and "--resume" in message
        rows = attributes(hamsim.folder / "a.h5")["rows"]
        assert (rows > reached) == goes_further
        np.testing.assert_array_equal(read(hamsim.folder / "a.h5")["q"], expected["q"][:rows])
        reached = rows
    assert_same_bits(resume(hamsim), expected)


@pytest.fixture
def small_disk(hamsim):
    disk = hamsim.folder / "disk"
    disk.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=1m", "none", disk]
    if subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("cannot mount a small file system")
    yield disk
    subprocess.run(["umount", disk], check=True)


def test_a_disk_that_fills_during_the_run(hamsim, expected, small_disk):
    args = ["run", "a.cfg", "-o", "disk/a.h5", "--resume"]
    pause = {**os.environ, **at_checkpoint(signal.SIGSTOP)}
    with running(hamsim, *args, env=pause) as run:
        os.waitpid(run.pid, os.WUNTRACED)
        with pytest.raises(OSError, match="No space"):
            (small_disk / "filler").write_bytes(bytes(1 << 20))
        run.send_signal(signal.SIGCONT)
        assert "No space left on device" in run.communicate(timeout=60)[1]
    assert run.returncode == 1
    assert len(hamsim.json("summary", "disk/a.h5")["methods"]) == 3
    assert "disk space" in hamsim("run", "a.cfg", "-o", "disk/b.h5", status=1).stderr
    (small_disk / "filler").unlink()
    hamsim(*args)
    assert_same_bits(read(small_disk / "a.h5"), expected)


def test_force_may_use_the_room_of_the_file_that_it_replaces(hamsim, small_disk):
    args = ["run", hamsim.write("a.cfg", SWEEP), "-o", "disk/a.h5", "--set", "output.interval=0.4"]
    hamsim(*args)
    assert "disk space" in hamsim(*args, status=1).stderr
    hamsim(*args, "--force")
    assert attributes(small_disk / "a.h5")["rows"] == 251
