"""Runs the hamsim command in a scratch folder and reads what it writes."""

import json
import os
import re
import subprocess
from pathlib import Path

import h5py
import numpy as np

ROOT = Path(__file__).resolve().parents[2]
CONFIGS = ROOT / "configs"
HAMSIM = str(Path(os.environ.get("HAMSIM", ROOT / "build" / "hamsim")).resolve())
SANITIZED = "HAMSIM_SANITIZED" in os.environ
EPS = 2.0**-52

# Makes OpenMP print a line for each thread of each new team.
SHOW_TEAMS = {"OMP_DISPLAY_AFFINITY": "true", "OMP_AFFINITY_FORMAT": "team of %N on %A"}


def largest_team(done):
    return max(map(int, re.findall(r"team of (\d+)", done.stdout + done.stderr)), default=1)


class Hamsim:
    def __init__(self, folder):
        self.folder = folder

    def __call__(self, *args, status=0, env=None, **options):
        """Runs the command, and checks its exit status unless `status` is None."""
        done = subprocess.run(
            [HAMSIM, *map(str, args)],
            cwd=self.folder,
            env={**os.environ, **(env or {})},
            capture_output=True,
            text=True,
            timeout=300,
            **options,
        )
        assert status is None or done.returncode == status, done.stdout + done.stderr
        return done

    def json(self, *args, **options):
        return json.loads(self(*args, "--json", **options).stdout)

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    def read(self, name):
        return read(self.folder / name)

    def run(self, config, *args, **options):
        """Runs a config, given as text or as a Path, and returns its datasets."""
        path = config if isinstance(config, Path) else self.write("test.cfg", config)
        self("run", path, "-o", "test.h5", "--force", *args, **options)
        return read(self.folder / "test.h5")


def read(path):
    """Every dataset; those of events under names such as "events/section/time"."""
    with h5py.File(path, "r") as file:
        names = []
        file.visit(names.append)
        return {name: file[name][()] for name in names if isinstance(file[name], h5py.Dataset)}


def assert_close(actual, expected, *, atol=None, rtol=None, what=""):
    """Requires |actual - expected| <= atol + rtol |expected| of every element.

    At least one tolerance must be given, and the other is then 0. `expected` may be broadcast to
    the shape of `actual`, but not the reverse. NaN, infinities, None and empty arrays all fail.
    """
    __tracebackhide__ = True
    if atol is None and rtol is None:
        raise TypeError("assert_close needs atol, rtol or both")
    actual, expected = np.asarray(actual), np.asarray(expected)
    label = f"{what}: " if what else ""
    for name, values in [("actual", actual), ("expected", expected)]:
        if not (values.size and values.dtype.kind in "iufc" and np.isfinite(values).all()):
            raise AssertionError(f"{label}{name} must hold finite numbers, but is {values!r}")
    expected = np.broadcast_to(expected, actual.shape)
    error = np.abs(actual * 1.0 - expected)  # unsigned integers would wrap
    allowed = (0 if atol is None else atol) + (0 if rtol is None else rtol) * np.abs(expected)
    if not (error <= allowed).all():
        at = np.unravel_index(np.argmax(error - allowed), actual.shape)
        raise AssertionError(
            f"{label}{np.sum(~(error <= allowed))} of {actual.size} values are off. The worst, at "
            f"{list(map(int, at))}, is {actual[at]} and not {expected[at]}: "
            f"an error of {error[at]:.3g}, where {allowed[at]:.3g} is allowed"
        )


def assert_same_bits(a, b, ignore=("seconds",)):
    assert a.keys() == b.keys()
    for name in a.keys() - set(ignore):
        assert a[name].shape == b[name].shape, name
        if a[name].dtype == object:
            assert np.array_equal(a[name], b[name]), name
        else:
            assert a[name].tobytes() == b[name].tobytes(), name
