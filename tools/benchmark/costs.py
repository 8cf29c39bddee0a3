"""hamsim against itself and against the machine: threads, overheads, limits and growth."""

import math
import os
import shutil
import timeit
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np
from measure import Bench, Result, Trial, heading, judge, row
from problems import (
    HENON_HEILES,
    HENON_HEILES_FORMULA,
    KEPLER_FORMULA,
    SOLAR_SYSTEM,
    TAU,
    Problem,
    kepler,
)
from programs import (
    HAMSIM,
    OUTPUT,
    ROOT,
    WORK,
    clear_outputs,
    hamsim,
    last_run,
    output_of,
    peak_megabytes,
    program,
)

COLUMNS = ("what", "measured", "target")
STEP = TAU / 200


def mpirun(ranks: int) -> tuple[str, ...]:
    """Open MPI, over shared memory."""
    command = (
        f"mpirun -n {ranks} --allow-run-as-root --oversubscribe --mca pml ob1 --mca btl self,vader"
    )
    if ") 4." in output_of("mpirun", "--version"):
        command += " --mca oob_tcp_if_include lo"
    return (*command.split(), str(ROOT / "build/tests/hamsim-mpi"))


def chain(particles: int, steps: int) -> str:
    system = f'model = {{ name = "fput"; beta = 1; }}; initial = {{ particles = {particles}; }};'
    return Problem("fput", system, 0.1 * steps, samples=1).config("blanes_moan4", 0.1)


def cloud(bodies: int, steps: int) -> str:
    q, p = np.random.default_rng(1).normal(size=(2, 3 * bodies)).tolist()
    system = 'model = { name = "nbody"; G = 1e-3; softening = 0.1; };'
    system += f"initial = {{ q = {q}; p = {p}; }};"
    return Problem("nbody", system, 1e-3 * steps, samples=1).config("blanes_moan4", 1e-3)


def threads(bench: Bench) -> None:
    heading("Two cores against one", *COLUMNS)
    ensemble = kepler(4096, 1000, samples=16).config("rk4", STEP)
    unequal = 'methods=("verlet", "rk4", "pair(rk5c)", "gauss(8)")'
    for what, config, settings, target in (
        ("4096 Kepler orbits, `rk4`", ensemble, (), 1.85),
        (
            "256 orbits, four methods of unequal cost",
            kepler(256, 1000, 16).config("rk4", STEP),
            (unequal,),
            1.85,
        ),
        ("one system of 256 bodies", cloud(256, 8000), (), 0),
        ("one chain of 65536 particles", chain(65536, 4000), (), 0),
    ):
        bench.ratio(what, hamsim(config, *settings), hamsim(config, *settings, threads=2), target)
    longer = kepler(4096, 6000, samples=16).config("rk4", STEP)
    one, two = (hamsim(longer, launcher=mpirun(ranks)) for ranks in (1, 2))
    bench.ratio("4096 orbits, MPI ranks", one, two, low=1.8)


def two_runs(config: str, at_once: int) -> Trial:
    """Each has two threads, on the same two cores."""
    cores = ",".join(map(str, sorted(os.sched_getaffinity(0))[:2]))

    def run(name: str) -> None:
        options = ("--force", "--quiet", "-o", WORK / f"bench.{name}.h5")
        output_of("taskset", "-c", cores, HAMSIM, "run", WORK / "bench.cfg", *options)

    def trial() -> Result:
        (WORK / "bench.cfg").write_text(config)
        with ThreadPoolExecutor(at_once) as pool:
            return Result(timeit.timeit(lambda: list(pool.map(run, "ab")), number=1))

    return trial


def neighbours(bench: Bench) -> None:
    heading("Two runs at once, over one after the other", *COLUMNS)
    for what, config in (
        ("4096 Kepler orbits", kepler(4096, 1000, samples=16).config("rk4", STEP)),
        ("one system of 256 bodies", cloud(256, 8000)),
        ("one chain of 65536 particles", chain(65536, 12000)),
    ):
        bench.ratio(what, two_runs(config, 2), two_runs(config, 1), high=1.2)


