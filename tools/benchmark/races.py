"""hamsim against its peers, on one thread."""

from measure import Bench, Trial, heading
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
from programs import explicit_tableau, hamsim, integration_only, program
from python_peers import heyoka, rebound_with

COLUMNS = ("work", "peer", "hamsim, s", "peer, s", "energy errors", "speed ratio", "target")
STEPS_PER_ORBIT = 200


def same_work(
    problem: Problem, members: int, method: str, source: str, variant: str = ""
) -> tuple[Trial, Trial]:
    step = TAU / STEPS_PER_ORBIT
    tableau = explicit_tableau(method) if method == "rk5c" else []
    work = (problem.name, members, step, round(problem.end / step), problem.samples)
    return hamsim(problem.config(method, step)), program(source, method + variant, *work, *tableau)


def ensembles(bench: Bench) -> None:
    heading("Ensembles, the same method", *COLUMNS)
    scale = 1 if bench.wide_vectors else 0.5
    orbits = kepler(4096, 200, samples=16)
    for method, target in (("mclachlan4", 20), ("rk4", 10), ("rk5c", 10)):
        ours, theirs = same_work(orbits, 4096, method, "odeint.cpp")
        bench.race(f"4096 Kepler orbits, `{method}`", ours, "Odeint", theirs, target * scale, True)
    ours, theirs = same_work(pendulum(4096, 100, samples=16), 4096, "mclachlan4", "odeint.cpp")
    bench.race("4096 pendulums, `mclachlan4`", ours, "Odeint", theirs, 10 * scale, True)
    ours, theirs = same_work(orbits, 4096, "mclachlan4", "odeint.cpp", " in blocks")
    peer = "Odeint, 32 orbits as one vectorised state"
    bench.race("4096 Kepler orbits, `mclachlan4`", ours, peer, theirs, None, True)


def single(bench: Bench) -> None:
    heading("One orbit, the same method", *COLUMNS)
    for method, peer, source, orbits in (
        ("rk4", "Odeint", "odeint.cpp", 1e5),
        ("rk5c", "Odeint", "odeint.cpp", 1e5),
        ("mclachlan4", "Odeint", "odeint.cpp", 1e5),
        ("rk4", "GSL", "gsl.c", 2e4),
        ("rk4", "SUNDIALS ERKStep", "sundials.c", 2e4),
    ):
        ours, theirs = same_work(kepler(1, orbits, samples=128), 1, method, source)
        bench.race(f"Kepler, {orbits:.0f} orbits, `{method}`", ours, peer, theirs, 1, True)


def accurate(bench: Bench) -> None:
    """No step divides a period, which would let the method's own error add up."""
    heading("At an energy error no worse than the peer's", *COLUMNS)
    scale = 1 if bench.wide_vectors else 0.5
    orbit, gauss = kepler(1, 1e5), "gauss(8)"
    for work, problem, method, step, target in (
        ("one Kepler orbit", orbit, gauss, TAU / 36.4, 2.5 * scale),
        ("one Henon-Heiles orbit", HENON_HEILES, gauss, TAU / 6.5, 2 * scale),
        ("1024 Kepler orbits, in phase", kepler_copies(1e-9), gauss, TAU / 39.4, 2 * scale),
        ("1024, out of phase", kepler_copies(1e-3), "sofroniou10", TAU / 115.4, 2 * scale),
        ("1024, e from 0.1 to 0.6", kepler(1024, 1000, 97), gauss, TAU / 40.4, 2 * scale),
        ("outer Solar System", SOLAR_SYSTEM, gauss, 450, 1.5),
        ("double pendulum, as a formula", DOUBLE_PENDULUM, gauss, 1 / 36, 1.5),
    ):
        ours = hamsim(problem.config(method, step))
        ours()  # so that a formula is compiled
        work += f", `{method}`, h = {step:.3g}"
        bench.race(work, ours, "heyoka", heyoka(problem), target, False)
    step = TAU / 45.4
    ours, theirs = hamsim(orbit.config(gauss, step)), rebound_with(orbit, "ias15")
    work = f"one Kepler orbit, `{gauss}`, h = {step:.3g}"
    bench.race(work, ours, "REBOUND IAS15", theirs, 30 * scale, False)


def automatic(bench: Bench) -> None:
    heading("Automatic steps, to round-off", *COLUMNS)

    def ours(problem: Problem) -> Trial:
        return hamsim(problem.config("gauss(8)", "auto"))

    for e in (0.6, 0.9, 0.99, 0.999):
        long, short = comet(e, 1e5), comet(e, 1e4)
        bench.race(f"e = {e}, 1e5 orbits", ours(long), "heyoka", heyoka(long), 3, False)
        theirs = rebound_with(short, "ias15")
        bench.race(f"e = {e}, 1e4 orbits", ours(short), "REBOUND IAS15", theirs, 20, False)
    for work, problem in (("Pythagorean", PYTHAGOREAN), ("light planet", LIGHT_PLANET)):
        trial = integration_only(ours(problem))
        bench.race(work + ", without start-up", trial, "heyoka", heyoka(problem), 3, False)
    many = comets(1024, 1000)
    bench.race("1024 orbits, e from 0 to 0.99", ours(many), "heyoka", heyoka(many), 2, False)


def whfast(bench: Bench) -> None:
    heading("The outer Solar System at moderate accuracy", *COLUMNS)
    for days, options, method, step in (
        (800, {}, "blanes_moan4", 570),
        (200, {}, "blanes_moan4", 280),
        (400, {"corrector": 11}, "gauss(8)", 1500),
        (200, {"corrector": 17, "kernel": "lazy"}, "gauss(8)", 800),
    ):
        theirs = rebound_with(SOLAR_SYSTEM, "whfast", days, safe_mode=0, **options)
        peer = f"REBOUND WHFast, h = {days}" + "".join(f", {k} {v}" for k, v in options.items())
        ours = hamsim(SOLAR_SYSTEM.config(method, step))
        bench.race(f"`{method}`, h = {step}", ours, peer, theirs, None, False)
