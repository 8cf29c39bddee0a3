"""OpenMP's variables mean what they should."""

import os
import re

import pytest
from harness import SHOW_TEAMS, assert_same_bits, largest_team
from interruptions import fault

ENSEMBLE = """model = "kepler"; method = "rk4"; time = { step = 0.01; end = 1; };
ensemble = { sweep = { key = "initial.eccentricity"; from = 0; to = 0.5; count = 400; }; };"""
CORES = len(os.sched_getaffinity(0))


def run(hamsim, *args, **env):
    config = hamsim.write("a.cfg", ENSEMBLE)
    return hamsim("run", config, "--force", *args, env=SHOW_TEAMS | env)


@pytest.mark.parametrize(
    ("args", "env", "threads"),
    [
        ([], {"OMP_NUM_THREADS": "3"}, 3),
        ([], {"OMP_NUM_THREADS": "3,2"}, 3),
        ([], {"OMP_NUM_THREADS": "1"}, 1),
        (["--threads", 5], {"OMP_NUM_THREADS": "3"}, 5),
        (["--threads", 5], {"OMP_THREAD_LIMIT": "2"}, 2),
        ([], {"OMP_NUM_THREADS": "5", "OMP_THREAD_LIMIT": "3"}, 3),
    ],
)
def test_the_number_of_threads(hamsim, args, env, threads):
    assert largest_team(run(hamsim, *args, **env)) == threads


@pytest.mark.skipif(CORES < 2, reason="needs two cores")
def test_bound_threads_each_have_a_core(hamsim):
    bound = run(hamsim, OMP_PROC_BIND="true", OMP_PLACES="threads")
    assert largest_team(bound) == largest_team(run(hamsim)) > 1
    places = set(re.findall(r"team of \d+ on (\S+)", bound.stderr))
    assert len(places) == largest_team(bound) and all(place.isdigit() for place in places)


def test_a_system_that_refuses_threads(hamsim):
    """libgomp would end the process."""
    refusing = {**fault("", clock=1), "FAULT_NO_THREADS": "1", "OMP_NUM_THREADS": "4"}
    assert_same_bits(hamsim.run(ENSEMBLE, env=refusing), hamsim.run(ENSEMBLE))


@pytest.mark.skipif(CORES < 2, reason="needs two cores")
def test_a_large_system_says_why_it_stays_on_one_thread(hamsim):
    line = [x for body in range(1000) for x in (body, 0, 0)]
    text = f"""model = "nbody"; initial = {{ q = {line}; p = 0; }}; method = "dop853";
        time = {{ end = 0.01; tolerance = 1e-6; }}; output = {{ samples = 1; }};"""
    done = hamsim("run", hamsim.write("a.cfg", text), "--threads", 2)
    assert "only 1 of 2 threads have work" in done.stderr and "steps that vary" in done.stderr
    assert "have work" not in hamsim("run", "a.cfg", "--force", "--threads", 1).stderr