def cluster(bench: Bench) -> None:
    heading("What MPI and merging add", *COLUMNS)
    tiny = kepler(4, 1, samples=1).config("rk4", STEP)
    for ranks in (1, 2):
        milliseconds(
            bench,
            f"a job of 200 steps on {ranks} of 2 cores",
            hamsim(tiny, launcher=mpirun(ranks), tailored=False),
        )
    large = kepler(100_000, 1, samples=100).config("rk4", STEP)
    for shards in (2, 100):
        clear_outputs()
        (WORK / "bench.cfg").write_text(large)
        for i in range(shards):
            output_of(
                HAMSIM,
                "run",
                WORK / "bench.cfg",
                "-q",
                "--shard",
                f"{i}/{shards}",
                "--set",
                f"output.file={OUTPUT}",
            )
        merge = (HAMSIM, "merge", "-q", "--force", *map(str, WORK.glob("bench.shard*.h5")))
        seconds = timeit.repeat(partial(output_of, *merge), number=1, repeat=bench.repeats)
        judge(f"merging {shards} shards into {OUTPUT.stat().st_size / 1e6:.0f} MB, s", seconds)


def writing(bench: Bench, what: str, config: str, *settings: str) -> None:
    ours = hamsim(config, *settings, threads=2, read_error=False)
    ours()
    bare = program("floors.c", "write", OUTPUT.stat().st_size, OUTPUT)
    bench.ratio(f"writing every step, share of a bare HDF5 write: {what}", bare, ours, low=0.6)


def first_run(config: str, *settings: str) -> Trial:
    def trial() -> Result:
        shutil.rmtree(os.environ["XDG_CACHE_HOME"], ignore_errors=True)
        return hamsim(config, *settings, tailored=None)()

    return trial


def milliseconds(bench: Bench, what: str, trial: Trial, target: float = math.inf) -> None:
    judge(f"{what}, ms", [1000 * r.seconds for r in bench.alternate(trial)[0]], high=target)


def overheads(bench: Bench) -> None:
    heading("Overheads", *COLUMNS)
    for method, members, orbits in (
        ("gauss(8)", 1, 5e4),
        ("gauss(8)", 1024, 100),
        ("rk5c", 1, 5e4),
        ("rk5c", 1024, 1000),
    ):
        config = kepler(members, orbits, samples=16).config(method, STEP)
        what = (
            f"time with `energy_every = 1` over 0: `{method}`, {members} orbit{'s' * (members > 1)}"
        )
        bench.ratio(what, hamsim(config, "output.energy_every=1"), hamsim(config), high=1.25)

    dense = kepler(1024, 40, samples=8000).config("rk4", STEP)
    writing(bench, "1024 orbits", dense, "output.global_error=false")
    writing(bench, "1024 orbits, with `global_error`", dense)
    writing(
        bench,
        "one orbit",
        kepler(1, 4e4, samples=8_000_000).config("rk4", STEP),
        "output.global_error=false",
    )

    tiny = kepler(1, 1, samples=1).config("rk4", STEP)
    state = "initial={ q = [0.4, 0]; p = [0, 2]; }"
    milliseconds(bench, "a whole run of 200 steps", hamsim(tiny, tailored=False), 20)
    more = ('events={ when = "q1"; }', 'indicators=["megno"]')
    bench.ratio(
        "a formula with an event and MEGNO, on an empty cache, over that",
        first_run(tiny, KEPLER_FORMULA, state, *more),
        first_run(tiny),
        high=3,
    )
    long = kepler(1, 8e5, samples=16).config("rk4", STEP)
    for what, settings in (("built in", ()), ("a formula", (KEPLER_FORMULA, state))):
        bench.ratio(
            f"a run of 5 s on an empty cache, over a full one: {what}",
            first_run(long, *settings),
            hamsim(long, *settings),
            high=1.2,
        )


