"""heyoka and REBOUND. Only the integration is timed: no import, compilation or energy."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import heyoka as hy
import numpy as np
import rebound
from measure import Result, Trial, best_of
from problems import Array, Problem, energy_error
from programs import NARROW


def equations(problem: Problem) -> Any:
    name, masses = problem.name, problem.masses
    if name == "nbody":
        return hy.model.nbody(len(masses), masses=[float(m) for m in masses], Gconst=problem.G)
    x, y, u, v = hy.make_vars("x", "y", "u", "v")
    if name == "kepler":
        pull = -((x**2 + y**2) ** -1.5)
        return [(x, u), (y, v), (u, pull * x), (v, pull * y)]
    if name == "henon_heiles":
        return [(x, u), (y, v), (u, -x - 2.0 * x * y), (v, y**2 - y - x**2)]
    kinetic = (2.0 * v**2 + (u - v) ** 2 - 2.0 * (u - v) * v * hy.cos(y)) / (
        2.0 + 2.0 * hy.sin(y) ** 2
    )
    return hy.hamiltonian(kinetic - 9.8 * (2.0 * hy.cos(x) + hy.cos(x + y)), [x, y], [u, v])


def to_bodies(problem: Problem, y: Array) -> Array:
    """From (q, p) to each body's position and velocity."""
    q, p = y.reshape(2, -1, 3)
    return np.hstack([q, p / np.array(problem.masses)[:, None]])


def from_bodies(problem: Problem, bodies: Array) -> Array:
    """The reverse, for a series of states."""
    bodies = bodies.reshape(-1, len(problem.masses), 6)
    q, p = bodies[:, :, :3], bodies[:, :, 3:] * np.array(problem.masses)[:, None]
    return np.hstack([q.reshape(len(q), -1), p.reshape(len(p), -1)])


def heyoka_with(
    problem: Problem, starts: Array, batch: int, events: list[Any] | None = None, **options: Any
) -> Trial:
    nbody = problem.name == "nbody"
    starts = to_bodies(problem, starts[0]).reshape(1, -1) if nbody else starts
    if batch == 1:
        taylor = hy.taylor_adaptive(
            equations(problem), starts[0], nt_events=events or [], **options
        )
    else:
        taylor = hy.taylor_adaptive_batch(
            equations(problem), starts[:batch].T.copy(), nt_events=events or [], **options
        )
    grid = problem.times() if batch == 1 else np.repeat(problem.times()[:, None], batch, axis=1)

    def trial() -> Result:
        series = []
        started = time.perf_counter()
        for block in np.split(starts, len(starts) // batch):
            if batch == 1:
                taylor.time, taylor.state[:] = 0.0, block[0]
            else:
                taylor.set_time(0.0)
                taylor.state[:] = block.T
            series.append(taylor.propagate_grid(grid)[-1])
        seconds = time.perf_counter() - started
        states = [from_bodies(problem, y) if nbody else np.moveaxis(y, 1, -1) for y in series]
        note = f", batches of {batch}" if batch > 1 else ""
        note += "".join(f", {k}" if v is True else f", {k} {v}" for k, v in options.items() if v)
        return Result(seconds, max(energy_error(problem, y) for y in states), note)

    return trial


HEYOKA_SETTINGS: list[dict[str, Any]] = [
    *({"tol": tol, "fast_math": fast} for tol in (1e-14, 0, 1e-18) for fast in (False, True)),
    *({"tol": tol, "high_accuracy": True} for tol in (0, 1e-18)),
]

# Errors at round-off are random walks, so two within this factor count as equal.
EQUAL_ERRORS = 2


def best_batch(short: Problem, starts: Array) -> dict[str, Any]:
    if len(starts) == 1:
        return {"batch": 1}
    widths = [False] if NARROW else [False, True]
    choices: list[dict[str, Any]] = [
        {"batch": n, "force_avx512": wide} for n in (4, 8, 16, 32) for wide in widths
    ]
    return min(choices, key=lambda it: best_of(heyoka_with(short, starts, **it)).seconds)


def heyoka(problem: Problem, ours: Callable[[Problem], Trial]) -> list[tuple[str, Trial]]:
    """Its fastest settings that are as accurate as hamsim, or as accurate as it can be; and then,
    if they differ, its default tolerance with fast_math."""
    starts = problem.starts()
    some = starts[:: max(1, len(starts) // 128)]
    short = replace(problem, end=problem.end / 10, samples=problem.samples // 10 + 1)
    batch = best_batch(short, some)
    if len(starts) == 1:  # one orbit's error on a part of the run says little
        short = problem
    runs = 1 if len(starts) == 1 else 3
    tried = [(best_of(heyoka_with(short, some, **batch, **it), runs), it) for it in HEYOKA_SETTINGS]
    tried.sort(key=lambda pair: pair[0].seconds)
    wanted = EQUAL_ERRORS * max(ours(short)().error, min(result.error for result, _ in tried))
    equal = next(it for result, it in tried if result.error <= wanted)
    usual = {"tol": 0, "fast_math": True}
    chosen = [equal] if equal == usual else [equal, usual]
    return [("heyoka", heyoka_with(problem, starts, **batch, **it)) for it in chosen]


def simulation_of(problem: Problem, start: Array) -> Any:
    simulation = rebound.Simulation()
    if problem.name == "kepler":
        simulation.add(m=1)
        simulation.add(x=start[0], y=start[1], vx=start[2], vy=start[3])
        simulation.N_active = 1
        return simulation
    simulation.G = problem.G
    for m, (x, y, z, vx, vy, vz) in zip(problem.masses, to_bodies(problem, start), strict=True):
        simulation.add(m=m, x=x, y=y, z=z, vx=vx, vy=vy, vz=vz)
    return simulation


def rebound_with(problem: Problem, integrator: str, step: float = 0, **options: Any) -> Trial:
    """With a `step`, it stays on its grid, and samples are taken at the next whole step."""
    start = problem.starts()[0]

    def trial() -> Result:
        simulation = simulation_of(problem, start)
        simulation.integrator = integrator
        simulation.dt = step or simulation.dt
        for name, value in options.items():
            setattr(simulation.integrator, name, value)
        bodies = np.zeros((problem.samples + 1, simulation.N, 6))
        seconds = 0.0
        for sample, t in enumerate(problem.times()):
            started = time.perf_counter()
            simulation.integrate(t, exact_finish_time=0)
            seconds += time.perf_counter() - started
            simulation.serialize_particle_data(xyzvxvyvz=bodies[sample])
        y = bodies[:, 1, [0, 1, 3, 4]] if problem.name == "kepler" else from_bodies(problem, bodies)
        return Result(seconds, energy_error(problem, y))

    return trial
