"""End-to-end tests drive the built command, which the HAMSIM variable names."""

import os
import subprocess
from pathlib import Path

import pytest
from harness import HAMSIM, Hamsim


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    os.environ["XDG_CACHE_HOME"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture
def hamsim(tmp_path):
    return Hamsim(tmp_path)


@pytest.fixture(params=["baseline", "avx2", "avx512"])
def isa(request, monkeypatch):
    """Runs the test once for each instruction set that this CPU has."""
    needs = {"baseline": "sse2", "avx2": "avx2", "avx512": "avx512vl"}[request.param]
    if needs not in Path("/proc/cpuinfo").read_text().split():
        pytest.skip(f"this CPU has no {request.param}")
    monkeypatch.setenv("HAMSIM_ISA", request.param)
    return request.param


def pytest_report_header():
    return subprocess.run([HAMSIM, "--version"], capture_output=True, text=True).stdout.strip()
