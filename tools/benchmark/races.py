"""hamsim against its peers, on one thread."""

from collections.abc import Callable
from dataclasses import replace

from measure import Bench, Trial, best_of, heading
from problems import (
    DOUBLE_PENDULUM,
    HENON_HEILES,
    LIGHT_PLANET,
    PYTHAGOREAN,
    SOLAR_SYSTEM,
    TAU,
    Problem,
    comet,
    comets,
    kepler,
    kepler_copies,
    pendulum,
)
from programs import VECTOR_FLAGS, explicit_tableau, hamsim, integration_only, program
from python_peers import heyoka, rebound_with

COLUMNS = ("work", "peer", "hamsim, s", "peer, s", "energy errors", "speed ratio", "target")
STEP = TAU / 200


def compiled_peer(
    source: str, problem: Problem, members: int, method: str, width: int = 0
) -> Trial:
    """With a `width`, so many members are one vectorised state."""
    tableau = explicit_tableau(method) if method == "rk5c" else []
    work = (problem.name, members, STEP, round(problem.end / STEP), problem.samples)
    flags = (f"-DWIDTH={width}", *VECTOR_FLAGS) if width else ("-DWIDTH=1",)
    note = f", blocks of {width}" if width > 1 else ", -ffast-math" if width else ""
    return program(source, method, *work, *tableau, flags=flags, note=note)


def best_odeint(problem: Problem, members: int, method: str) -> Trial:
    short = replace(problem, end=problem.end / (1 if members > 1 else 10))

    def seconds(width: int) -> float:
        trial = compiled_peer("odeint.cpp", short, min(members, 256), method, width)
        return best_of(trial, 3).seconds

    width = min([8, 16, 32, 64, 128] if members > 1 else [0, 1], key=seconds)
    return compiled_peer("odeint.cpp", problem, members, method, width)


def ensembles(bench: Bench) -> None:
    heading("Ensembles, the same method", *COLUMNS)
    orbits = kepler(2048, 400, samples=16)
    for work, problem, method, target in (
        *(("Kepler orbits", orbits, method, 2.2) for method in ("mclachlan4", "rk4", "rk5c")),
        ("pendulums", pendulum(2048, 100, samples=16), "mclachlan4", None),
    ):
        peers = [("Odeint", best_odeint(problem, 2048, method))]
        if method == "rk4":
            peers.append(("Odeint, scalar", compiled_peer("odeint.cpp", problem, 2048, method)))
        bench.race(f"2048 {work}, `{method}`", hamsim(problem.config(method, STEP)), peers, target)


def single(bench: Bench) -> None:
    heading("One orbit, the same method", *COLUMNS)
    orbit = kepler(1, 1e5, samples=128)
    for method in ("rk4", "rk5c", "mclachlan4"):
        peers = [("Odeint", best_odeint(orbit, 1, method))]
        bench.race(
            f"Kepler, 1e5 orbits, `{method}`", hamsim(orbit.config(method, STEP)), peers, 1.2
        )
    orbit = kepler(1, 2e4, samples=128)
    sources = {"GSL": "gsl.c", "SUNDIALS ERKStep": "sundials.c"}
    peers = [(peer, compiled_peer(source, orbit, 1, "rk4")) for peer, source in sources.items()]
    bench.race("Kepler, 2e4 orbits, `rk4`", hamsim(orbit.config("rk4", STEP)), peers, 1)


def with_method(method: str, step: float | str) -> Callable[[Problem], Trial]:
    return lambda problem: hamsim(problem.config(method, step))


def accurate(bench: Bench) -> None:
    """No step divides a period, which would let the method's own error add up."""
    heading("Fixed steps, at round-off", *COLUMNS)
    gauss = "gauss(8)"
    for work, problem, method, step, target in (
        ("one Kepler orbit", kepler(1, 1e5), gauss, TAU / 36.4, 4),
        ("one Henon-Heiles orbit", HENON_HEILES, gauss, TAU / 6.5, 4),
        ("1024 Kepler orbits, in phase", kepler_copies(1e-9), gauss, TAU / 39.4, 3),
        ("1024, out of phase", kepler_copies(1e-3), "sofroniou10", TAU / 115.4, 3),
        ("1024, e from 0.1 to 0.6", kepler(1024, 300, 97), gauss, TAU / 40.4, 3),
        ("outer Solar System", SOLAR_SYSTEM, gauss, 450, None),
        ("double pendulum, as a formula", DOUBLE_PENDULUM, gauss, 1 / 36, None),
    ):
        ours = with_method(method, step)
        bench.race(
            f"{work}, `{method}`, h = {step:.3g}", ours(problem), heyoka(problem, ours), target
        )


def automatic(bench: Bench) -> None:
    heading("Automatic steps, to round-off", *COLUMNS)
    ours = with_method("gauss(8)", "auto")
    for e in (0.6, 0.9, 0.99, 0.999):
        long, short = comet(e, 5e4), comet(e, 2000)
        bench.race(f"e = {e}, 5e4 orbits", ours(long), heyoka(long, ours), 3)
        peers = [("REBOUND IAS15", rebound_with(short, "ias15"))]
        bench.race("2000 orbits, without start-up", integration_only(ours(short)), peers, 20)
    for work, problem in (("Pythagorean", PYTHAGOREAN), ("light planet", LIGHT_PLANET)):
        trial = integration_only(ours(problem))
        bench.race(work + ", without start-up", trial, heyoka(problem, ours), 3)
    many = comets(1024, 300)
    bench.race("1024 orbits, e from 0 to 0.99", ours(many), heyoka(many, ours), 2)
