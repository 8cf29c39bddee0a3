"""End-to-end tests drive the built command, which the HAMSIM variable names."""

import os
import subprocess
from pathlib import Path

import pytest
from harness import HAMSIM, Hamsim


def pytest_configure(config):
    config.addinivalue_line("markers", "numerical: long, and about numbers rather than code paths")


def pytest_collection_modifyitems(items):
    """Sanitized code is slow, so it gets one instruction set and none of the long sums."""
    if "HAMSIM_SANITIZED" not in os.environ:
        return
    best = [name for name in NEEDS if cpu_has(name)][-1]
    for item in items:
        isa = item.callspec.params.get("isa", best) if hasattr(item, "callspec") else best
        if item.get_closest_marker("numerical") or isa != best:
            item.add_marker(pytest.mark.skip(reason="left to the plain build"))


NEEDS = {"baseline": "sse2", "avx2": "avx2", "avx512": "avx512vl"}


def cpu_has(isa):
    return NEEDS[isa] in Path("/proc/cpuinfo").read_text().split()


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    os.environ["XDG_CACHE_HOME"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture
def hamsim(tmp_path):
    return Hamsim(tmp_path)


@pytest.fixture(params=list(NEEDS))
def isa(request, monkeypatch):
    """Runs the test once for each instruction set that this CPU has."""
    if not cpu_has(request.param):
        pytest.skip(f"this CPU has no {request.param}")
    monkeypatch.setenv("HAMSIM_ISA", request.param)
    return request.param


def pytest_report_header():
    return subprocess.run([HAMSIM, "--version"], capture_output=True, text=True).stdout.strip()
