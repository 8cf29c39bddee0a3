"""ARM64, under emulation, against x86-64. tools/test-arm64 builds the first and runs these."""

import json
import os
import shutil
import subprocess

import numpy as np
import pytest
from digits import WIDE, assert_digits, joined
from harness import CONFIGS, ROOT, assert_close

pytestmark = pytest.mark.skipif(
    "HAMSIM_ARM64" not in os.environ, reason="needs the cross build of tools/test-arm64"
)


@pytest.fixture
def arm(hamsim):
    def call(*args):
        done = subprocess.run(
            ["qemu-aarch64", os.environ["HAMSIM_ARM64"], *map(str, args)],
            cwd=hamsim.folder,
            env={**os.environ, "HAMSIM_CC": os.environ["HAMSIM_ARM64_CC"]},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return call


def assert_same_orbits(one, other):
    """To 1e-11 of the largest value: round-off, grown over some hundred steps."""
    assert one.keys() == other.keys()
    for name in one.keys() & {"time", "q", "p", "energy", "megno", "events/event0/time"}:
        assert_close(one[name], other[name], atol=1e-11 * np.abs(other[name]).max(), what=name)


SWEEP = """
model = kepler; time = { step = 0.03; end = 6; }; output = { interval = 1.5; };
methods = (rk5c, "pair(rk5c)", blanes_moan4, "gauss(3)", { name = "gauss(8)"; step = auto; });
ensemble = { sweep = { key = initial.eccentricity; from = 0; to = 0.6; count = 5; }; };
"""
SHORT = "time = { step = 0.05; end = 10; }; output = { samples = 4; };"
CASES = {
    "sweep": SWEEP,
    "comet": "model = kepler; initial = { eccentricity = 0.99; }; time = { end = 9; };",
    "pendulum": f"model = pendulum; initial = {{ q = 2; p = 0; }}; method = yoshida6; {SHORT}",
    "chain": f"model = fput; initial = {{ q = {[i % 3 / 9 for i in range(101)]}; p = 0; }};"
    f"method = verlet; {SHORT}",
    "formula": f"""model = {{ hamiltonian = "p^2/2 + cosh(q) + exp(-q^2) * sin(t)"; }};
        initial = {{ q = 1; p = 0; }}; method = "gauss(2)"; events = {{ when = q; }}; {SHORT}""",
    "chaos": f"""model = henon_heiles; initial = {{ q = [0, 0.1]; p = [0.4, 0]; }};
        method = verlet; indicators = megno; {SHORT}""",
    "planets": (CONFIGS / "planets.cfg").read_text(),
}


@pytest.mark.parametrize("name", CASES)
def test_results_agree(hamsim, arm, name):
    path = hamsim.write("a.cfg", CASES[name])
    shorter = ["--set", "time.end=1", "--set", "output.samples=4"] if name == "planets" else []
    arm("run", path, "-o", "a.h5", *shorter)
    assert_same_orbits(hamsim.read("a.h5"), hamsim.run(path, *shorter))


@pytest.mark.parametrize("name", ["comet", "formula"])
def test_results_agree_in_double_double(hamsim, arm, name):
    """To 1e-24: an energy error of 1e-29 delays the comet by 1e-28, under a force of up to 1e4."""
    path = hamsim.write("a.cfg", CASES[name] + WIDE)
    arm("run", path, "-o", "a.h5")
    one, other = hamsim.read("a.h5"), hamsim.run(path)
    for part in "qp":
        assert_digits(joined(one, part), joined(other, part), atol=1e-24, what=part)


def test_results_and_checkpoints_move_both_ways(hamsim, arm):
    path = hamsim.write("a.cfg", SWEEP)
    hamsim("run", path, "--set", "time.end=1.5")
    arm("run", path, "--resume", "--set", "time.end=3")
    assert hamsim.json("summary", "a.h5")["end"] == 3
    hamsim("run", path, "--resume")
    assert json.loads(arm("summary", "a.h5", "--json"))["end"] == 6
    assert_same_orbits(hamsim.read("a.h5"), hamsim.run(path))


def test_a_checkpoint_of_format_1_resumes(hamsim, arm):
    for path in (ROOT / "tests" / "fixtures").glob("format1.*"):
        shutil.copy(path, hamsim.folder)
    arm("run", "format1.cfg", "--resume", "--set", "time.end=3")
    fresh = hamsim.run(hamsim.folder / "format1.cfg", "--set", "time.end=3")
    assert_close(hamsim.read("format1.h5")["q"], fresh["q"], atol=1e-13)
