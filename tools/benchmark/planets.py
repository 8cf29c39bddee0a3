"""The Wisdom-Holman methods against REBOUND's, on one thread."""

import time
from dataclasses import replace
from typing import Any

import h5py
import numpy as np
import rebound
from measure import Bench, Result, Trial, heading
from problems import SOLAR_SYSTEM, Problem, energy_error
from programs import NARROW, OUTPUT, ROOT, WORK, hamsim
from python_peers import from_bodies, rebound_with
from races import COLUMNS

G = 39.47692642117669  # in au, years and solar masses
PLANETS = Problem(
    "nbody",
    (ROOT / "configs/planets.cfg").read_text().split("\nmethods")[0],
    end=2e4,
    samples=97,
    masses=(
        1,
        1.6601e-7,
        2.4478e-6,
        3.0404e-6,
        3.2272e-7,
        9.5479e-4,
        2.8589e-4,
        4.3662e-5,
        5.1514e-5,
    ),
    G=G,
)


def asteroids(count: int) -> Problem:
    """Jupiter, Saturn and a belt."""
    low, high = [2.1, 0, 0, 0, 0, 0], [3.2, 0.2, 0.2, 6.28, 6.28, 6.28]
    belt = np.random.default_rng(1).uniform(low, high, (count, 6))
    header = "a,e,inclination,node,periapsis,mean_anomaly"
    np.savetxt(WORK / "belt.csv", belt, delimiter=",", header=header)
    system = """model = { name = "nbody"; units = "au, year, msun"; };
        initial = { bodies = ({ mass = 1; }, { mass = 9.5e-4; a = 5.2; e = 0.048; },
            { mass = 2.9e-4; a = 9.54; e = 0.054; mean_anomaly = 2; }, "belt.csv"); };"""
    return Problem("nbody", system, 4000, 13, (1, 9.5e-4, 2.9e-4), G)


def whfast_on_all(problem: Problem, step: float, integrator: str, **options: Any) -> Trial:
    """Every member in turn, with any test particles. WHFast512 needs a unit of time with G = 1."""
    problem.starts()
    with h5py.File(OUTPUT) as file:
        starts = np.concatenate(
            [file[x][0, 0].reshape(len(file["member"]), -1, 3) for x in "qv"], 2
        )
    massive = len(problem.masses)
    unit = problem.G**0.5
    units = np.repeat([1, unit], 3)
    steps = round(problem.end / problem.samples / step)  # from one sample to the next
    options |= {"concatenate_steps": steps} if integrator == "whfast512" else {"safe_mode": 0}

    def trial() -> Result:
        seconds, error = 0.0, 0.0
        for start in starts / units:
            simulation = rebound.Simulation()
            simulation.dt, simulation.integrator = step * unit, integrator
            for i, (x, y, z, vx, vy, vz) in enumerate(start):
                m = problem.masses[i] if i < massive else 0
                simulation.add(m=m, x=x, y=y, z=z, vx=vx, vy=vy, vz=vz)
            if len(start) > massive:
                simulation.N_active = massive
            for name, value in options.items():
                setattr(simulation.integrator, name, value)
            bodies = np.zeros((problem.samples + 1, len(start), 6))
            for sample in range(problem.samples + 1):
                started = time.perf_counter()
                if sample:
                    simulation.integrate((sample * steps - 0.5) * step * unit, exact_finish_time=0)
                seconds += time.perf_counter() - started
                simulation.serialize_particle_data(xyzvxvyvz=bodies[sample])
            states = from_bodies(problem, bodies[:, :massive] * units)
            error = max(error, energy_error(problem, states))
        return Result(seconds, error)

    return trial


def planets(bench: Bench) -> None:
    """The same map at the same step, and so the same error. WHFast512 takes at most eight
    planets, and its only corrector is of order 17."""
    heading("Wisdom-Holman, against WHFast", *COLUMNS)
    copies = "ensemble = { perturb = { count = 1024; relative = 1e-3; }; };"
    many = replace(PLANETS, system=PLANETS.system + copies, end=50, samples=5)
    for work, problem, step, corrector, target in (
        ("eight planets", PLANETS, 0.0123, 0, 3),
        ("eight planets, corrector 11", PLANETS, 0.0123, 11, 3),
        ("2 planets, 1000 asteroids", asteroids(1000), 0.15, 0, 3),
        ("1024 systems of eight planets", many, 0.0123, 0, 5),
    ):
        peers = [("WHFast", whfast_on_all(problem, step, "whfast", corrector=corrector))]
        if rebound.avx512_available and not NARROW and problem.masses == PLANETS.masses:
            theirs = whfast_on_all(problem, step, "whfast512", corrector=17 if corrector else 0)
            peers.append(("WHFast512", theirs))
        ours = hamsim(problem.config(f"wisdom_holman(corrector={corrector})", step))
        bench.race(work, ours, peers, target)


def whfast(bench: Bench) -> None:
    heading("The outer Solar System", *COLUMNS)
    long = replace(SOLAR_SYSTEM, end=10 * SOLAR_SYSTEM.end)
    for days, integrator, options, method, step in (
        (800, "whfast", {}, "wisdom_holman", 800),
        (200, "whfast", {}, "saba(2)", 550),
        (400, "whfast", {"corrector": 11}, "wisdom_holman(corrector=11)", 400),
        (200, "whfast", {"corrector": 17, "kernel": "lazy"}, "gauss(8)", 800),
        (1000, "saba", {}, "saba1064", 1000),
    ):
        theirs = rebound_with(long, integrator, days, safe_mode=0, **options)
        peer = f"{integrator}, h = {days}" + "".join(f", {k} {v}" for k, v in options.items())
        ours = hamsim(long.config(method, step))
        bench.race(f"`{method}`, h = {step}", ours, [(peer, theirs)], 1)
