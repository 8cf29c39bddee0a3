"""Shards, merging and MPI give the data of a plain run.

HAMSIM_MPI names a binary built with MPI (by default the one under test), and MPIRUN its launcher.
"""

import functools
import json
import os
import shutil
import signal
import subprocess

import pytest
import xarray
from harness import HAMSIM, assert_same_bits, read
from interruptions import ENDLESS, SWEEP, at_checkpoint, attributes, fault, names, running, wait_for

HAMSIM_MPI = os.path.abspath(os.environ.get("HAMSIM_MPI", HAMSIM))
MPIRUN = os.environ.get("MPIRUN", "mpirun")
PAIR = SWEEP.replace("count = 11", "count = 2")
SHARDS = [f"a.shard-{i}-of-3.h5" for i in range(3)]


@functools.cache
def has_mpi(binary):
    return "libmpi" in subprocess.run(["ldd", binary], capture_output=True, text=True).stdout


needs_mpi = pytest.mark.skipif(
    not (has_mpi(HAMSIM_MPI) and shutil.which(MPIRUN)), reason="built without MPI"
)


def plain_run(hamsim, config):
    hamsim("run", hamsim.write("a.cfg", config))
    data = read(hamsim.folder / "a.h5")
    for path in hamsim.folder.glob("a.h5*"):
        path.unlink()
    return data


@pytest.fixture
def expected(hamsim):
    return plain_run(hamsim, SWEEP)


def run_shards(hamsim, *args, which=range(3)):
    for i in which:
        hamsim("run", "a.cfg", "--shard", f"{i}/3", *args)


def assert_whole(hamsim, expected):
    path = hamsim.folder / "a.h5"
    assert_same_bits(read(path), expected)
    assert attributes(path)["complete"] == 1
    assert "shard_count" not in attributes(path)


@pytest.mark.parametrize("config", [SWEEP, PAIR], ids=["11 members", "2 members"])
@pytest.mark.parametrize("compression", [0, 2])
@pytest.mark.sanitized
def test_merged_shards_are_a_plain_run(hamsim, config, compression):
    expected = plain_run(hamsim, config)
    run_shards(hamsim, "--set", f"output.compression={compression}")
    members = [read(hamsim.folder / shard)["member"].tolist() for shard in SHARDS]
    assert sum(members, []) == expected["member"].tolist()
    assert "gauss(2)" in hamsim("merge", *reversed(SHARDS)).stdout
    assert_whole(hamsim, expected)
    with xarray.open_dataset(hamsim.folder / "a.h5", engine="netcdf4") as data:
        assert data.q.dims == ("time", "method", "member", "dof")
        assert data.q.encoding["complevel"] == compression


def test_a_run_can_be_extended_whole_or_in_shards_by_turns(hamsim, expected):
    hamsim("run", "a.cfg", "--set", "time.end=10")
    run_shards(hamsim, "--resume", "--set", "time.end=50")
    assert "3 shards" in hamsim("run", "a.cfg", "--resume", status=2).stderr
    hamsim("merge", *SHARDS)
    assert attributes(hamsim.folder / "a.h5.1")["rows"] == 5
    assert "resuming a.h5 from t = 50" in hamsim("run", "a.cfg", "--resume").stderr
    assert_whole(hamsim, expected)


def test_shards_without_checkpoints_still_merge(hamsim, expected):
    run_shards(hamsim)
    (hamsim.folder / f"{SHARDS[1]}.ckpt").unlink()
    assert "cannot extend" in hamsim("merge", *SHARDS).stderr
    assert_whole(hamsim, expected)
    assert "a.h5.ckpt" not in names(hamsim)


