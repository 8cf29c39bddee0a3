"""End-to-end tests drive the built command, which the HAMSIM variable names."""

import functools
import os
import re
import subprocess
from pathlib import Path

import pytest
from harness import HAMSIM, Hamsim


def pytest_configure(config):
    config.addinivalue_line("markers", "numerical: long, and about numbers rather than code paths")


# What a brief sanitized run takes: all the readers of input, and a path through each other part.
BRIEF = re.compile(
    r"test_(config|summary|method|failures|export|fixtures|models)\.py"
    r"|alone_or_in_an_ensemble.*-pendulum|one_large_system.*-nbody"
    r"|resuming_gives_the_same_bits.(newton|time-dependent)|merged_shards_are_a_plain_run.2-2"
    r"|every_kind_is_labelled|test_the_papers_table|test_a_reference_stands_in"
    r"|opens_in_h5dump|a_formula_agrees.*henon_heiles"
)


def is_wanted(item):
    """A slow test gets one instruction set, and so does sanitized code, without the long sums."""
    everything = bool(os.environ.get("HAMSIM_TEST_ALL"))
    best = [name for name in NEEDS if cpu_has(name)][-1]
    isa = item.callspec.params.get("isa") if hasattr(item, "callspec") else None
    numerical = item.get_closest_marker("numerical")
    if "HAMSIM_SANITIZED" not in os.environ:
        slow = numerical or "relativistic_driven" in item.nodeid
        return everything or not slow or isa in (None, best)
    if everything:
        return not numerical and isa in (None, best)
    return not numerical and isa in (None, "baseline") and BRIEF.search(item.nodeid)


def pytest_collection_modifyitems(items):
    items[:] = filter(is_wanted, items)


NEEDS = {"baseline": "sse2", "avx2": "avx2", "avx512": "avx512vl"}


@functools.cache
def cpu_has(isa):
    return NEEDS[isa] in Path("/proc/cpuinfo").read_text().split()


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """One for all the workers, so that a formula is compiled once."""
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    (shared / "cache").mkdir(mode=0o700, exist_ok=True)
    os.environ["XDG_CACHE_HOME"] = str(shared / "cache")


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
