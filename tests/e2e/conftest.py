"""End-to-end tests drive the built command, which the HAMSIM variable names."""

import functools
import os
import subprocess
from pathlib import Path

import pytest
from harness import CONFIGS, HAMSIM, SANITIZED, Hamsim

MARKERS = {
    "slow": "runs only with --slow",
    "slow_on_every_isa": "runs on the best instruction set, and with --slow on the others too",
    "sanitized": "runs on a sanitized build, where the others need --slow",
    "numerical": "long, and about numbers rather than code paths; never runs on a sanitized build",
}

# The instruction sets, the best last, and the CPU flags of each.
NEEDS = {
    "baseline": {"sse2"},
    "avx2": {"avx2", "fma"},
    "avx512": {"avx2", "fma", "avx512f", "avx512dq", "avx512vl"},
}


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="run the slow tests too")


def pytest_configure(config):
    for name, meaning in MARKERS.items():
        config.addinivalue_line("markers", f"{name}: {meaning}")


@functools.cache
def why_missing(isa):
    """None if the instruction set can be tested."""
    if not NEEDS[isa] <= set(Path("/proc/cpuinfo").read_text().split()):
        return f"this CPU has no {isa}"
    command = [HAMSIM, "run", CONFIGS / "kepler.cfg", "--dry-run"]
    env = {**os.environ, "HAMSIM_ISA": isa}
    said = subprocess.run(command, env=env, capture_output=True, text=True).stderr
    return f"this build has no {isa}" if "this build does not have" in said else None


def best_isa():
    return [isa for isa in NEEDS if not why_missing(isa)][-1]


def why_skipped(item):
    """None if the test is to run."""
    marks = {mark.name for mark in item.iter_markers()}
    isa = item.callspec.params.get("isa") if hasattr(item, "callspec") else None
    if isa and why_missing(isa):
        return why_missing(isa)
    if SANITIZED and "numerical" in marks:
        return "too long for a sanitized build; tools/test --slow runs it on a plain one"
    if "slow_on_every_isa" in marks and "HAMSIM_TEST_BEST_ISA" in os.environ and isa != best_isa():
        return f"CI has time for it on {best_isa()} alone; tools/test --slow runs it on every set"
    if item.config.getoption("slow", default=False):
        return None
    if SANITIZED and "sanitized" not in marks:
        return "slow on a sanitized build; add --slow"
    if SANITIZED and isa == "baseline" != best_isa():
        return "its kernels are sanitized only in a build without wider ones"
    if "slow" in marks:
        return "slow; add --slow"
    if "slow_on_every_isa" in marks and isa != best_isa():
        return f"slow, so run on {best_isa()} alone; add --slow"
    return None


def pytest_collection_modifyitems(items):
    """No test is dropped: what does not run is reported as skipped, with the reason."""
    for item in items:
        if reason := why_skipped(item):
            item.add_marker(pytest.mark.skip(reason=reason))


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """One for all the workers, so that a kernel is compiled once."""
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    (shared / "cache").mkdir(mode=0o700, exist_ok=True)
    os.environ["XDG_CACHE_HOME"] = str(shared / "cache")


@pytest.fixture
def hamsim(tmp_path):
    return Hamsim(tmp_path)


@pytest.fixture(params=list(NEEDS))
def isa(request, monkeypatch):
    """Runs the test once for each instruction set."""
    monkeypatch.setenv("HAMSIM_ISA", request.param)
    return request.param


def pytest_report_header():
    return subprocess.run([HAMSIM, "--version"], capture_output=True, text=True).stdout.strip()
