"""What the Python package adds to the library's time."""

import importlib
import sys
import timeit
from pathlib import Path
from typing import Any

import numpy as np
from measure import Bench, heading, judge
from programs import HAMSIM


def package() -> Any:
    sys.path.insert(0, str(Path(HAMSIM).parent / "python"))
    return importlib.import_module("hamsim")


def python(bench: Bench) -> None:
    heading("From Python", "what", "measured", "target")
    hamsim = package()

    def short_run() -> None:
        hamsim.run(model="kepler", initial={"e": 0.1}, method="rk4", time={"step": 0.01, "end": 2})

    short_run()
    seconds = timeit.repeat(short_run, number=20, repeat=bench.repeats)
    judge("a run of 200 steps from keywords, ms", [s / 20 * 1e3 for s in seconds], high=20)

    def calls_of_integrate(count: int = 100_000) -> float:
        orbit = hamsim.Integrator("kepler", [1, 0], [0, 1], method="verlet", step=2**-7)
        times = iter((np.arange(1, count + 1) * 2**-7).tolist())
        return timeit.timeit(lambda: orbit.integrate(next(times)), number=count) / count * 1e6

    calls = [calls_of_integrate() for _ in range(bench.repeats)]
    judge("a call of `integrate`, with its one step, µs", calls, high=5)

    q = np.random.default_rng(1).uniform(0.9, 1.1, (10**6, 2))
    keys = {"model": "kepler", "method": "rk4", "output": {"samples": 1}, "threads": 1}
    keys |= {
        "ensemble": {"q": q, "p": q[:, ::-1] * [-0.6, 0.6]},
        "time": {"step": 0.01, "steps": 1},
    }
    seconds = timeit.repeat(lambda: hamsim.run(**keys), number=1, repeat=bench.repeats)
    judge("one step of a million members from arrays, s", seconds)
