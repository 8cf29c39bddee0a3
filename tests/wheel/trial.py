"""For tools/wheel: the wheel works beside h5py and netCDF4, imported in the given order."""

import importlib
import math
import os
import subprocess
import sys
from pathlib import Path

modules = {name: importlib.import_module(name) for name in sys.argv[1].split()}
hamsim = modules["hamsim"]

os.environ["HAMSIM_TAILOR"] = "always"  # a compiled kernel must find the bundled libraries
for model in ("oscillator", {"hamiltonian": "p^2/2 + asinh(sinh(q))^2/2"}):
    data = hamsim.run(
        model=model,
        initial={"q": 1, "p": 0},
        method="gauss(4)",
        time={"step": 0.05, "end": 2},
        output={"file": "a.h5"},
        force=True,
    )
    assert abs(data.q[-1].item() - math.cos(2)) < 1e-13
    with modules["h5py"].File("a.h5") as file:
        assert file["q"][-1].item() == data.q[-1].item()
    with modules["netCDF4"].Dataset("a.h5") as file:
        assert file["q"][-1].item() == data.q[-1].item()

assert len(list(Path(os.environ["XDG_CACHE_HOME"]).glob("hamsim/*.so"))) == 2

mapped = {line.split()[-1] for line in Path("/proc/self/maps").read_text().splitlines()}
for library in ("libhdf5", "libsleef", "libconfig", "libjansson"):
    paths = [path for path in mapped if library in path]
    assert paths and all(path.startswith(sys.prefix) for path in paths), paths

command = Path(sys.executable).with_name("hamsim")
assert "gauss(4)" in subprocess.check_output([command, "summary", "a.h5"], text=True)
assert Path(hamsim.__file__).with_name("py.typed").exists()
