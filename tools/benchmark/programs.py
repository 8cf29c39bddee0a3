"""Running hamsim, from a config to a file, and the compiled peers."""

import functools
import json
import os
import subprocess
import time
from pathlib import Path

import h5py
import numpy as np
from measure import Result, Trial

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
HAMSIM = os.environ.get("HAMSIM", str(ROOT / "build" / "hamsim"))
WORK = ROOT / "build" / "bench"
OUTPUT = WORK / "bench.h5"

NARROW = os.environ.get("HAMSIM_ISA") == "avx2"  # then the peers are held to it too
PEER_FLAGS = ("-O3", "-march=haswell" if NARROW else "-march=native", "-fno-math-errno")
VECTOR_FLAGS = ("-ffast-math", "-fopenmp-simd", "-mprefer-vector-width=512")
LIBRARIES = {
    "odeint.cpp": [],
    "gsl.c": ["-lgsl", "-lgslcblas"],
    "sundials.c": ["-lsundials_arkode", "-lsundials_nvecserial"],
    "floors.c": [f"-I{ROOT}/include", "-I/usr/include/hdf5/serial", "-lhdf5_serial"],
}


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def clear_outputs() -> None:
    for path in WORK.glob("bench.*h5*"):
        path.unlink()
    os.sync()


def hamsim(
    config: str,
    *settings: str,
    threads: int = 1,
    launcher: tuple[str, ...] = (HAMSIM,),
    read_error: bool = True,
    tailored: bool | None = True,
) -> Trial:
    """The whole process is timed: start-up, file, checkpoint and closing table. As with the peers,
    compilation is not: the kernel is tailored at once, and a first run fills the cache. With
    None for `tailored`, the run chooses."""
    environment = {
        **os.environ,
        "HAMSIM_TAILOR": {True: "always", False: "never", None: ""}[tailored],
    }
    warm = not tailored

    def trial() -> Result:
        nonlocal warm
        (WORK / "bench.cfg").write_text(config)
        command = [*launcher, "run", "bench.cfg", "-o", OUTPUT.name, "--threads", str(threads)]
        command += [word for setting in settings for word in ("--set", setting)]
        run = functools.partial(
            subprocess.run, cwd=WORK, env=environment, check=True, capture_output=True
        )
        if not warm:
            run([*command, "--force", "--set", "time.end=1e-6", "--set", "output.samples=1"])
            warm = True
        clear_outputs()
        started = time.perf_counter()
        run(command)
        seconds = time.perf_counter() - started
        if not read_error:
            return Result(seconds)
        with h5py.File(OUTPUT) as file:
            return Result(seconds, float(np.nanmax(np.abs(file["energy_error"][()]))))

    return trial


def peak_megabytes(config: str, *settings: str) -> float:
    """Through GNU time, as a child of this process would inherit its peak."""
    report = WORK / "memory.txt"
    launcher = ("/usr/bin/time", "-f", "%M", "-o", str(report), HAMSIM)
    hamsim(config, *settings, launcher=launcher, read_error=False, tailored=False)()
    return int(report.read_text()) / 1000


def last_run(dataset: str) -> list[float]:
    with h5py.File(OUTPUT) as file:
        return [float(x) for x in file[dataset][()]]


def integration_only(trial: Trial) -> Trial:
    """For a run of hamsim that is over sooner than its process starts."""

    def inner() -> Result:
        error = trial().error
        return Result(last_run("seconds")[0], error)

    return inner


@functools.cache
def compiled(source: str, flags: tuple[str, ...]) -> Path:
    program = WORK / "".join((Path(source).stem, *flags))
    compiler = "g++" if source.endswith(".cpp") else "gcc"
    libraries = (*LIBRARIES[source], "-lm")
    output_of(compiler, *PEER_FLAGS, *flags, HERE / source, "-o", program, *libraries)
    return program


def program(source: str, *arguments: object, flags: tuple[str, ...] = (), note: str = "") -> Trial:
    def trial() -> Result:
        clear_outputs()
        seconds, error = output_of(compiled(source, flags), *map(str, arguments)).split()
        return Result(float(seconds), float(error), note)

    return trial


def explicit_tableau(method: str) -> list[float]:
    """The rows of A below the diagonal, then b, then c."""
    tableau = json.loads(output_of(HAMSIM, "method", method, "--json"))
    below = [a for i, row in enumerate(tableau["A"]) for a in row[:i]]
    return [*below, *tableau["b"], *tableau["c"]]
