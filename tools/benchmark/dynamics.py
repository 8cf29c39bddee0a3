"""Events and indicators: what they cost, and hamsim against heyoka."""

import time
from dataclasses import replace
from typing import Any

import h5py
import heyoka as hy
import numpy as np
from measure import Bench, Result, Trial, best_of, heading, judge
from problems import HENON_HEILES, TAU, Array, Problem, energy_error, kepler
from programs import OUTPUT, ROOT, hamsim, peak_megabytes
from python_peers import EQUAL_ERRORS, equations, heyoka_with
from races import COLUMNS, STEP

SECTION = 'events = { name = "section"; when = "q0"; direction = "rising"; };'
MAP = (ROOT / "configs" / "chaos_map.cfg").read_text()
SETTINGS: list[dict[str, Any]] = [{"fast_math": True}, {"fast_math": False}]


def idle_events(bench: Bench) -> None:
    heading(
        "The time with an event that does not fire, over that without", "what", "measured", "target"
    )
    for method, step, work in (
        ("verlet", STEP, 1e5),
        ("rk4", STEP, 4e4),
        ("mclachlan4", STEP, 3e4),
        ("gauss(8)", "auto", 3e4),
    ):
        for members in (1, 256):
            plain = kepler(members, work * (3 if members > 1 else 1) / members).config(method, step)
            for when in ("q0^2 + q1^2 - 100", "p0^2 + p1^2 - 100"):
                watched = f'{plain} events = {{ when = "{when}"; action = "stop"; }};'
                what = f"{members} orbits, `{method}`, `{when}`"
                bench.ratio(what, hamsim(watched), hamsim(plain), high=1.15)


def orbits(members: int, points: float) -> Problem:
    """Regular orbits, which cross once in about 6.4 units of time."""
    sweep = f'{{ key = "initial.q[1]"; from = 0.2; to = 0.3; count = {members}; }}'
    ensemble = f"ensemble = {{ sweep = ({sweep}); }};" if members > 1 else ""
    return replace(HENON_HEILES, system=HENON_HEILES.system + ensemble, end=6.4 * points / members)


def heyoka_section(problem: Problem, batch: int, times: list[float], **options: Any) -> Trial:
    """The callback keeps only the time, which leaves out the cost of the state at the crossing."""
    x, keep = equations(problem)[0][0], times.append
    rising = {"direction": hy.event_direction.positive}
    if batch == 1:
        event = hy.nt_event(x, lambda _, t, sign: keep(t), **rising)
    else:
        event = hy.nt_event_batch(x, lambda _, t, sign, lane: keep(t), **rising)
    return heyoka_with(problem, problem.starts(), batch, [event], **options)


def section_peers(members: int, ours: Trial) -> list[tuple[str, Trial]]:
    """As python_peers.heyoka chooses them."""
    short, whole = orbits(members, 1e5), orbits(members, 1e6)
    batches = [1] if members == 1 else [4, 8, 16]
    batch = min(batches, key=lambda n: best_of(heyoka_section(short, n, [])).seconds)
    choices = [{"tol": tol, **it} for tol in (0.0, 1e-18) for it in SETTINGS]
    tried = [(best_of(heyoka_section(short, batch, [], **it), 1), it) for it in choices]
    tried.sort(key=lambda pair: pair[0].seconds)
    wanted = EQUAL_ERRORS * max(ours().error, min(result.error for result, _ in tried))
    equal = next(it for result, it in tried if result.error <= wanted)
    chosen = [equal] if equal == choices[0] else [equal, choices[0]]
    return [("heyoka", heyoka_section(whole, batch, [], **it)) for it in chosen]


def sections(bench: Bench) -> None:
    heading("A Henon-Heiles section of a million points", *COLUMNS)
    for members, step in ((1, TAU / 6.5), (64, TAU / 8.3)):
        short, whole = (
            hamsim(orbits(members, n).config("gauss(8)", step) + SECTION) for n in (1e5, 1e6)
        )
        bench.race(f"{members} orbits, `gauss(8)`", whole, section_peers(members, short), 3)
    heading("Crossings", "what", "measured", "target")
    problem, theirs = orbits(1, 1000), list[float]()
    heyoka_section(problem, 1, theirs, high_accuracy=True)()
    hamsim(problem.config("gauss(8)", "auto") + SECTION)()
    with h5py.File(OUTPUT) as file:
        gap = np.abs(file["events/section/time"][()] - [t for t in theirs if t > 0]).max()
    judge("largest difference from heyoka's times, over 1000 crossings", [float(gap)])
    for points in (1e6, 1e7):
        config = orbits(64, points).config("verlet", 0.5) + SECTION
        judge(f"peak MB, {points:.0e} crossings", [peak_megabytes(config)])


def heyoka_map(starts: Array, end: float, batch: int, **options: Any) -> Trial:
    """The variational equations alone, without the integrals of MEGNO. The vector starts so short
    that it needs no renormalising, and has no say in the steps."""
    system = equations(HENON_HEILES)
    (x, _), (y, _) = system[:2]
    a, b, c, d = hy.make_vars("a", "b", "c", "d")
    system += [(a, c), (b, d), (c, -a - 2.0 * (y * a + x * b)), (d, 2.0 * (y * b - x * a) - b)]
    states = np.hstack([starts, np.full_like(starts, 1e-120)])
    states = np.vstack([states, states[: -len(states) % batch]])
    taylor = hy.taylor_adaptive_batch(system, states[:batch].T.copy(), **options)

    def trial() -> Result:
        ends = []
        started = time.perf_counter()
        for block in np.split(states, len(states) // batch):
            taylor.set_time(0.0)
            taylor.state[:] = block.T
            taylor.propagate_until(end)
            ends.append(taylor.state[:4].T.copy())
        seconds = time.perf_counter() - started
        error = energy_error(HENON_HEILES, np.stack([states[:, :4], np.vstack(ends)]))
        return Result(seconds, error, f", batches of {batch}, {options}")

    return trial


def chaos_map(bench: Bench) -> None:
    heading("The MEGNO map of configs/chaos_map.cfg", *COLUMNS)
    hamsim(MAP, "output.states=true", "time.end=1", "output.samples=1", read_error=False)()
    with h5py.File(OUTPUT) as file:
        starts = np.hstack([file["q"][0, 0], file["p"][0, 0]])[file["status"][0] == 0]
    some, end = starts[::40], 3000.0
    batch = min((4, 8, 16), key=lambda n: best_of(heyoka_map(some, end, n, tol=1e-9)).seconds)
    for method, step in (("blanes_moan4", 0.25), ("sofroniou10", 0.4)):
        unchecked = ("output.energy_every=0", "output.check_steps=false")
        ours = hamsim(MAP, f"method={method}", f"time.step={step}", *unchecked)
        wanted = EQUAL_ERRORS * ours().error
        options = next(
            it
            for it in ({"tol": 10.0**-digits, "fast_math": True} for digits in range(5, 19))
            if heyoka_map(some, end, batch, **it)().error <= wanted or it["tol"] < 2e-18
        )
        peers = [("heyoka", heyoka_map(starts, end, batch, **options))]
        bench.race(f"`{method}`, h = {step}", ours, peers, 3)