def test_merge_refuses_all_but_a_full_and_finished_set(hamsim, expected):
    def refusal(*args):
        return hamsim("merge", *args, status=2).stderr

    def with_other(*args, **options):
        hamsim("run", "a.cfg", "-o", "other.h5", *args, **options)
        message = refusal(*SHARDS[:2], "other.h5")
        (hamsim.folder / "other.h5").unlink()
        return message

    run_shards(hamsim)
    last = ["--shard", "2/3"]
    assert "shard 1/3 is missing" in refusal(SHARDS[0], SHARDS[2])
    assert "shard 1/3 is given twice" in refusal(*SHARDS, SHARDS[1])
    assert "one of the files to merge" in refusal(*SHARDS, "-o", SHARDS[2], "--force")
    assert "not an HDF5 file" in refusal(*SHARDS, "a.cfg")
    assert "model.mu is 2" in with_other(*last, "--set", "model.mu=2")
    assert "sample times" in with_other(*last, "--set", "time.end=99")
    assert "one of 4" in with_other("--shard", "2/4")
    assert "not a shard" in with_other()
    assert "unfinished" in with_other(*last, env=at_checkpoint(signal.SIGTERM), status=143)
    assert not [name for name in names(hamsim) if name.startswith("a.h5")]


def test_shards_are_named_to_sort_and_do_not_replace_each_other(hamsim):
    hamsim.write("a.cfg", PAIR)
    hamsim("run", "a.cfg", "--shard", "7/12")
    assert names(hamsim) == ["a.shard-07-of-12.h5", "a.shard-07-of-12.h5.ckpt"]
    hamsim("run", "a.cfg", "--shard", "0/2", "-o", "mine.h5")
    second = hamsim("run", "a.cfg", "--shard", "1/2", "-o", "mine.h5", "--force", status=2)
    assert "holds shard 0/2" in second.stderr
    for wrong in ["3/3", "-1/3", "1", "1/0", "1/2x", "/2", "0/-1"]:
        assert "I/N" in hamsim("run", "a.cfg", "--shard", wrong, status=2).stderr


