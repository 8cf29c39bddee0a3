"""Double-double against heyoka's binary128, on one thread."""

import time
from dataclasses import replace
from typing import Any

import h5py
import heyoka as hy
import numpy as np
from measure import Bench, Result, Trial, best_of, heading
from problems import SOLAR_SYSTEM, Problem, kepler, pendulum
from programs import OUTPUT, hamsim
from python_peers import EQUAL_ERRORS, equations
from races import COLUMNS

TOLERANCES = [f"1e-{digits}" for digits in range(29, 35)]


def config_of(problem: Problem) -> str:
    return 'precision = "double-double";' + problem.config("gauss(16)", "auto")


def binary128(values: Any) -> Any:
    return np.array(values, dtype=hy.real128)


def system_of(problem: Problem) -> tuple[Any, Any, Any]:
    """The equations, the energy and the start."""
    hamsim(config_of(replace(problem, end=1e-3, samples=1)), tailored=False)()
    with h5py.File(OUTPUT) as file:
        q, p = (binary128(file[x][0, 0, 0]) + binary128(file[f"{x}_low"][0, 0, 0]) for x in "qp")
    if problem.name == "pendulum":
        return hy.model.pendulum(), hy.model.pendulum_energy() - 1.0, np.concatenate([q, p])
    if problem.name == "kepler":
        system = equations(problem)
        x, y, u, v = (variable for variable, _ in system)
        return system, (u**2 + v**2) / 2 - 1 / hy.sqrt(x**2 + y**2), np.concatenate([q, p])
    masses = binary128(problem.masses)
    bodies = np.concatenate([q.reshape(-1, 3), p.reshape(-1, 3) / masses[:, None]], axis=1)
    given = {"masses": list(masses), "Gconst": hy.real128(problem.G)}
    count = len(masses)
    return hy.model.nbody(count, **given), hy.model.nbody_energy(count, **given), bodies.ravel()


def heyoka_with(problem: Problem, tolerance: str, fast_math: bool) -> Trial:
    """For N bodies, compact mode is no slower, and saves a minute of compiling."""
    system, energy, start = system_of(problem)
    options = {"compact_mode": problem.name == "nbody", "fast_math": fast_math}
    taylor = hy.taylor_adaptive(
        system, start, fp_type=hy.real128, tol=hy.real128(tolerance), **options
    )
    note = f", tol {tolerance}" + ", fast_math" * fast_math
    energies = hy.cfunc([energy], [variable for variable, _ in system], fp_type=hy.real128)
    grid = binary128(problem.times())

    def trial() -> Result:
        taylor.time, taylor.state[:] = hy.real128(0), start
        started = time.perf_counter()
        states = taylor.propagate_grid(grid)[-1]
        seconds = time.perf_counter() - started
        H = energies(np.ascontiguousarray(states.T))[0]
        return Result(seconds, float(np.abs((H - H[0]) / H[0]).max()), note)

    return trial


def loosest(problem: Problem, wanted: float, fast_math: bool) -> Trial:
    peers = (heyoka_with(problem, tolerance, fast_math) for tolerance in TOLERANCES)
    return next(peer for peer in peers if peer().error <= wanted)


def precision(bench: Bench) -> None:
    """heyoka gets its fastest settings that are as accurate as hamsim's default."""
    heading("Double-double, against heyoka's real128", *COLUMNS)
    for work, problem, target in (
        ("Kepler, e = 0.6", kepler(1, 1000, samples=97), 20),
        ("the outer Solar System", replace(SOLAR_SYSTEM, end=2000 * 365.25, samples=97), 20),
        ("a pendulum", pendulum(1, 2000, samples=97), 10),
    ):
        ours = hamsim(config_of(problem), "output.global_error=false")
        ours()  # fills the cache
        wanted = EQUAL_ERRORS * ours().error
        peers = [loosest(problem, wanted, fast_math) for fast_math in (False, True)]
        equal = min(peers, key=lambda peer: best_of(peer).seconds)
        bench.race(work, ours, [("heyoka", equal)], target)
