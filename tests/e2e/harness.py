"""Runs the hamsim command in a scratch folder and reads what it writes."""

import json
import os
import subprocess
from pathlib import Path

import h5py
import numpy as np

ROOT = Path(__file__).resolve().parents[2]
CONFIGS = ROOT / "configs"
HAMSIM = str(Path(os.environ.get("HAMSIM", ROOT / "build" / "hamsim")).resolve())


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

    def run(self, config, *args, **options):
        """Runs a config, given as text or as a Path, and returns its datasets."""
        path = config if isinstance(config, Path) else self.write("test.cfg", config)
        self("run", path, "-o", "test.h5", "--force", *args, **options)
        return read(self.folder / "test.h5")


def read(path):
    with h5py.File(path, "r") as file:
        return {name: dataset[()] for name, dataset in file.items()}


def assert_same_bits(a, b, ignore=("seconds",)):
    assert a.keys() == b.keys()
    for name in a.keys() - set(ignore):
        assert a[name].shape == b[name].shape, name
        if a[name].dtype == object:
            assert np.array_equal(a[name], b[name]), name
        else:
            assert a[name].tobytes() == b[name].tobytes(), name
