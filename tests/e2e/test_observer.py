"""The worked observer of docs/architecture.md, in a command that the tests' build makes with it."""

from pathlib import Path

import harness
import numpy as np
import pytest
from harness import ROOT, assert_close, assert_same_bits

PLAIN = harness.HAMSIM
SOURCE = (ROOT / "docs/examples/farthest.c").read_text()
SPRINGS = """model = "oscillator"; initial = { q = 0; p = 1; };
methods = ( { name = "gauss(3)"; step = 0.01; }, { name = "gauss(8)"; max_step = 0.01; } );
time = { end = 4; }; output = { interval = 1; };
ensemble = { sweep = { key = "initial.p[0]"; values = [1, 2, 4, 0.5, 3]; }; };"""
WATCHED = ("--set", "output.farthest=1.5")

pytestmark = pytest.mark.sanitized


@pytest.fixture(autouse=True)
def command_with_the_observer(monkeypatch):
    command = Path(PLAIN).parent / "tests/hamsim-farthest"
    if not command.exists():
        pytest.skip("needs a build folder")
    monkeypatch.setattr(harness, "HAMSIM", str(command))


def test_the_page_shows_it_whole():
    assert SOURCE.count("\n") < 80
    assert SOURCE in (ROOT / "docs/architecture.md").read_text()


def test_it_has_its_datasets_and_its_warning_and_disturbs_nothing(hamsim):
    """q = p0 sin t, seen every 0.01 at most."""
    plain, data = hamsim.run(SPRINGS), hamsim.run(SPRINGS, *WATCHED)
    assert_close(data.pop("farthest"), data["p0"], rtol=0.005**2 / 2 + 1e-12)
    passed, fast = data.pop("farthest.time"), data["p0"] > 1.5
    assert_close(passed[:, fast], np.arcsin(1.5 / data["p0"][fast]) + 0.005, atol=0.005)
    assert np.isnan(passed[:, ~fast]).all()
    assert_same_bits(data, plain)
    warnings = hamsim.json("summary", "test.h5")["warnings"]
    found = [(it["kind"], it["member"], it["members"]) for it in warnings]
    assert found == [("farthest", 2, 3)] * 2


def test_it_resumes_and_merges(hamsim, monkeypatch):
    whole = hamsim.run(SPRINGS, *WATCHED)
    hamsim.run(SPRINGS, *WATCHED, "--set", "time.end=1")
    refused = hamsim("run", "test.cfg", "--resume", "--set", "output.farthest=2", status=2)
    assert "output.farthest is 2" in refused.stderr
    hamsim("run", "test.cfg", "--resume", *WATCHED)
    assert_same_bits(hamsim.read("test.h5"), whole)

    for shard in (0, 1):
        hamsim("run", "test.cfg", *WATCHED, "--shard", f"{shard}/2", "-o", f"{shard}.h5")
    monkeypatch.setattr(harness, "HAMSIM", PLAIN)  # which has never heard of the observer
    hamsim("merge", "0.h5", "1.h5", "-o", "merged.h5")
    assert_same_bits(hamsim.read("merged.h5"), whole)
