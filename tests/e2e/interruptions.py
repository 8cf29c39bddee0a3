"""What the tests of checkpoints, shards and MPI share."""

import functools
import os
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

import h5py
from harness import HAMSIM

SWEEP = """
model = { name = "kepler"; };
methods = ( "rk4", "verlet", "gauss(2)" );
time = { step = 0.03; end = 100; };
output = { interval = 2.5; };
ensemble = { sweep = ( { key = "initial.eccentricity"; from = 0; to = 0.6; count = 11; } ); };
checkpoint = { every = 0; };
"""

# Goes on for hours, with a single sample at its end.
ENDLESS = """
model = { name = "kepler"; };
initial = { eccentricity = 0.3; };
method = "gauss(2)";
time = { step = 0.01; end = 1e9; };
output = { samples = 1; };
"""


@functools.cache
def fault_library():
    library = Path(os.environ["XDG_CACHE_HOME"]) / f"faults-{os.getpid()}.so"
    source = Path(__file__).with_name("faults.c")
    subprocess.run(
        ["cc", "-shared", "-fPIC", "-D_GNU_SOURCE", source, "-o", library, "-ldl"], check=True
    )
    return str(library)


def fault(what, at=1, file="", call="", clock=200):
    """The environment in which a signal, or "full", strikes as faults.c describes."""
    return {
        "LD_PRELOAD": fault_library(),
        "ASAN_OPTIONS": "verify_asan_link_order=0:detect_leaks=0",
        "HAMSIM_TAILOR": "never",  # or the fast clock starts a compiler, and faults strike that
        "FAULT": what if isinstance(what, str) else str(int(what)),
        "FAULT_AT": str(at),
        "FAULT_FILE": file,
        "FAULT_CALL": call,
        "FAULT_CLOCK": str(clock),
    }


def at_checkpoint(signal, number=2):
    """Strikes as that checkpoint is put in place; each but the first takes two renames."""
    return fault(signal, at=2 * number - 1, file=".ckpt", call="rename")


def attributes(path):
    with h5py.File(path, "r") as file:
        return dict(file.attrs)


def names(hamsim):
    """The files in the scratch folder, but for configs."""
    return sorted(path.name for path in hamsim.folder.iterdir() if path.suffix != ".cfg")


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.01)


@contextmanager
def running(hamsim, *args, launcher=(HAMSIM,), **options):
    """A run in the background, which is ended on the way out."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
    with subprocess.Popen([*launcher, *args], cwd=hamsim.folder, text=True, **options) as process:
        try:
            yield process
        finally:
            process.terminate()
            try:
                process.wait(30)
            finally:
                process.kill()