def kernels(bench: Bench) -> None:
    heading("Kernels against each other", *COLUMNS)
    one, many = kepler(1, 2e4, samples=16), kepler(1024, 100, samples=16)
    for what, config in (
        ("one orbit, `rk5c`", one.config("rk5c", STEP)),
        ("1024 orbits, `rk5c`", many.config("rk5c", STEP / 4)),
        ("1024 orbits, `pair(rk5c)`", many.config("pair(rk5c)", STEP)),
        ("one orbit, `gauss(9)`", one.config("gauss(9)", STEP)),
        ("outer Solar System, `blanes_moan4`", SOLAR_SYSTEM.config("blanes_moan4", 100)),
    ):
        bench.ratio(
            f"general over tailored: {what}", hamsim(config, tailored=False), hamsim(config), high=2
        )
    formula = (
        KEPLER_FORMULA,
        "initial={ q = [0.4, 0]; p = [0, 2]; }",
        "ensemble={ perturb = { count = 1024; relative = 1e-3; }; }",
    )
    for method in ("verlet", "rk4", "gauss(8)"):
        config = kepler(1, 100, samples=16).config(method, STEP)
        bench.ratio(
            f"interpreted over tailored: 1024 orbits, `{method}`",
            hamsim(config, *formula, tailored=False),
            hamsim(config, *formula),
            high=3,
        )
    nine, eight = (hamsim(kepler(1, 1e5).config(f"gauss({s})", TAU / 36.4)) for s in (9, 8))
    bench.ratio("`gauss(9)` over `gauss(8)`", nine, eight, high=1.7)
    for what, config in (
        ("one orbit, `rk4`", one.config("rk4", STEP / 2)),
        ("1024 orbits, `verlet`", many.config("verlet", STEP / 8)),
        ("1024 orbits, `rk4`", many.config("rk4", STEP / 4)),
        ("1024 orbits, `gauss(8)`", many.config("gauss(8)", 4 * STEP)),
        ("outer Solar System, `blanes_moan4`", SOLAR_SYSTEM.config("blanes_moan4", 100)),
        ("a chain of 4096, `blanes_moan4`", chain(4096, 10000)),
        ("a chain of 4096, `verlet`", chain(4096, 25000).replace("blanes_moan4", "verlet")),
    ):
        usual = (config, "output.energy_every=1")
        checked = hamsim(*usual, "output.check_steps=true")
        bench.ratio(
            f"with `check_steps` over without: {what}", checked, hamsim(*usual), high=1 / 0.85
        )


def formulas(bench: Bench) -> None:
    heading("A formula's speed over the built-in model's", *COLUMNS)
    orbit = replace(
        kepler(1, 1),
        system='model = { name = "kepler"; }; initial = { q = [0.4, 0]; p = [0, 2]; };',
    )
    perturbed = "ensemble.perturb={ count = 1024; scale = 1e-3; }"
    for problem, formula in ((orbit, KEPLER_FORMULA), (HENON_HEILES, HENON_HEILES_FORMULA)):
        for what, method, steps, settings in (
            ("one orbit", "gauss(8)", 1e7, ()),
            ("1024 orbits", "rk4", 3e5, (perturbed,)),
        ):
            config = replace(problem, end=steps * STEP, samples=16).config(method, STEP)
            built_in, compiled = hamsim(config, *settings), hamsim(config, formula, *settings)
            bench.ratio(f"{problem.name}, {what}, `{method}`", built_in, compiled, low=0.9)


CHAIN_FORMULA = """model = { sizes = { N = %d; }; coordinates = "q[N]"; momenta = "p[N]";
    hamiltonian = "sum(p[i]^2/(2*m), i = 0..N-1) + sum(k*d^2/2 + a*d^3/3 + b*d^4/4, i = 0..N)";
    definitions = { d = "if(i < N, q[i], 0) - if(i > 0, q[i - 1], 0)"; };
    parameters = { m = 1; k = 1; a = 0; b = 1; }; };
    initial = { q = "sin(pi*(i + 1)/(N + 1))"; p = 0; };"""

CLOUD_FORMULA = """model = { sizes = { N = %d; };
    coordinates = ["x[N]", "y[N]", "z[N]"]; momenta = ["u[N]", "v[N]", "w[N]"];
    hamiltonian = "sum((u[i]^2 + v[i]^2 + w[i]^2)/(2*m[i]) - sum(G*m[i]*m[j]/r, j = i+1..N-1),
                       i = 0..N-1)";
    definitions = { r = "hypot(x[i] - x[j], y[i] - y[j], z[i] - z[j], softening)"; };
    parameters = { G = 1e-3; softening = 0.1; m = %s; }; };
    initial = { q = "sin(i^2)"; p = "cos(i^2)"; };"""