@pytest.mark.skipif(has_mpi(HAMSIM), reason="built with MPI")
@pytest.mark.parametrize("name", ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"])
def test_a_build_without_mpi_refuses_to_be_one_of_several_ranks(hamsim, name):
    hamsim.write("a.cfg", PAIR)
    assert "without MPI" in hamsim("run", "a.cfg", env={name: "4"}, status=2).stderr
    assert names(hamsim) == []
    hamsim("run", "a.cfg", "--shard", "1/4", env={name: "4"})
    hamsim("run", "a.cfg", env={name: "1", "SLURM_NTASKS": "4"})


@functools.cache
def launcher():
    """mpirun, kept to shared memory and the loopback interface."""
    version = subprocess.run([MPIRUN, "--version"], capture_output=True, text=True).stdout
    if "HYDRA" in version:
        return [MPIRUN, "-hosts", "127.0.0.1", "-iface", "lo", "-genv", "UCX_TLS", "self,sm"]
    options = {"pml": "ob1", "btl": "self,vader"}
    if ") 4." in version:  # Open MPI 5 refuses this, and on one machine sends nothing that way
        options["oob_tcp_if_include"] = "lo"
    words = [word for name, value in options.items() for word in ("--mca", name, value)]
    return [MPIRUN, "--oversubscribe", "--allow-run-as-root", *words]


def mpi_command(ranks, env=None):
    settings = {"ASAN_OPTIONS": "detect_leaks=0", **(env or {})}  # MPI itself leaks
    words = [f"{name}={value}" for name, value in settings.items()]
    return [*launcher(), "-n", str(ranks), "env", *words, HAMSIM_MPI, "run", "a.cfg"]


def mpirun(hamsim, ranks, *args, env=None, status=0):
    with running(hamsim, *args, launcher=mpi_command(ranks, env)) as job:
        stdout, stderr = job.communicate(timeout=120)
    assert job.returncode == status or (status is None and job.returncode), stdout + stderr
    return subprocess.CompletedProcess(args, job.returncode, stdout, stderr)


@needs_mpi
@pytest.mark.parametrize(
    ("ranks", "config"), [(1, SWEEP), (2, SWEEP), (3, SWEEP), (3, PAIR)], ids=["1", "2", "3", "3>2"]
)
def test_ranks_give_a_plain_run(hamsim, ranks, config):
    expected = plain_run(hamsim, config)
    done = mpirun(hamsim, ranks, "--json", "--set", f"output.compression={ranks // 3}")
    assert len(json.loads(done.stdout)["methods"]) == 3
    assert_whole(hamsim, expected)
    assert names(hamsim) == ["a.h5", "a.h5.ckpt"]


@needs_mpi
@pytest.mark.slow
def test_a_job_resumes_after_a_rank_is_killed(hamsim, expected):
    kill = fault(signal.SIGKILL, at=3, file=f"{SHARDS[1]}.ckpt", call="rename", clock=20)
    mpirun(hamsim, 3, env=kill, status=None)
    assert attributes(hamsim.folder / SHARDS[1])["complete"] == 0
    before = names(hamsim)
    assert mpirun(hamsim, 2, "--resume", status=2).stderr.count("divided into 3 shards") == 1
    assert set(names(hamsim)) <= set(before)
    mpirun(hamsim, 3, "--resume")
    assert_whole(hamsim, expected)


@needs_mpi
def test_a_finished_job_can_be_extended_by_another_number_of_ranks(hamsim, expected):
    mpirun(hamsim, 3, "--set", "time.end=20")
    assert mpirun(hamsim, 2, "--resume").stderr.count("resuming a.h5 from t = 20") == 1
    assert_whole(hamsim, expected)
    assert names(hamsim) == ["a.h5", "a.h5.ckpt"]
    assert mpirun(hamsim, 3, "--resume").stderr.count("finished already") == 1


@needs_mpi
@pytest.mark.parametrize("file", [f"{SHARDS[2]}.ckpt", "a.h5.ckpt"], ids=["running", "merging"])
def test_a_failing_rank_ends_the_job_and_the_shards_are_kept(hamsim, expected, file):
    done = mpirun(hamsim, 3, env=fault("full", file=file, call="fsync", clock=1), status=1)
    assert done.stderr.count("No space left on device") == 1
    assert set(SHARDS) <= set(names(hamsim))
    mpirun(hamsim, 3, "--resume")
    assert_whole(hamsim, expected)


@needs_mpi
def test_a_signal_to_one_rank_stops_them_all(hamsim):
    hamsim.write("a.cfg", ENDLESS + "ensemble = { perturb = { count = 2; scale = 1e-9; }; };")
    stop = fault(signal.SIGTERM, file=f"{SHARDS[1]}.ckpt", call="rename", clock=1)
    done = mpirun(hamsim, 3, "--set", "checkpoint.every=0.1", env=stop, status=143)
    assert done.stderr.count("stopped by SIGTERM") == 1
    assert f"mpirun -n 3 {HAMSIM_MPI} run a.cfg --set checkpoint.every=0.1 --resume" in done.stderr
    assert {f"{shard}.ckpt" for shard in SHARDS} <= set(names(hamsim))


@needs_mpi
def test_a_signal_to_the_launcher_leaves_checkpoints(hamsim):
    hamsim.write("a.cfg", ENDLESS)
    shard = hamsim.folder / "a.shard-0-of-2.h5"
    with running(hamsim, launcher=mpi_command(2)):
        wait_for(lambda: shard.exists() and attributes(shard)["rows"] == 1)
        assert "in use" in hamsim("run", "a.cfg", status=1).stderr
    assert f"{shard.name}.ckpt" in names(hamsim)


@needs_mpi
def test_a_bad_config_is_refused_once(hamsim):
    hamsim.write("a.cfg", SWEEP.replace("verlet", "verlett"))
    assert mpirun(hamsim, 3, status=2).stderr.count("hamsim: ") == 1
    assert names(hamsim) == []


@needs_mpi
def test_ranks_gather_their_events(hamsim):
    config = SWEEP.replace(', "gauss(2)"', "") + 'events = { when = "q1"; limit = 20; };'
    expected = plain_run(hamsim, config)
    assert len(expected["events/event0/time"]) == 2 * 11 * 20
    mpirun(hamsim, 3)
    assert_whole(hamsim, expected)
    assert names(hamsim) == ["a.h5", "a.h5.ckpt"]
