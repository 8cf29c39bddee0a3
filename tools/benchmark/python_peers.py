"""heyoka and REBOUND. Only the integration is timed: no import, compilation or energy."""

import itertools
import time
from typing import Any

import heyoka as hy
import numpy as np
import rebound
from measure import Result, Trial
from problems import MASSES, Array, G, Problem, energy_error


def equations(name: str) -> Any:
    if name == "nbody":
        return hy.model.nbody(6, masses=list(MASSES), Gconst=G)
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


def to_bodies(y: Array) -> Array:
    """From (q, p) to each body's position and velocity."""
    return np.hstack([y[:18].reshape(6, 3), y[18:].reshape(6, 3) / MASSES[:, None]])


def from_bodies(bodies: Array) -> Array:
    """The reverse, for a series of states."""
    bodies = bodies.reshape(-1, 6, 6)
    q, p = bodies[:, :, :3], bodies[:, :, 3:] * MASSES[:, None]
    return np.hstack([q.reshape(-1, 18), p.reshape(-1, 18)])


def heyoka_with(problem: Problem, starts: Array, batch: int, **options: Any) -> Trial:
    nbody = problem.name == "nbody"
    starts = to_bodies(starts[0]).reshape(1, -1) if nbody else starts
    if batch == 1:
        taylor = hy.taylor_adaptive(equations(problem.name), starts[0], **options)
    else:
        taylor = hy.taylor_adaptive_batch(
            equations(problem.name), starts[:batch].T.copy(), **options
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
        states = [from_bodies(y) if nbody else np.moveaxis(y, 1, -1) for y in series]
        note = f", batches of {batch}" if batch > 1 else ""
        return Result(seconds, max(energy_error(problem.name, y) for y in states), note)

    return trial


def heyoka(problem: Problem) -> Trial:
    """At its default tolerance, with the batch size and arithmetic that prove fastest."""
    starts = problem.starts()
    short = Problem(problem.name, problem.system, problem.end / 10, problem.samples // 10)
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
    simulation.G = G
    for m, (x, y, z, vx, vy, vz) in zip(MASSES, to_bodies(start), strict=True):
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
        y = bodies[:, 1, [0, 1, 3, 4]] if problem.name == "kepler" else from_bodies(bodies)
        return Result(seconds, energy_error(problem.name, y))

    return trial
