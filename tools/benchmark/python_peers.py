"""heyoka and REBOUND. Only the integration is timed: no import, compilation or energy."""

import itertools
import time
from dataclasses import replace
from typing import Any

import heyoka as hy
import numpy as np
import rebound
from measure import Result, Trial
from problems import Array, Problem, energy_error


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


def heyoka_with(problem: Problem, starts: Array, batch: int, **options: Any) -> Trial:
    nbody = problem.name == "nbody"
    starts = to_bodies(problem, starts[0]).reshape(1, -1) if nbody else starts
    if batch == 1:
        taylor = hy.taylor_adaptive(equations(problem), starts[0], **options)
    else:
        taylor = hy.taylor_adaptive_batch(equations(problem), starts[:batch].T.copy(), **options)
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
        return Result(seconds, max(energy_error(problem, y) for y in states), note)

    return trial


def heyoka(problem: Problem) -> Trial:
    """At its default tolerance, with the batch size and arithmetic that prove fastest."""
    starts = problem.starts()
    short = replace(problem, end=problem.end / 10, samples=problem.samples // 10 + 1)
    batches = [1] if len(starts) == 1 else [4, 8, 16, 32]

    def seconds(choice: tuple[int, bool]) -> float:
        trial = heyoka_with(
            short, starts[:: max(1, len(starts) // 128)], choice[0], fast_math=choice[1]
        )
        return min(trial().seconds for _ in range(3))

    batch, fast_math = min(itertools.product(batches, [False, True]), key=seconds)
    return heyoka_with(problem, starts, batch, fast_math=fast_math)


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