def sums(bench: Bench) -> None:
    heading("A formula with sums: its speed over the built-in model's", *COLUMNS)
    for n in (8, 1000):
        cases = (
            ("a chain", CHAIN_FORMULA % n, chain, 10**8 // n, 0.1),
            ("a cloud", CLOUD_FORMULA % (n, [1] * n), cloud, 10**8 // n**2, 1e-3),
        )
        for what, system, built_in, steps, step in cases:
            config = Problem("formula", system, step * steps, samples=1).config(
                "blanes_moan4", step
            )
            bench.ratio(f"{what} of {n}", hamsim(built_in(n, steps)), hamsim(config), low=0.7)
            (WORK / "sums.cfg").write_text(config)
            judge(
                "seconds to compile it",
                [compiling("sums.cfg") for _ in range(bench.repeats)],
                high=3,
            )


def compiling(config: str) -> float:
    shutil.rmtree(WORK / "cache", ignore_errors=True)
    run = (HAMSIM, "run", WORK / config, "-o", OUTPUT, "--force", "--set", "time.end=1e-6")
    return timeit.timeit(partial(output_of, *run), number=1)


def growth(bench: Bench) -> None:
    heading("Growth", *COLUMNS)
    bench.ratio(
        "time, chain of 4096 over 1024 particles",
        hamsim(chain(4096, 30000)),
        hamsim(chain(1024, 30000)),
    )
    bench.ratio("time, 256 over 64 bodies", hamsim(cloud(256, 20000)), hamsim(cloud(64, 20000)))
    million, tenth, brief = (
        kepler(n, orbits, 1).config("rk4", STEP)
        for n, orbits in ((10**6, 50), (10**5, 50), (10**6, 5))
    )
    bench.ratio("time, 10^6 over 10^5 members", hamsim(million), hamsim(tenth))
    bench.ratio("time, 10^4 over 10^3 steps of 10^6 members", hamsim(million), hamsim(brief))
    judge("peak MB, 10^6 members", [peak_megabytes(brief)])
    judge("peak MB, 10^5 members", [peak_megabytes(tenth)])
    for orbits in (100, 1000):
        config = kepler(4096, orbits, samples=orbits).config("rk4", STEP)
        judge(
            f"peak MB, 4096 members, {orbits} orbits and samples",
            [peak_megabytes(config)],
            high=100,
        )


def limits(bench: Bench) -> None:
    heading("The ensemble kernel against the CPU: ns for one member", "what", "measured", "")
    steps, forces = 4096 * 200 * 200, 5
    ours = hamsim(kepler(4096, 200, samples=1).config("mclachlan4", STEP))
    trials = (
        ours,
        program("floors.c", "fma", 100 * steps),
        program("floors.c", "root", forces * steps),
    )
    names = ("a Kepler step of `mclachlan4`", "100 multiply-adds", "5 square roots and divisions")
    for name, results in zip(names, bench.alternate(*trials), strict=True):
        judge(name, [1e9 * r.seconds / steps for r in results])


def iterations(_: Bench) -> None:
    heading(
        "Implicit methods on Kepler, e = 0.6, h = 2π/200",
        "method",
        "sweeps a step",
        "evaluations a step",
        "ns a step, alone",
        "ns a step, in an ensemble",
    )
    names = [
        "pair(rk4)",
        "pair(rk5a)",
        "pair(rk5b)",
        "pair(rk5c)",
        "symplectic_average(rk5c)",
        "radau_iib(3)",
        "pair(lobatto_iiia(3))",
        "midpoint",
        "gauss(3)",
        "gauss(8)",
    ]
    for name in names:
        alone = hamsim(kepler(1, 2e4, samples=1).config(name, STEP))()
        sweeps, evaluations = (
            last_run(dataset)[0] / 4e6 for dataset in ("iterations", "evaluations")
        )
        perturbed = "ensemble.perturb={ count = 256; scale = 1e-3; }"
        together = hamsim(kepler(1, 400, samples=1).config(name, STEP), perturbed)()
        nanoseconds = (1e9 * alone.seconds / 4e6, 1e9 * together.seconds / (256 * 8e4))
        row(f"`{name}`", f"{sweeps:.1f}", f"{evaluations:.1f}", *(f"{x:.0f}" for x in nanoseconds))
